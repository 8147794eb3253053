#!/usr/bin/env python3
"""Run each input twice with --jobs 1, and compare the two reports, timings aside.

    bench/repeat.py a.c b.c
    bench/repeat.py --root FOLDER --sample 40 tasks.tsv -- --timeout 30

Inputs are programs or lists of tasks (see tasks.py). Options after `--` go to heddle. In the second
run the allocator fills new and freed memory with a pattern, which brings out uninitialised bytes.
A pair of which one run says that it may not repeat, as at a limit, is counted apart. The exit
status is 1 if any other pair differs.
"""
import difflib
import json
import os

from runs import Run, run_heddle, tally
from tasks import Task

MEASURED = ("_seconds", "_milliseconds", "peak_memory_bytes")
LINES_SHOWN = 20


def without_timings(run: Run) -> list[str]:
    stats = {name: value for name, value in run.report.get("stats", {}).items()
             if not name.endswith(MEASURED) and name != "unrepeatable"}
    return json.dumps({**run.report, "stats": stats, "status": run.status}, indent=1).splitlines()


def compare(heddle: str, task: Task, options: list[str]) -> str:
    """Prints what is amiss, and returns the kind of outcome."""
    words = ["--jobs", "1", "--stats", *options]
    runs = [run_heddle(heddle, task, words, {**os.environ, "MALLOC_PERTURB_": pattern})
            for pattern in ("0", "165")]
    if not all(run.report for run in runs):
        print(f"{task.name}: no report\n{runs[0].errors or runs[1].errors}", flush=True)
        return "failed"
    first, second = (without_timings(run) for run in runs)
    difference = list(difflib.unified_diff(first, second, lineterm="", n=1))
    for run in runs:
        if excuse := run.report["stats"].get("unrepeatable"):
            print(f"{task.name}: {'differs' if difference else 'the same'}; {excuse}", flush=True)
            return "without the promise"
    if difference:
        print(f"{task.name}: DIFFERS", *difference[2:LINES_SHOWN], sep="\n", flush=True)
    return "different" if difference else "the same"


if __name__ == "__main__":
    tally(__doc__, compare, "pairs of runs", ("different", "failed"))
