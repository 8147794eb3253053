#!/usr/bin/env python3
"""Verify annotated programs and compare the answers with the comments in them.

    // heddle: --engine modular --check assert     one run for each such line (default: one, plain)
    // heddle[polyhedra]: --engine relational      a run that needs an optional part of the build
    assert(x == 1); // proved      the verdict of the assertions on this line:
                                   proved, violated,
                                   fails (a real bug: violated or unknown), or
                                   unknown (true, but accepted imprecision: proved or unknown)
    x = 1; // race                 a race, deadlock or fault, even a suspect, names this line
    // expect: race proved         the verdict of a whole check, in the same four words

An answer with words in brackets, as in `// proved[sc] violated[tso,pso]`, applies only to runs
whose options or memory model contain one of them. Answers about a check that a run does not make
are skipped, but every run must meet at least one. Runs start in the program's folder.
"""
import argparse
import concurrent.futures
import dataclasses
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile
from typing import Any, Optional

ROOT = pathlib.Path(__file__).resolve().parent.parent
ACCEPTED = {
    "proved": {"proved"},
    "violated": {"violated"},
    "fails": {"violated", "unknown"},
    "unknown": {"proved", "unknown"},
}
FINDINGS = ("race", "deadlock", "fault")
EXIT_STATUS = {"proved": 0, "violated": 1, "unknown": 3}
COMMAND = re.compile(r"\s*//\s*heddle(?:\[(\w+)\])?:(.*)")
BURIED = re.compile(r"//.*[^/\s]\s+(heddle(\[\w+\])?|expect):")  # as by rewrapping a paragraph
ANSWER = re.compile(r"[\s,]*(\w+)(?:\[([^\]]*)\])?(?![\w-])")

Report = dict[str, Any]


@dataclasses.dataclass
class Expectation:
    line: int
    check: str
    answer: str  # a key of ACCEPTED, or "named" for a finding on the line
    whole: bool  # about the whole check, not about its line
    only_with: Optional[set[str]]


@dataclasses.dataclass
class Run:
    program: pathlib.Path
    options: list[str]
    expectations: list[Expectation]
    needs: Optional[str]


def leading_answers(comment: str) -> list[tuple[str, Optional[set[str]]]]:
    """The answers that a comment starts with. Prose may follow them."""
    answers = []
    match = ANSWER.match(comment)
    while match and match[1] in (*ACCEPTED, *FINDINGS, "assert"):
        answers.append((match[1], set(re.split(r"[\s,]+", match[2])) if match[2] else None))
        match = ANSWER.match(comment, match.end())
    return answers


def read_expectations(number: int, line: str) -> list[Expectation]:
    whole = re.search(r"//\s*expect:(.*)", line)
    if whole:
        check, found = "", []
        for word, only_with in leading_answers(whole[1]):
            if word not in ACCEPTED:
                check = word
            elif check:
                found.append(Expectation(number, check, word, True, only_with))
        if not found:
            raise ValueError(f"line {number}: expected a check and a verdict after 'expect:'")
        return found
    code, _, comment = line.partition("//")
    return [Expectation(number, "assert", word, False, only_with) if word in ACCEPTED
            else Expectation(number, word, "named", False, only_with)
            for word, only_with in leading_answers(comment) if code.strip() and word != "assert"]


def read_runs(program: pathlib.Path) -> list[Run]:
    lines = program.read_text(encoding="latin-1").split("\n")
    for number, line in enumerate(lines, 1):
        if BURIED.search(line):
            raise ValueError(f"line {number}: 'heddle:' and 'expect:' must start a comment")
    expectations = [e for n, line in enumerate(lines, 1) for e in read_expectations(n, line)]
    if not expectations:
        raise ValueError("the program states no expectation")
    runs = [Run(program, shlex.split(m[2]), expectations, m[1])
            for m in map(COMMAND.match, lines) if m]
    return runs or [Run(program, [], expectations, None)]


def is_at(place: Report, run: Run, line: int) -> bool:
    return bool(place["line"] == line and pathlib.Path(place["file"]).name == run.program.name)


def compare(expected: Expectation, run: Run, report: Report) -> Optional[str]:
    """What is wrong with the report, if anything."""
    properties = [p for p in report["properties"] if p["kind"] == expected.check]
    if not expected.whole:
        properties = [p for p in properties
                      if any(is_at(at, run, expected.line) for at in [p, *p.get("parties", [])])]
        if not properties:
            return f"line {expected.line}: no {expected.check} property names this line"
    if expected.answer == "named":
        return None
    verdicts = {p["verdict"] for p in properties}
    verdict = (report["checks"][expected.check] if expected.whole
               else next(v for v in ("violated", "unknown", "proved") if v in verdicts))
    if verdict in ACCEPTED[expected.answer]:
        return None
    reason = next((f" ({p['reason']})" for p in properties if "reason" in p), "")
    return f"line {expected.line}: {expected.check} is {verdict}, not {expected.answer}{reason}"


def verify(run: Run, heddle: pathlib.Path, *more: str) -> Report:
    done = subprocess.run([str(heddle), "--format", "json", "--jobs", "1", *more, run.program.name,
                           *run.options], cwd=run.program.parent, stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, errors="replace", check=False)
    report: Report = json.loads(done.stdout or "{}")
    if EXIT_STATUS.get(report.get("verdict", "")) != done.returncode or "warnings" in report:
        raise ValueError(f"exit status {done.returncode}: {done.stderr.strip()}")
    return report


def replay(run: Run, heddle: pathlib.Path, report: Report) -> list[str]:
    """Every counterexample of a report must fail again."""
    options = [word for word in run.options if word != "--suggest-fences"]
    with tempfile.NamedTemporaryFile("w", suffix=".json") as stored:
        json.dump(report, stored)
        stored.flush()
        again = verify(dataclasses.replace(run, options=options), heddle, "--replay", stored.name)
    return [f"line {p['line']}: {p['reason']}" for p in again["properties"] if "reason" in p]


def check(run: Run, options: argparse.Namespace) -> list[str]:
    try:
        report = verify(run, options.heddle, "--timeout", str(options.timeout))
        words = {report["memory"], *run.options, *re.split(r"[ =,]|--", " ".join(run.options))}
        applying = [e for e in run.expectations if e.check in report["checks"]
                    and (e.only_with is None or e.only_with & words)]
        faults = [fault for fault in (compare(e, run, report) for e in applying) if fault]
        if options.replay and report["verdict"] == "violated":
            faults += replay(run, options.heddle, report)
        return faults if applying else ["no expectation applies to this run"]
    except ValueError as error:
        return [str(error)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=pathlib.Path, default=[ROOT / "tests/programs"],
                        help="programs, or folders of .c and .bat files (default: tests/programs)")
    parser.add_argument("--heddle", type=pathlib.Path, default=ROOT / "build/heddle")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at once")
    parser.add_argument("--timeout", type=int, default=120, help="seconds for each run")
    parser.add_argument("--replay", action="store_true", help="also replay each counterexample")
    parser.add_argument("--without", action="append", default=[], choices=["polyhedra"],
                        help="skip the runs that need a part which this build lacks")
    options = parser.parse_args()
    options.heddle = options.heddle.resolve()
    if not os.access(options.heddle, os.X_OK):
        parser.error(f"{options.heddle} is not built")
    programs = [p for path in options.paths for p in
                (sorted([*path.rglob("*.c"), *path.rglob("*.bat")]) if path.is_dir() else [path])]
    runs, passed, failed = [], 0, 0
    for program in programs:
        try:
            runs += read_runs(program)
        except (OSError, ValueError) as error:
            print(f"FAIL {program}: {error}")
            failed += 1
    skipped = sum(run.needs in options.without for run in runs)
    runs = [run for run in runs if run.needs not in options.without]
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        for run, faults in zip(runs, pool.map(lambda run: check(run, options), runs)):
            if faults:
                print(f"FAIL {run.program} {shlex.join(run.options)}", *faults, sep="\n  ")
            failed += bool(faults)
            passed += not faults
    print(f"{passed} passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
    return 0 if passed + skipped and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
