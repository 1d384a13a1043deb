"""The time and memory of a whole Python process."""

import compileall
import os
import subprocess
import sys
import time
from dataclasses import dataclass

import qasmproq.passes


@dataclass(frozen=True, order=True)
class Usage:
    seconds: float
    gigabytes: float


def compile_bytecode() -> None:
    """An installed package has its bytecode; a checkout may not."""
    for package in (qasmproq, qasmproq.passes):
        compileall.compile_dir(package.__path__[0], quiet=1)


def process(*arguments: str) -> Usage:
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as child:
        _, status, resources = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(time.perf_counter() - started, resources.ru_maxrss * bytes_per_unit / 1e9)
