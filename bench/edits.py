#!/usr/bin/env python3
"""Time --cache after a local edit and after an edit that affects everything.

    bench/edits.py                            all shapes
    bench/edits.py --small                    smaller programs, whose fixed costs show more
    bench/edits.py --shape pairs --print      writes one program to standard output

Each figure is processor time after the front end, as a share of the cold analysis: the edited file
without a cache. These shapes are checked for assertions only, by one engine:

    pairs      300 independent pairs of threads, each in Peterson's algorithm for two resources
    messages   300 pairs that pass eight messages; main asserts after joining all
    dialogues  the same with twelve messages
    pipeline   costly threads that feed a cheap one, which the local edit changes
    search     threads that only the search can prove, beside one that the local edit changes

These have all checks and the default engine:

    locks      300 pairs with a mutex each, started from a table and joined in a loop
    relay      the same pairs, each joined before the next is started
    races      the pairs of `messages`, whose races are found and listed
"""
import argparse
import dataclasses
import json
import pathlib
import shutil
import subprocess
import sys
import tempfile
from typing import Callable

from drivers import HEADER, main_function
from levels import add_common_options

PETERSON = """
int wants{i}[2], turn{i}, inside{i};
static void enter{i}(int me) {{
  wants{i}[me] = 1;
  turn{i} = 1 - me;
  __sync_synchronize();
  while (wants{i}[1 - me] && turn{i} != me) {{}}
  inside{i} = {value} + me;
  assert(inside{i} == {value} + me);
  wants{i}[me] = 0;
}}
"""
LOCKED = """
int stock{i}, sold{i};
pthread_mutex_t lock{i} = PTHREAD_MUTEX_INITIALIZER;
void *make{i}(void *unused) {{
  for (int round = 0; round < {rounds}; round++) {{
    pthread_mutex_lock(&lock{i});
    if (stock{i} < {value} + 5)
      stock{i}++;
    pthread_mutex_unlock(&lock{i});
  }}
  return 0;
}}
void *sell{i}(void *unused) {{
  for (int round = 0; round < {rounds}; round++) {{
    pthread_mutex_lock(&lock{i});
    if (stock{i} > 0)
      stock{i}--, sold{i}++;
    assert(stock{i} >= 0 && stock{i} <= {value} + 5);
    pthread_mutex_unlock(&lock{i});
  }}
  return 0;
}}
"""
FROM_TABLE = """
void *(*const roles[])(void *) = {{{roles}}};
int main(void) {{
  pthread_t threads[{count}];
  for (int i = 0; i < {count}; i++)
    pthread_create(&threads[i], 0, roles[i], 0);
  for (int i = 0; i < {count}; i++)
    pthread_join(threads[i], 0);
}}
"""
ONE_PAIR = """  pthread_t maker{i}, seller{i};
  pthread_create(&maker{i}, 0, make{i}, 0);
  pthread_create(&seller{i}, 0, sell{i}, 0);
  pthread_join(maker{i}, 0);
  pthread_join(seller{i}, 0);
"""
MESSAGES = """
int data{i}, ready{i}, taken{i}, sum{i};
void *send{i}(void *unused) {{
  for (int step = 1; step <= {steps}; step++) {{
    data{i} = {value} + step;
    __sync_synchronize();
    ready{i} = step;
    while (taken{i} != step) {{}}
  }}
  return 0;
}}
void *receive{i}(void *unused) {{
  int last = 0;
  for (int step = 1; step <= {steps}; step++) {{
    while (ready{i} != step) {{}}
    __sync_synchronize();
    last = data{i};
    taken{i} = step;
  }}
  sum{i} = last;
  return 0;
}}
"""
STAGE = """
void *stage{i}(void *unused) {{
  for (int round = 0; round < 24; round++) {{
    int seen = level{before};
    if (seen < {limit})
      level{i} = seen + 1;
    if (level{other} > seen)
      level{i} = {value};
  }}
  return 0;
}}
"""
SEARCH = """
unsigned state = {value};
int spare;
void *mix(void *salt) {{
  for (int round = 0; round < 3; round++)
    state = state * 6 + 2 * (unsigned)(long)salt;
{more}  assert(state % 2 == 0);
  return 0;
}}
void *aside(void *unused) {{ spare = {local}; assert(spare > 0); return 0; }}
int main(void) {{
  pthread_t threads[4];
  for (long i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, mix, (void *)i);
  pthread_create(&threads[3], 0, aside, 0);
  pthread_exit(0);
}}
"""
PAIRS = 300


def value_of(i: int, local: int, everywhere: int) -> int:
    """Differs for each pair and each edit, so that no two parts are ever the same."""
    return 10 * i + 10000 * everywhere + 100000 * local * (i == PAIRS // 2)


def pairs(local: int, everywhere: int, resources: int) -> str:
    code = ""
    for i in range(PAIRS):
        names = [f"{i}_{resource}" for resource in range(resources)]
        code += "".join(PETERSON.format(i=name, value=value_of(i, local, everywhere))
                        for name in names)
        for me, role in enumerate(("left", "right")):
            calls = "".join(f"enter{name}({me}); " for name in names)
            code += f"void *{role}{i}(void *unused) {{ {calls}return 0; }}\n"
    return HEADER + code + main_function("", [f"{role}{i}" for i in range(PAIRS)
                                              for role in ("left", "right")])


def messages(local: int, everywhere: int, steps: int) -> str:
    values = [value_of(i, local, everywhere) for i in range(PAIRS)]
    code = "".join(MESSAGES.format(i=i, value=value, steps=steps) for i, value in enumerate(values))
    checks = "".join(f"  assert(sum{i} == {value + steps});\n" for i, value in enumerate(values))
    names = [f"{role}{i}" for i in range(PAIRS) for role in ("send", "receive")]
    return HEADER + code + main_function("", names, checks)


def pipeline(local: int, everywhere: int, count: int) -> str:
    limit = 100 + everywhere
    levels = "".join(f"int level{i};\n" for i in range(count))
    stages = "".join(STAGE.format(i=i, before=(i - 1) % count, other=(i + 7) % count, limit=limit,
                                  value=i) for i in range(count))
    monitor = (f"void *monitor(void *unused) {{\n  int seen = level0;\n"
               f"  assert(seen + {local} <= {limit + local});\n  return 0;\n}}\n")
    names = [f"stage{i}" for i in range(count)] + ["monitor"]
    return HEADER + levels + stages + monitor + main_function("", names)


def search(local: int, everywhere: int, extra: int) -> str:
    more = "  if (!salt)\n    state += 2;\n" * extra
    return HEADER + SEARCH.format(value=2 * everywhere, local=1 + local, more=more)


def locked_pairs(local: int, everywhere: int, rounds: int) -> str:
    return HEADER + "".join(LOCKED.format(i=i, value=value_of(i, local, everywhere), rounds=rounds)
                            for i in range(PAIRS))


def locks(local: int, everywhere: int, rounds: int) -> str:
    roles = ", ".join(f"make{i}, sell{i}" for i in range(PAIRS))
    return locked_pairs(local, everywhere, rounds) + FROM_TABLE.format(roles=roles, count=2 * PAIRS)


def relay(local: int, everywhere: int, rounds: int) -> str:
    body = "".join(ONE_PAIR.format(i=i) for i in range(PAIRS))
    return locked_pairs(local, everywhere, rounds) + f"int main(void) {{\n{body}}}\n"


@dataclasses.dataclass
class Shape:
    generate: Callable[[int, int, int], str]
    size: int
    small_size: int
    options: list[str]


MODULAR = ["--check", "assert", "--engine", "modular"]
SHAPES = {
    "pairs": Shape(pairs, 2, 1, [*MODULAR, "--domain", "polyhedra"]),
    "messages": Shape(messages, 8, 6, MODULAR),
    "dialogues": Shape(messages, 12, 10, MODULAR),
    "pipeline": Shape(pipeline, 500, 200, [*MODULAR, "--domain", "octagon"]),
    "search": Shape(search, 1, 0, ["--check", "assert", "--engine", "explore", "--jobs", "1"]),
    "locks": Shape(locks, 4, 1, []),
    "relay": Shape(relay, 6, 1, []),
    "races": Shape(messages, 6, 3, []),
}


@dataclasses.dataclass
class Cost:
    seconds: float
    proved: int


def run(command: list[str]) -> Cost:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1, 3) or result.stderr:
        sys.exit(f"heddle ended with status {result.returncode}\n{result.stderr}")
    report = json.loads(result.stdout)
    return Cost(report["stats"]["analysis_processor_seconds"],
                sum(entry["verdict"] == "proved" for entry in report["properties"]))


def measure(args: argparse.Namespace, command: list[str], cache: pathlib.Path | None) -> Cost:
    """The least of several runs, each of which starts from a copy of the cache."""
    costs = []
    for _ in range(max(1, args.repeat)):
        with tempfile.TemporaryDirectory() as copy:
            if cache:
                shutil.copytree(cache, copy, dirs_exist_ok=True)
            costs.append(run([*command, *(["--cache", copy] if cache else [])]))
    return min(costs, key=lambda cost: cost.seconds)


def source_of(args: argparse.Namespace, name: str, local: int, everywhere: int) -> str:
    shape = SHAPES[name]
    return shape.generate(local, everywhere, shape.small_size if args.small else shape.size)


def print_row(args: argparse.Namespace, name: str, folder: pathlib.Path) -> None:
    path, cache = folder / f"{name}.c", folder / name
    command = [args.heddle, str(path), *SHAPES[name].options, "--format", "json", "--stats",
               "--memory", args.memory, "--interference", args.interference, "--timeout", "0"]
    path.write_text(source_of(args, name, 0, 0), encoding="utf-8")
    run([*command, "--cache", str(cache)])
    cells: list[str] = []
    for local, everywhere in ((1, 0), (0, 1)):
        path.write_text(source_of(args, name, local, everywhere), encoding="utf-8")
        cold, cost = measure(args, command, None), measure(args, command, cache)
        cells = cells or [name, str(cold.proved), f"{cold.seconds:.2f}"]
        if cost.proved < cold.proved:
            sys.exit(f"{name}: the cache lost a proof")
        cells.append(f"{cost.seconds / cold.seconds:.1%}")
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shape", choices=SHAPES, help="default: all, or pairs with --print")
    parser.add_argument("--print", action="store_true", help="write the program and stop")
    parser.add_argument("--interference", default="feasible", choices=("joined", "feasible"))
    parser.add_argument("--small", action="store_true", help="take the smaller programs")
    add_common_options(parser)
    args = parser.parse_args()
    if args.print:
        print(source_of(args, args.shape or "pairs", 0, 0), end="")
        return
    print("| Shape | Proved | Cold analysis (s) | A local edit | An edit to everything |")
    print("|---|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for shape in [args.shape] if args.shape else SHAPES:
            print_row(args, shape, pathlib.Path(folder))


if __name__ == "__main__":
    main()
