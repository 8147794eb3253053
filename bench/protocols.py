#!/usr/bin/env python3
"""Time the relational engine against the number of threads, on the bakery and the token ring.

    bench/protocols.py                        the default sizes of both
    bench/protocols.py bakery 3 5 7

Times are processor seconds of the whole command, compiling included. The paper's column is from
Figure 9 of Monat and Miné, on their machine and with partitions placed by hand.
"""
import argparse

from runs import ROOT
from tables import megabytes, print_cells, print_heading, report_on

SIZES = {"bakery": [2, 3, 4, 5, 6, 7, 9], "token_ring": [3, 10, 50, 100, 200, 300]}
PAPER = {("bakery", 3): "6.5 s", ("bakery", 4): "49 s", ("bakery", 5): "5 min 10 s",
         ("bakery", 6): "151 min", ("bakery", 7): "12 h", ("token_ring", 300): "minutes"}


def print_row(heddle: str, protocol: str, threads: int) -> None:
    source = ROOT / "tests" / "programs" / "relational" / f"{protocol}.c"
    report = report_on(heddle, source,
                       ["--engine", "relational", "--check", "assert", "--", f"-DN={threads}"])
    stats = report["stats"]
    print_cells(protocol, report["verdict"], stats.get("relational_level", ""), threads,
                f"{stats['processor_seconds']:.2f}", megabytes(stats["peak_memory_bytes"]),
                PAPER.get((protocol, threads), ""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("protocol", nargs="?", choices=list(SIZES))
    parser.add_argument("threads", type=int, nargs="*")
    parser.add_argument("--heddle", default=str(ROOT / "build" / "heddle"))
    args = parser.parse_args()
    print_heading("Protocol", "Verdict", "Level", "Threads", "Seconds", "Peak (MB)", "Paper",
                  texts=3)
    for protocol in [args.protocol] if args.protocol else SIZES:
        for threads in args.threads or SIZES[protocol]:
            print_row(args.heddle, protocol, threads)


if __name__ == "__main__":
    main()
