"""The time and memory of a whole Python process."""

import compileall
import subprocess
import sys
from dataclasses import dataclass

import qasmproq.passes

# A child's peak memory starts at its parent's, so a small process stands between them.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL)
_, status, used = os.wait4(child.pid, 0)
print(time.perf_counter() - started, used.ru_maxrss, used.ru_utime + used.ru_stime)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True, order=True)
class Usage:
    seconds: float
    gigabytes: float
    cpu_seconds: float


def compile_bytecode() -> None:
    """An installed package has its bytecode; a checkout may not."""
    for package in (qasmproq, qasmproq.passes):
        compileall.compile_dir(package.__path__[0], quiet=1)


def process(*arguments: str, status: int = 0) -> Usage:
    command = [sys.executable, "-c", _LAUNCHER, *arguments]
    launched = subprocess.run(command, capture_output=True, text=True, check=False)
    if launched.returncode != status:
        ending = f"ended with status {launched.returncode}"
        raise RuntimeError(f"{arguments} {ending}:\n{launched.stderr}")
    seconds, peak, cpu_seconds = map(float, launched.stdout.split())
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(seconds, peak * bytes_per_unit / 1e9, cpu_seconds)
