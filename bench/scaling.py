#!/usr/bin/env python3
"""Show what ten times the threads, functions or assertions cost the modular engine.

    bench/scaling.py 30                       compares each shape at the sizes 30 and 300
    bench/scaling.py --shape pairs --print 30 writes one program to standard output

The programs are those of bench/drivers.py. They are compiled first, so that Clang's memory does not
hide Heddle's. Time is the processor time of the analysis, and memory is the peak of the whole run.
"""
import argparse
import pathlib
import subprocess
import tempfile

from drivers import SHAPES
from levels import Run, add_common_options, measure
from tables import megabytes, print_cells, print_heading

GROWTH = 10


def measure_source(args: argparse.Namespace, source: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "program.bc")
        subprocess.run([args.clang, "-g", "-emit-llvm", "-c", "-o", str(path), "-x", "c", "-"],
                       input=source, text=True, check=True)
        return measure(args, path, ["--timeout", "0"])


def main() -> None:
    shapes = {shape.__name__: (counted, shape) for counted in SHAPES for shape in SHAPES[counted]}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", type=int, nargs="+")
    parser.add_argument("--shape", choices=shapes, help="default: all, or driver with --print")
    parser.add_argument("--print", action="store_true", help="write the program and stop")
    parser.add_argument("--clang", default="clang-19")
    add_common_options(parser)
    args = parser.parse_args()
    if min(args.sizes) < 2:
        parser.error("a size must be at least 2")
    if args.print:
        print(shapes[args.shape or "driver"][1](args.sizes[0]), end="")
        return
    print_heading("Shape", "Grows in", "Size", "Proved", "Analysis (ms)", "Ratio", "Peak (MB)",
                  "Ratio", texts=2)
    for name in [args.shape] if args.shape else shapes:
        counted, shape = shapes[name]
        for size in args.sizes:
            small, large = (measure_source(args, shape(n)) for n in (size, GROWTH * size))
            print_cells(f"`{name}`", counted, f"{size} to {GROWTH * size}",
                        f"{small.proved + large.proved}/{small.assertions + large.assertions}",
                        f"{small.analysis * 1000:.1f} to {large.analysis * 1000:.0f}",
                        f"{large.analysis / small.analysis:.1f}",
                        f"{megabytes(small.peak)} to {megabytes(large.peak)}",
                        f"{large.peak / small.peak:.1f}")


if __name__ == "__main__":
    main()
