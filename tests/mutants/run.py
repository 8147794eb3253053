#!/usr/bin/env python3
"""Break side conditions of soundness one at a time, and check that a test notices each.

table.toml has a row for each. It replaces `text`, which must occur once in `file`, by `broken`.
Its `test` is a program under tests/programs or the name of a CTest test. The work is done on a copy
of the tree, which is kept so that the next run builds only what has changed.
"""
import argparse
import dataclasses
import filecmp
import pathlib
import subprocess
import sys
import tomllib
from typing import Optional

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parent.parent


@dataclasses.dataclass
class Mutant:
    name: str
    condition: str
    file: str
    text: str
    broken: str
    test: str


def read_table() -> list[Mutant]:
    rows = tomllib.loads((HERE / "table.toml").read_text())
    return [Mutant(name, **row) for name, row in rows.items()]


def is_program(test: str) -> bool:
    return "/" in test


def why_stale(mutant: Mutant) -> Optional[str]:
    source = ROOT / mutant.file
    count = source.read_text().count(mutant.text) if source.is_file() else 0
    if count != 1:
        return f"{mutant.file} has this text {count} times, not once: {mutant.text}"
    if is_program(mutant.test) and not (ROOT / "tests/programs" / mutant.test).is_file():
        return f"there is no tests/programs/{mutant.test}"
    return None


def must_run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def prepare(copy: pathlib.Path) -> None:
    names = must_run("git", "-C", str(ROOT), "ls-files", "-z", "--cached", "--others",
                     "--exclude-standard").split("\0")
    # The build takes every source that it finds.
    for twin in [*copy.glob("src/**/*.c"), *copy.glob("tests/**/*.c")]:
        if not (ROOT / twin.relative_to(copy)).exists():
            twin.unlink()
    for name in names:
        original, twin = ROOT / name, copy / name
        if original.is_file() and not (twin.exists() and filecmp.cmp(original, twin, False)):
            twin.parent.mkdir(parents=True, exist_ok=True)
            twin.write_bytes(original.read_bytes())
            twin.chmod(original.stat().st_mode)
    # Optimising at link time would take longer than most of the tests.
    must_run("cmake", "-S", str(copy), "-B", str(copy / "build"), "-DHEDDLE_TESTS=ON",
             "-DCMAKE_EXE_LINKER_FLAGS_RELEASE=-fno-lto")


def failure_of(copy: pathlib.Path, test: str) -> Optional[str]:
    """Builds what the test needs and runs it. Returns its output if it fails."""
    build = copy / "build"
    target = (test if test.startswith("test_")
              else "heddle-fuzz" if test.startswith("generated_") else "heddle")
    must_run("cmake", "--build", str(build), "--parallel", "2", "--target", target)
    command = ([sys.executable, str(copy / "tests/run_programs.py"), "--jobs", "1", "--replay",
                str(copy / "tests/programs" / test)] if is_program(test)
               else ["ctest", "--test-dir", str(build), "--no-tests=error", "--output-on-failure",
                     "-R", f"^{test}$"])
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return done.stdout + done.stderr if done.returncode else None


def is_noticed(copy: pathlib.Path, mutant: Mutant) -> bool:
    source = copy / mutant.file
    intact = source.read_text()
    try:
        source.write_text(intact.replace(mutant.text, mutant.broken))
        return failure_of(copy, mutant.test) is not None
    finally:
        source.write_text(intact)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="rows of the table (default: all)")
    parser.add_argument("--check", action="store_true", help="only check that the rows still apply")
    parser.add_argument("--copy", type=pathlib.Path, default=ROOT / "build-mutants",
                        help="folder for the copy (default: build-mutants)")
    options = parser.parse_args()
    table = read_table()
    for name in set(options.names) - {mutant.name for mutant in table}:
        parser.error(f"the table has no row {name}")
    chosen = [mutant for mutant in table if mutant.name in options.names or not options.names]
    stale = [f"{mutant.name}: {why}" for mutant in chosen if (why := why_stale(mutant))]
    if stale:
        sys.exit("\n".join([*stale, f"Bring these rows of {HERE / 'table.toml'} up to date."]))
    if options.check:
        return 0
    copy = options.copy.resolve() / "tree"
    prepare(copy)
    for test in sorted({mutant.test for mutant in chosen}):
        if (output := failure_of(copy, test)) is not None:
            sys.exit(f"{output}\n{test} fails although nothing is broken")
    missed = 0
    for mutant in chosen:
        noticed = is_noticed(copy, mutant)
        missed += not noticed
        print(f"{mutant.name}: {'noticed' if noticed else 'MISSED'} by {mutant.test}", flush=True)
    print(f"{len(chosen) - missed} noticed, {missed} missed")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
