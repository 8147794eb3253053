#!/usr/bin/env python3
"""Tabulate what the modular engine proves, and its time, at each --interference level.

    bench/levels.py a.c b.c                   one row for each file, and the totals
    bench/levels.py --memory tso --total *.c

Times are the processor time of the analysis alone, the least of several runs. The front end is the
same for all levels.
"""
import argparse
import dataclasses
import pathlib

from runs import ROOT
from tables import megabytes, print_cells, print_heading, report_on

LEVELS = ("joined", "split", "feasible")


@dataclasses.dataclass
class Run:
    proved: int
    assertions: int
    analysis: float  # seconds
    frontend: float
    peak: int  # bytes


def add_common_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--heddle", default=str(ROOT / "build" / "heddle"))
    parser.add_argument("--memory", default="sc", choices=("sc", "tso", "pso", "rmo"))
    parser.add_argument("--repeat", type=int, default=3, help="runs of each (default 3)")


def measure(args: argparse.Namespace, path: pathlib.Path, options: list[str]) -> Run:
    options = ["--engine", "modular", "--check", "assert", "--memory", args.memory, *options]
    runs = []
    for _ in range(max(1, args.repeat)):
        report = report_on(args.heddle, path, options)
        verdicts = [entry["verdict"] for entry in report["properties"]]
        stats = report["stats"]
        runs.append(Run(verdicts.count("proved"), len(verdicts),
                        stats["analysis_processor_seconds"], stats["frontend_seconds"],
                        stats["peak_memory_bytes"]))
    fastest = min(runs, key=lambda run: run.analysis)
    return dataclasses.replace(fastest, frontend=min(run.frontend for run in runs))


def print_row(name: str, files: list[list[Run]]) -> None:
    """Sums over the files, each of which has a run for each level."""
    cells = [name, str(sum(runs[0].assertions for runs in files))]
    for level in range(len(LEVELS)):
        cells.append(str(sum(runs[level].proved for runs in files)))
        cells.append(f"{sum(runs[level].analysis for runs in files) * 1000:.1f}")
    cells.append(f"{sum(runs[0].frontend for runs in files) * 1000:.0f}")
    print_cells(*cells, megabytes(max(run.peak for runs in files for run in runs)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=pathlib.Path, nargs="+")
    parser.add_argument("--total", action="store_true", help="print the totals only")
    add_common_options(parser)
    args = parser.parse_args()
    columns = [f"{level}: {what}" for level in LEVELS for what in ("proved", "ms")]
    print_heading("File", "Assertions", *columns, "Front end (ms)", "Peak (MB)")
    files = []
    for path in args.files:
        files.append([measure(args, path, ["--interference", level]) for level in LEVELS])
        if not args.total:
            print_row("/".join(path.parts[-2:]), files[-1:])
    print_row("total", files)


if __name__ == "__main__":
    main()
