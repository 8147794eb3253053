"""What the scripts share that run Heddle on each task of some lists and examine the runs."""
import argparse
import collections
import dataclasses
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

from tasks import BadList, Task, read_inputs, sample

ROOT = pathlib.Path(__file__).resolve().parent.parent


@dataclasses.dataclass
class Run:
    status: int
    report: dict[str, Any]  # empty if there was none
    errors: str
    seconds: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", type=pathlib.Path, nargs="+", help="programs, or lists of tasks")
    parser.add_argument("--heddle", default=str(ROOT / "build" / "heddle"))
    parser.add_argument("--root", type=pathlib.Path, help="the folder of the lists' files")
    parser.add_argument("--sample", type=int, metavar="N", help="only a fixed choice of N tasks")


def parse_arguments(
        parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, list[Task], list[str]]:
    """Returns the script's options, the tasks, and the options after `--`."""
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args = parser.parse_args(sys.argv[1:split])
    try:
        tasks = read_inputs(args.inputs, args.root)
    except BadList as error:
        parser.error(str(error))
    tasks = sample(tasks, args.sample)
    if not tasks:
        parser.error("there is no task")
    return args, tasks, sys.argv[split + 1:]


def run_heddle(heddle: str, task: Task, options: list[str], env: dict[str, str] | None = None,
               watch: Callable[[int], None] | None = None) -> Run:
    """`watch` is called with the process's id again and again until it has ended."""
    command = [heddle, "--format", "json", str(task.file), *task.options, *options]
    if task.flags:
        command += ["--", *task.flags]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        start = time.monotonic()
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors,
                              env=env) as child:
            while watch and child.poll() is None:
                watch(child.pid)
        seconds = time.monotonic() - start
        out.seek(0)
        errors.seek(0)
        try:
            report = json.load(out)
        except ValueError:
            report = {}
        return Run(child.returncode, report, errors.read().decode(errors="replace"), seconds)


def tally(description: str | None, examine: Callable[[str, Task, list[str]], str], unit: str,
          failures: tuple[str, ...]) -> None:
    """A whole script: counts the outcomes of the tasks, and exits with 1 if one is a failure."""
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_arguments(parser)
    args, tasks, options = parse_arguments(parser)
    outcomes = collections.Counter(examine(args.heddle, task, options) for task in tasks)
    print(f"{len(tasks)} {unit}:",
          ", ".join(f"{count} {kind}" for kind, count in outcomes.most_common()))
    sys.exit(any(outcomes[kind] for kind in failures))
