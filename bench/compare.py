#!/usr/bin/env python3
"""Time Heddle beside its peers, and beside Clang only compiling.

    bench/compare.py prog.c other.c
    bench/compare.py --root FOLDER --save drivers.json drivers.tsv
    bench/compare.py --plot all.svg drivers.json litmus.json     shows saved runs again

The peers are whichever of nidhuggc, genmc, bfc and mist are on PATH. A peer runs in each of its
suitable modes, and its fastest right answer counts. The tools take turns on each task, so a change
in the machine's speed meets them alike. An answer is right if it is the task's label or, where the
label is `any`, if it is proved or violated. bench/tasks.py describes the lists of tasks, and
bench/tools.py has the commands.
"""
import argparse
import os
import pathlib
import shutil
import sys
from typing import NoReturn

import standings
import tools
from runs import ROOT
from standings import Run, Standings
from tasks import BadList, Task, read_inputs, sample
from timing import run_timed
from tools import Tool

BRIEF_SECONDS = 1  # longer runs are not repeated
OUTCOMES = ("right", "wrong", "unknown", "timeout", "error")  # the first that a mode has counts


def give_up(message: str) -> NoReturn:
    print(f"bench: {message}", file=sys.stderr)
    sys.exit(2)


def judge(verdict: str, task: Task) -> str:
    if verdict in ("proved", "violated"):
        return "right" if task.label in (verdict, "any") else "wrong"
    return "right" if verdict == "compiled" else verdict


def run_once(tool: Tool, mode: str, task: Task, limit: float, args: argparse.Namespace) -> Run:
    processor_time = args.clock == "processor"
    # Heddle's own limit is on the wall clock, so it is only given as a last resort there.
    arguments = tool.modes(task, limit * 20 if processor_time else limit)[mode]
    timed = run_timed([tool.program, *arguments], limit, processor_time)
    verdict = "timeout" if timed.status is None else tool.verdict(timed.status, timed.output)
    return Run(tool.name, mode, judge(verdict, task), timed.seconds)


def best(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: (OUTCOMES.index(run.outcome), run.seconds))


def try_modes(tool: Tool, task: Task, args: argparse.Namespace) -> list[Run]:
    """A later mode only gets the time in which it could clearly beat an earlier one."""
    runs: list[Run] = []
    for mode in tool.modes(task, args.timeout):
        to_beat = [2 * run.seconds for run in runs if run.outcome == "right"]
        runs.append(run_once(tool, mode, task, min([args.timeout, *to_beat]), args))
    return runs


def measure(entrants: list[Tool], task: Task, args: argparse.Namespace) -> list[Run]:
    runs = {tool: found for tool in entrants if (found := try_modes(tool, task, args))}
    for _ in range(args.repeat - 1):
        for tool, found in runs.items():
            fastest = best(found)
            if fastest.outcome == "right" and fastest.seconds < BRIEF_SECONDS:
                found.append(run_once(tool, fastest.mode, task, args.timeout, args))
    return [best(found) for found in runs.values()]


def find_entrants(args: argparse.Namespace) -> list[Tool]:
    heddle, clang = shutil.which(args.heddle), shutil.which(args.clang)
    if not heddle or not clang:
        give_up(f"there is no program {args.clang if heddle else args.heddle}")
    peers = [] if args.no_peers else [peer for peer in tools.PEERS if shutil.which(peer.program)]
    print("peers:", ", ".join(peer.name for peer in peers) or "none", file=sys.stderr)
    return [tools.heddle(os.path.abspath(heddle)), tools.clang(os.path.abspath(clang)), *peers]


def compete(inputs: list[pathlib.Path], args: argparse.Namespace) -> Standings:
    try:
        tasks = [task for task in read_inputs(inputs, args.root) if args.match in task.name]
    except BadList as error:
        give_up(str(error))
    if not tasks:
        give_up("there is no task to run")
    entrants = find_entrants(args)
    result = Standings(", ".join(path.stem for path in inputs), args.timeout, args.clock, {})
    for task in sample(tasks, args.sample):
        runs = result.runs[task.name] = measure(entrants, task, args)
        print(*[f"{run.tool} {run.outcome} {run.seconds:.3f}" for run in runs], task.name,
              sep="\t", file=sys.stderr, flush=True)
    return result


def read_saved(path: pathlib.Path) -> Standings:
    try:
        return standings.load(path)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        give_up(f"{path}: cannot read these as saved runs: {error}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("inputs", type=pathlib.Path, nargs="+", help="programs, lists (.tsv, .txt) or saved runs")
    add("--root", type=pathlib.Path, help="where the lists' files are (default: beside each list)")
    add("--match", default="", help="only the tasks whose file or options contain this")
    add("--sample", type=int, metavar="N", help="only a fixed choice of N tasks")
    add("--timeout", type=float, default=10, help="seconds for each run (default 10)")
    add("--repeat", type=int, default=3, help="runs under a second: the least of so many (3)")
    add("--clock", choices=("wall", "processor"), default="wall",
        help="processor time is less disturbed by a busy machine (default: wall)")
    add("--no-peers", action="store_true", help="only Heddle and Clang")
    add("--save", type=pathlib.Path, metavar="FILE.json", help="keep each task's runs here")
    add("--plot", type=pathlib.Path, metavar="FILE.svg", help="draw a quantile plot here")
    add("--heddle", default=str(ROOT / "build" / "heddle"))
    add("--clang", default="clang-19")
    args = parser.parse_args()
    if not ((args.sample is None or args.sample > 0) and args.repeat > 0
            and 0 < args.timeout < 1e6):
        parser.error("--sample, --repeat and --timeout must be positive, and --timeout below 1e6")
    for path in (args.save, args.plot):
        if path and (path.is_dir() or not os.access(path.parent, os.W_OK)):
            parser.error(f"cannot write {path}")
    return args


def main() -> int:
    args = parse_arguments()
    shown = [read_saved(path) for path in args.inputs if path.suffix == ".json"]
    if inputs := [path for path in args.inputs if path.suffix != ".json"]:
        shown.append(compete(inputs, args))
        if args.save:
            standings.save(shown[-1], args.save)
    print(*[standings.table(each) for each in shown], sep="\n", end="")
    if args.plot:
        args.plot.write_text(standings.plot(shown), encoding="utf-8")
    return any(run.outcome in ("wrong", "error")
               for each in shown for run in each.of("Heddle").values())


if __name__ == "__main__":
    sys.exit(main())
