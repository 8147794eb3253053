#!/usr/bin/env python3
"""Run a build with sanitizers on each input, and show whatever any of its processes complains of.

    bench/sanitized.py --heddle build-sanitize/heddle --root FOLDER tasks.tsv -- --timeout 3
    bench/sanitized.py --heddle build-threads/heddle a.c -- --engine explore --jobs 2

Inputs are programs or lists of tasks (see tasks.py). Options after `--` go to heddle. A run is
clean if no sanitizer reports anything, and its report has no warning and does not contradict the
task's label. The exit status is 1 if any run is not.
"""
import os
import pathlib
import re
import tempfile

from runs import run_heddle, tally
from tasks import Task

# What the leak checker says if a worker is killed while it is being checked.
HARMLESS = re.compile(r"==\d+==Unable to get registers from thread \d+\.\n")


def examine(heddle: str, task: Task, options: list[str]) -> str:
    """Prints the complaints. Returns "NOT CLEAN", or else the verdict."""
    with tempfile.TemporaryDirectory() as folder:
        env = dict(os.environ)
        for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
            env[name] = f"print_stacktrace=1:{env.get(name, '')}:log_path={folder}/report"
        run = run_heddle(heddle, task, options, env)
        complaints = [HARMLESS.sub("", log.read_text(errors="replace"))
                      for log in pathlib.Path(folder).iterdir()]
    complaints += run.report.get("warnings", [])
    verdict = str(run.report.get("verdict"))
    if not run.report:
        complaints.append(f"no report, and exit status {run.status}: {run.errors}")
    elif verdict != "unknown" and task.label not in (verdict, "any"):
        complaints.append(f"{verdict}, against the label")
    if any(complaints):
        print(f"{task.name}:", *complaints, sep="\n", flush=True)
        return "NOT CLEAN"
    return verdict


if __name__ == "__main__":
    tally(__doc__, examine, "runs", ("NOT CLEAN",))
