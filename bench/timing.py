"""Runs one command under a time limit, and measures it."""
import contextlib
import dataclasses
import math
import os
import resource
import select
import signal
import subprocess
import tempfile
import time

TAIL_BYTES = 1 << 24  # some tools print gigabytes, and their verdict last
PATIENCE = 20  # how many times its processor time a command may take on a busy machine


@dataclasses.dataclass(frozen=True)
class Timed:
    seconds: float
    status: int | None  # None if it met the limit
    output: str  # both streams


def run_timed(command: list[str], limit: float, processor_time: bool) -> Timed:
    """Runs it in an empty folder, and kills all that it leaves running."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                                 stderr=output, start_new_session=True)
        ending = os.pidfd_open(child.pid)
        try:
            if processor_time:
                resource.prlimit(child.pid, resource.RLIMIT_CPU, (math.ceil(limit),) * 2)
            ended = select.select([ending], [], [], limit * (PATIENCE if processor_time else 1))[0]
            seconds = time.perf_counter() - start
        finally:
            os.close(ending)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        if processor_time:
            seconds = usage.ru_utime + usage.ru_stime
        output.seek(max(0, os.fstat(output.fileno()).st_size - TAIL_BYTES))
        in_time = ended and seconds < limit and child.returncode != -signal.SIGKILL
        return Timed(seconds, child.returncode if in_time else None,
                     output.read().decode(errors="replace"))
