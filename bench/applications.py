#!/usr/bin/env python3
"""Tabulate the race check of whole applications: its cost, and what it says of shared objects.

    bench/applications.py a.c b.c                      one row for each file, and the totals
    bench/applications.py --parallel 2 *.c -- --engine modular --timeout 60

Options after `--` go to heddle. An object is a variable or the blocks of one allocation site. It is
race-free if that is proved, racy if a race on it is confirmed, and else unknown. A dash says that
the run did not get far enough to tell. Times are processor seconds. That of the fixpoint covers the
graphs and the analysis of values, but not the compiler. The default engine cuts that analysis short
if it takes long, so measure it with `--engine modular`.
"""
import argparse
import concurrent.futures
import dataclasses
import pathlib
import sys

from runs import ROOT, run_heddle
from tables import megabytes, print_cells, print_heading
from tasks import Task

COLUMNS = ("Program", "Lines", "Verdict", "Race-free", "Racy", "Unknown", "Confirmed findings",
           "Unconfirmed findings", "Fixpoint (s)", "Total (s)", "Peak (MB)")
QUICK_SECONDS = 5


@dataclasses.dataclass
class Row:
    name: str
    lines: int
    verdict: str
    objects: tuple[int, int, int] | None = None  # race-free, racy and unknown
    confirmed: int = 0
    unconfirmed: int = 0
    fixpoint: str = "-"  # as the counter race_fixpoint
    fixpoint_seconds: float = 0
    seconds: float = 0
    peak: int = 0  # bytes

    def is_complete(self) -> bool:
        return self.fixpoint in ("reached", "not needed")


def count_objects(stats: dict[str, int], verdict: str) -> tuple[int, int, int] | None:
    free, suspect, racy = (stats.get(f"{kind}_objects", 0)
                           for kind in ("race_free", "suspect", "racy"))
    if verdict == "proved":  # perhaps by an engine that cleared the suspects
        return free + suspect, 0, 0
    return (free, racy, max(suspect - racy, 0)) if free or suspect else None


def measure(heddle: str, path: pathlib.Path, options: list[str]) -> Row:
    name = path.parent.name if path.name == "main.c" and path.parent.name else path.stem
    run = run_heddle(heddle, Task(name, path),
                     ["--check", "race", "--keep-going", "--stats", *options])
    lines = path.read_bytes().count(b"\n") if path.is_file() else 0
    if not (report := run.report):
        print(f"{path}: heddle ended with status {run.status}\n{run.errors}", file=sys.stderr)
        return Row(name, lines, "error")
    stats, verdict = report["stats"], report["verdict"]
    findings = [entry["verdict"] for entry in report["properties"] if entry.get("parties")]
    return Row(name, lines, verdict, count_objects(stats, verdict), findings.count("violated"),
               findings.count("unknown"), stats.get("race_fixpoint", "-"),
               stats.get("race_fixpoint_milliseconds", 0) / 1000, stats["processor_seconds"],
               stats["peak_memory_bytes"])


def print_row(row: Row) -> None:
    fixpoint = f"{row.fixpoint_seconds:.2f}" if row.is_complete() else row.fixpoint
    if row.fixpoint == "not needed":
        fixpoint += " (not needed)"
    print_cells(row.name, row.lines, row.verdict, *(row.objects or "---"), row.confirmed,
                row.unconfirmed, fixpoint, f"{row.seconds:.1f}", megabytes(row.peak))


def print_totals(rows: list[Row]) -> None:
    objects = [sum(row.objects[kind] for row in rows if row.objects) for kind in range(3)]
    times = [row.fixpoint_seconds for row in rows if row.is_complete()]
    print_cells("total", sum(row.lines for row in rows), "", *objects,
                sum(row.confirmed for row in rows), sum(row.unconfirmed for row in rows),
                f"{sum(times):.2f}", f"{sum(row.seconds for row in rows):.1f}",
                megabytes(max(row.peak for row in rows)))
    print(f"\nThe fixpoint was reached or not needed for {len(times)} of {len(rows)} programs, and "
          f"for {sum(time <= QUICK_SECONDS for time in times)} within {QUICK_SECONDS} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=pathlib.Path, nargs="+")
    parser.add_argument("--heddle", default=str(ROOT / "build" / "heddle"))
    parser.add_argument("--parallel", type=int, default=1, help="programs at a time (default 1)")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args, options = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1:]
    if args.parallel < 1:
        parser.error("--parallel needs a positive number")
    print_heading(*COLUMNS)
    rows = []
    with concurrent.futures.ThreadPoolExecutor(args.parallel) as pool:
        for row in pool.map(lambda path: measure(args.heddle, path, options), args.files):
            print_row(row)
            rows.append(row)
    print_totals(rows)
    if any(row.verdict == "error" for row in rows):
        sys.exit(1)


if __name__ == "__main__":
    main()
