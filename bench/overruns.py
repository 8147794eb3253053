#!/usr/bin/env python3
"""Measure by how much runs overrun --timeout and --max-memory.

    bench/overruns.py --timeout 2 hard.c
    bench/overruns.py --max-memory 150 --root FOLDER tasks.tsv -- --jobs 2 --engine explore

Inputs are programs or lists of tasks (see tasks.py). Options after `--` go to heddle. A run is late
by the time from its deadline to its exit. The processor time that it used meanwhile is shown too,
since that means more on a busy machine. The peak is that of the resident memory of all its
processes together, sampled every few milliseconds, with shared pages counted for each; or the
kernel's exact peak of one process, if that is more. The exit status is 1 if a run is more than a
second late, is over its memory or gives no report.
"""
import argparse
import os
import pathlib
import sys
import time

from runs import add_arguments, parse_arguments, run_heddle
from tables import megabytes, print_cells, print_heading
from tasks import Task

PAUSE_SECONDS = 0.004
MOST_LATE_SECONDS = 1
MEGABYTE = 1 << 20


def read_proc(path: str) -> str:
    try:
        return pathlib.Path("/proc", path).read_text()
    except OSError:  # the process has ended
        return ""


def family(root: int) -> list[str]:
    members = [str(root)]
    for member in members:
        members += read_proc(f"{member}/task/{member}/children").split()
    return members


def processor_seconds(process: str) -> float:
    """Its own, and those of the children that it has waited for."""
    fields = read_proc(f"{process}/stat").rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def status_bytes(status: str, name: str) -> int:
    words = status.partition(name + ":")[2].split(maxsplit=1)
    return int(words[0]) * 1024 if words else 0


class Gauge:
    def __init__(self, timeout: float) -> None:
        self.deadline = time.monotonic() + timeout
        self.peak = 0
        self.used_in_time: float | None = None

    def sample(self, root: int) -> None:
        members = family(root)
        states = [read_proc(f"{member}/status") for member in members]
        self.peak = max(self.peak, sum(status_bytes(state, "VmRSS") for state in states),
                        *(status_bytes(state, "VmHWM") for state in states))
        if self.used_in_time is None and time.monotonic() >= self.deadline:
            self.used_in_time = sum(map(processor_seconds, members))
        time.sleep(PAUSE_SECONDS)


def measure(task: Task, args: argparse.Namespace, options: list[str]) -> tuple[float, float, int]:
    """Prints a row. Returns how late the run was, in both kinds of seconds, and its peak."""
    limits = ["--timeout", str(args.timeout), "--max-memory", str(args.max_memory * MEGABYTE)]
    gauge = Gauge(args.timeout)
    before = processor_seconds("self") - time.process_time()
    run = run_heddle(args.heddle, task, [*limits, *options], watch=gauge.sample)
    used = processor_seconds("self") - time.process_time() - before
    late = max(run.seconds - args.timeout, 0) if run.report else float("inf")
    busy = max(used - gauge.used_in_time, 0) if gauge.used_in_time is not None else 0
    reasons = " ".join(entry.get("reason", "") for entry in run.report.get("properties", []))
    met = " and ".join(kind for kind in ("time", "memory") if f"{kind} limit" in reasons)
    print_cells(task.name, run.report.get("verdict", "no report"), met or "none", f"{late:.2f}",
                f"{busy:.2f}", megabytes(gauge.peak))
    return late, busy, gauge.peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_arguments(parser)
    parser.add_argument("--timeout", type=float, default=5, help="seconds (default 5)")
    parser.add_argument("--max-memory", type=int, default=500, help="megabytes (default 500)")
    args, tasks, options = parse_arguments(parser)
    print_heading("Task", "Verdict", "Limit met", "Late (s)", "Processor meanwhile (s)",
                  "Peak (MB)", texts=3)
    rows = [measure(task, args, options) for task in tasks]
    late, busy, peak = (max(row[column] for row in rows) for column in range(3))
    print_cells("worst", "", "", f"{late:.2f}", f"{busy:.2f}", megabytes(int(peak)))
    sys.exit(late > MOST_LATE_SECONDS or peak > args.max_memory * MEGABYTE)


if __name__ == "__main__":
    main()
