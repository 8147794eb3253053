"""The measured runs of a benchmark, their file, and the tables and plots made of them."""
import dataclasses
import json
import pathlib
import statistics

import quantiles

FORMAT = 1


@dataclasses.dataclass(frozen=True)
class Run:
    """A tool's best run on a task."""
    tool: str
    mode: str
    outcome: str  # right, wrong, unknown, timeout or error
    seconds: float


@dataclasses.dataclass
class Standings:
    title: str
    limit: float
    clock: str
    runs: dict[str, list[Run]]  # by task

    def tools(self) -> list[str]:
        return list(dict.fromkeys(run.tool for runs in self.runs.values() for run in runs))

    def of(self, tool: str) -> dict[str, Run]:
        return {task: run for task, runs in self.runs.items() for run in runs if run.tool == tool}

    def solved(self, tool: str) -> dict[str, float]:
        return {task: run.seconds for task, run in self.of(tool).items() if run.outcome == "right"}


def save(standings: Standings, path: pathlib.Path) -> None:
    path.write_text(json.dumps({"format": FORMAT, **dataclasses.asdict(standings)}, indent=1),
                    encoding="utf-8")


def load(path: pathlib.Path) -> Standings:
    stored = json.loads(path.read_text(encoding="utf-8"))
    if stored["format"] != FORMAT:
        raise ValueError(f"it has format {stored['format']}, not {FORMAT}")
    runs = {task: [Run(**run) for run in runs] for task, runs in stored["runs"].items()}
    return Standings(stored["title"], stored["limit"], stored["clock"], runs)


def own_time(standings: Standings, own: Run) -> float:
    """Where Heddle has no right answer, it counts as taking twice the limit."""
    return own.seconds if own.outcome == "right" else 2 * standings.limit


def peer_row(standings: Standings, tool: str) -> str:
    own, solved = standings.of("Heddle"), standings.solved(tool)
    outcomes = [run.outcome for run in standings.of(tool).values()]
    cells = [tool, str(len(outcomes)), str(len(solved)), str(outcomes.count("wrong")),
             f"{sum(solved.values()):.2f}", "", "", ""]
    if tool != "Heddle" and solved:
        times = {task: own_time(standings, own[task]) for task in solved}
        ratios = [solved[task] / times[task] for task in solved]
        cells[5:] = [f"{sum(times.values()):.2f}", str(sum(ratio > 1 for ratio in ratios)),
                     f"{statistics.geometric_mean(ratios):.2f}"]
    return "| " + " | ".join(cells) + " |"


def floor_line(standings: Standings) -> list[str]:
    own = standings.of("Heddle")
    ratios = {task: own_time(standings, own[task]) / seconds
              for task, seconds in standings.solved("Clang").items()}
    if not ratios:
        return []
    worst = max(ratios, key=lambda task: ratios[task])
    return ["", f"Heddle takes {statistics.median(ratios.values()):.2f} times Clang's compile at "
            f"the median, and {ratios[worst]:.2f} times at worst ({worst})."]


def table(standings: Standings) -> str:
    return "\n".join([
        f"{standings.title}: {len(standings.runs)} tasks, {standings.limit:g} s of "
        f"{standings.clock} time each", "",
        "| Tool | Tasks | Right | Wrong | Seconds on its right ones | Heddle's on those "
        "| Heddle is faster on | Geometric mean of the ratios |",
        "|---|" + "---:|" * 7,
        *[peer_row(standings, tool) for tool in standings.tools() if tool != "Clang"],
        *floor_line(standings), ""])


def plot(all_standings: list[Standings]) -> str:
    return quantiles.draw([
        quantiles.panel(each.title, len(each.runs), each.limit,
                        {tool: list(each.solved(tool).values()) for tool in each.tools()})
        for each in all_standings])
