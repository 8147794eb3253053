#!/usr/bin/env python3
"""Compare Heddle with native runs of its own generated programs, threads and libraries included.

All engines share the front end and the library models, so only a real run can contradict those. An
assertion that fails natively must not be proved under tso. Needs an x86 processor.
"""
import argparse
import collections
import json
import pathlib
import re
import subprocess
import sys
import tempfile

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parent.parent
UNDEFINED = "signed-integer-overflow,shift-exponent,integer-divide-by-zero,unreachable"
# What cannot run natively, and a lock whose model waits where glibc returns an error.
UNFIT = re.compile(r"heddle_atomic|any_touch|= g_sense|rwlock_wrlock[^{}]*rwlock_(rd|wr)lock")


def check(build, source):
    """Returns "passed", "unfit", or what went wrong."""
    if UNFIT.search(source.read_text()):
        return "unfit"
    command = [build / "heddle", "--format", "json", "--jobs", "1", "--timeout", "4", "--engine",
               "explore", "--memory", "tso", "--check", "assert,fault", "--keep-going", source]
    report = json.loads(subprocess.run(command, capture_output=True).stdout)
    if any(p["kind"] == "fault" for p in report["properties"]):
        return "unfit"
    binary = source.with_suffix("")
    subprocess.run(["clang-19", "-w", "-Wno-int-conversion", "-pthread",
                    f"-fsanitize={UNDEFINED}", "-fsanitize-trap=all",
                    "-idirafter", ROOT / "src" / "frontend" / "headers",
                    "-include", HERE / "harness.h", source, "-o", binary], check=True)
    failed = set(map(int, subprocess.run([binary], capture_output=True).stdout.split()))
    wrong = sorted(failed & {p["line"] for p in report["properties"] if p["verdict"] == "proved"})
    return f"the assertions on lines {wrong} are proved, but fail" if wrong else "passed"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--build", type=pathlib.Path, default=ROOT / "build",
                        help="the folder with heddle and heddle-fuzz")
    parser.add_argument("--seed", type=int, default=0, help="the first program")
    parser.add_argument("--count", type=int, default=100)
    options = parser.parse_args()
    tally = collections.Counter({"passed": 0, "failed": 0, "unfit": 0})
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([options.build / "heddle-fuzz", "--write", folder, f"--seed={options.seed}",
                        f"--count={options.count}"], check=True)
        for source in sorted(pathlib.Path(folder).glob("*.c")):
            outcome = check(options.build, source)
            tally[outcome if outcome in tally else "failed"] += 1
            if outcome not in tally:
                print(f"heddle-fuzz --print --seed {source.stem}\n  {outcome}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in tally.items()))
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
