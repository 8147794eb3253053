"""How to run Heddle, its peers and the compiler on a task, and how to read their answers.

A tool gives a command for each of its modes that suits the task, and none if it cannot read the
task. bfc and mist each read only one format. They get the other through a translation that lies
beside the input: `NAME.spec` for `NAME.tts`, and `NAME.spec.tts` with `NAME.spec.tts.prop` for
`NAME.spec`.
"""
import dataclasses
import json
import re
from typing import Callable

from tasks import Task

Modes = dict[str, list[str]]  # the arguments of each mode


@dataclasses.dataclass(frozen=True)
class Tool:
    name: str
    program: str
    modes: Callable[[Task, float], Modes]  # takes the time limit
    verdict: Callable[[int, str], str]  # of the exit status and the output


def last_verdict(output: str, proved: str, violated: str) -> str:
    """Which of two patterns the output has last."""
    matches = list(re.finditer(f"(?P<proved>{proved})|(?P<violated>{violated})", output))
    return str(matches[-1].lastgroup) if matches else "unknown"


def is_c(task: Task) -> bool:
    return task.file.suffix in (".c", ".i")


def compiler_flags(task: Task) -> list[str]:
    return [*task.flags, *(["-m32"] if task.option("--data-model") == "ILP32" else [])]


def checks_assertions(task: Task) -> bool:
    """The two model checkers are compared on assertions, not on races or SV-COMP's conventions."""
    return (is_c(task) and not task.option("--property")
            and "assert" in (task.option("--check") or "assert").split(","))


def heddle_modes(task: Task, seconds: float) -> Modes:
    return {"auto": ["--format", "json", "--jobs", "1", "--timeout", f"{seconds:g}",
                     str(task.file), *task.options, *(["--", *task.flags] if task.flags else [])]}


def heddle_verdict(status: int, output: str) -> str:
    try:
        return str(json.JSONDecoder().raw_decode(output[output.index("{"):])[0]["verdict"])
    except (ValueError, KeyError):
        return "error"


# Old code needs these to compile at all.
LENIENT = ["-w", "-fgnu89-inline", "-Wno-error=implicit-function-declaration",
           "-Wno-error=implicit-int", "-Wno-error=int-conversion"]
LENIENT_SINCE_16 = ["-Wno-error=incompatible-function-pointer-types", "-Wno-error=return-mismatch"]


def clang_modes(task: Task, seconds: float) -> Modes:
    """The cheapest compile there is: no optimisation, no debugging information, no back end."""
    return {"compile": [*LENIENT, *LENIENT_SINCE_16, *compiler_flags(task), "-emit-llvm", "-c",
                        "-o", "/dev/null", str(task.file)]} if is_c(task) else {}


def clang_verdict(status: int, output: str) -> str:
    return "error" if status else "compiled"


def nidhugg_modes(task: Task, seconds: float) -> Modes:
    model = task.option("--memory") or "sc"
    algorithms = {"sc": ("rf", "optimal"), "tso": ("optimal", "source"), "pso": ("source",)}
    return {algorithm: [*LENIENT, *compiler_flags(task), "--", f"--{model}", f"--{algorithm}",
                        "--no-check-mutex-init", str(task.file)]
            for algorithm in algorithms.get(model, ()) if checks_assertions(task)}


def nidhugg_verdict(status: int, output: str) -> str:
    if "not supported" in output:  # which it reports like an error in the program
        return "unknown"
    return last_verdict(output, "No errors were detected", "Error detected")


def genmc_modes(task: Task, seconds: float) -> Modes:
    model = task.option("--memory") or "sc"
    if not checks_assertions(task) or model not in ("sc", "tso"):
        return {}
    return {model: [f"-{model}", "-disable-race-detection", "-disable-estimation", "--", *LENIENT,
                    *LENIENT_SINCE_16, *compiler_flags(task), str(task.file)]}


def genmc_verdict(status: int, output: str) -> str:
    return last_verdict(output, "No errors were detected", "Error: ")


def bfc_modes(task: Task, seconds: float) -> Modes:
    system, target = task.file, task.option("--target")
    if task.file.suffix == ".spec":
        system = task.file.with_suffix(".spec.tts")
        target = f"{system}.prop"
    if system.suffix != ".tts" or not system.is_file() or not target:
        return {}
    initial = task.option("--initial")
    return {"concurrent": ["--target", target, *(["--initial", initial] if initial else []),
                           str(system)]}


def bfc_verdict(status: int, output: str) -> str:
    return last_verdict(output, "VERIFICATION SUCCESSFUL", "VERIFICATION FAILED")


def mist_modes(task: Task, seconds: float) -> Modes:
    net = task.file.with_suffix(".spec")
    if task.file.suffix not in (".tts", ".spec") or not net.is_file():
        return {}
    return {algorithm: [f"--{algorithm}", str(net)] for algorithm in ("backward", "ic4pn", "eec")}


def mist_verdict(status: int, output: str) -> str:
    return last_verdict(output, "concludes safe", r"concludes unsafe|Reachable \(")


def heddle(program: str) -> Tool:
    return Tool("Heddle", program, heddle_modes, heddle_verdict)


def clang(program: str) -> Tool:
    return Tool("Clang", program, clang_modes, clang_verdict)


PEERS = (Tool("Nidhugg", "nidhuggc", nidhugg_modes, nidhugg_verdict),
         Tool("GenMC", "genmc", genmc_modes, genmc_verdict),
         Tool("bfc", "bfc", bfc_modes, bfc_verdict),
         Tool("mist", "mist", mist_modes, mist_verdict))
