"""What the scripts share that print Heddle's own statistics as Markdown tables."""
import pathlib
import sys
from typing import Any

from runs import run_heddle
from tasks import Task


def print_cells(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*columns: str, texts: int = 1) -> None:
    """The first `texts` columns are aligned to the left, and the others to the right."""
    print_cells(*columns)
    print("|" + "---|" * texts + "---:|" * (len(columns) - texts))


def megabytes(count: int) -> str:
    return f"{count / 2**20:.0f}"


def report_on(heddle: str, path: pathlib.Path, options: list[str]) -> dict[str, Any]:
    """The report with its statistics. The script ends if there is none."""
    run = run_heddle(heddle, Task(str(path), path), ["--stats", *options])
    if not run.report:
        sys.exit(f"{path}: heddle ended with status {run.status}\n{run.errors}")
    return run.report
