#!/usr/bin/env python3
"""Compare Heddle with native runs of Csmith's random sequential programs.

Each program ends with a checksum of its variables. The native run gives that and each variable's
value. The search must prove that the checksum has this value, and violate that it has not. One of
the provers gets assertions that deny the variables' values, and must prove none of them.

Odd seeds are compiled with -m32. Needs the Debian packages csmith and libcsmith-dev.
"""
import argparse
import collections
import json
import pathlib
import random
import re
import resource
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
INCLUDE = "-I/usr/include/csmith"
HEADERS = "#include <assert.h>\n#include <heddle.h>\n"
ENDING = re.compile(r"platform_main_end\((.*), print_hash_value\);")
VARIABLE = re.compile(r"transparent_crc\((.*), \".*\", print_hash_value\);")
MOST_DENIALS = 40

# Smaller programs leave the provers some precision to lose.
SHAPES = [
    "--max-funcs 4",
    "--max-funcs 6 --max-block-depth 3 --max-array-len-per-dim 4",
    "--max-funcs 2 --max-expr-complexity 4 --max-array-dim 2 --max-array-len-per-dim 3",
    "--max-funcs 3 --max-expr-complexity 3 --max-block-depth 3 --max-array-dim 1 --no-volatiles",
]
PROVERS = [
    "--engine modular",
    "--engine modular --domain interval --unroll 0",
    "--engine modular --domain interval --no-slice --unroll 4",
    "--engine modular --domain octagon",
    "--engine relational --domain interval",
]


def limit_processor_time():
    resource.setrlimit(resource.RLIMIT_CPU, (1, 1))


def run_natively(text, flags, folder):
    """The checksum and each variable's last value by its offset in the text; None if too slow."""
    source, binary = folder / "native.c", folder / "native"
    source.write_text(VARIABLE.sub(
        lambda m: f'{m[0]} printf("{m.start()} %llu\\n", (unsigned long long){m[1]});', text))
    subprocess.run(["clang-19", "-w", INCLUDE, *flags, source, "-o", binary], check=True)
    run = subprocess.run([binary], capture_output=True, text=True, preexec_fn=limit_processor_time)
    if run.returncode:
        return None
    *lines, last = run.stdout.splitlines()
    return f"0x{last.split()[-1]}U", {int(at): value for at, value in map(str.split, lines)}


def verdicts(options, source, text, words, flags):
    """Those of the program's own assertions, then any fault or warning."""
    source.write_text(HEADERS + text)
    command = [options.heddle, "--format", "json", "--jobs", "1", "--timeout", options.timeout,
               *words.split(), source, "--", INCLUDE, *flags]
    report = json.loads(subprocess.run(command, capture_output=True).stdout)
    own = [p["verdict"] for p in report["properties"] if p.get("file") == str(source)
           or p["kind"] != "assert"]
    return own + report.get("warnings", [])


def with_denials(text, values, draw):
    chosen = draw.sample(sorted(values), min(len(values), MOST_DENIALS))
    return VARIABLE.sub(
        lambda m: f"if (heddle_any_bool()) assert({m[1]} != (typeof(+{m[1]})){values[m.start()]}U);"
        if m.start() in chosen else ";", text)


def check(options, seed, folder):
    """Returns "passed", "too slow natively", "undecided", or what went wrong."""
    draw = random.Random(seed)
    flags = ["-m32"] if seed % 2 else []
    command = ["csmith", "--seed", str(seed), "--no-argc", *draw.choice(SHAPES).split()]
    text = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder).stdout
    native = run_natively(text, flags, folder)
    if native is None:
        return "too slow natively"
    checksum, values = native
    prover = draw.choice(PROVERS)
    proved = verdicts(options, folder / "prover.c", with_denials(text, values, draw),
                      prover + " --check assert", flags)
    claims = rf"assert((uint32_t)(\1) == {checksum});\nassert((uint32_t)(\1) != {checksum});"
    searched = verdicts(options, folder / "search.c", ENDING.sub(claims, text),
                        "--engine explore --check assert,fault", flags)
    if set(proved) - {"unknown"}:
        return f"{prover} answers {set(proved)}"
    if searched in (["unknown", "unknown"], ["unknown", "violated"]):
        return "undecided"
    return "passed" if searched == ["proved", "violated"] else f"the search answers {searched}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--heddle", default=str(ROOT / "build" / "heddle"))
    parser.add_argument("--seed", type=int, default=1, help="the first program")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--timeout", default="10", help="seconds for each run of Heddle")
    parser.add_argument("--keep", type=pathlib.Path,
                        help="a folder for the programs that fail or stay undecided")
    options = parser.parse_args()
    tally = collections.Counter({"passed": 0, "failed": 0, "undecided": 0, "too slow natively": 0})
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        for seed in range(options.seed, options.seed + options.count):
            outcome = check(options, seed, folder)
            tally[outcome if outcome in tally else "failed"] += 1
            if outcome in ("passed", "too slow natively"):
                continue
            print(f"seed {seed}{' (-m32)' if seed % 2 else ''}: {outcome}", flush=True)
            for part in ("prover", "search") if options.keep else ():
                (options.keep / f"{seed}-{part}.c").write_text((folder / f"{part}.c").read_text())
    print(", ".join(f"{count} {outcome}" for outcome, count in tally.items()))
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
