"""A status line for long work: on a terminal only, and gone when the work is."""

import shutil
import sys
import threading
import time
from typing import Self

from qasmproq.diagnostics import printable

QUIET_SECONDS = 2.0
_REFRESH_SECONDS = 0.25


class Progress:
    def __init__(self, quiet_seconds: float = QUIET_SECONDS) -> None:
        self._quiet_seconds = quiet_seconds
        self._task = ""
        self._done = threading.Event()
        # A thread keeps the clock running while one long step holds the main one.
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._painter.is_alive():
            self._painter.join()

    def show(self, task: str) -> None:
        self._task = task

    def _paint(self) -> None:
        started, width, pause = time.monotonic(), 0, self._quiet_seconds
        while not self._done.wait(pause):
            line = f"qasmproq: {printable(self._task)} ({time.monotonic() - started:.0f} s)"
            line = line[: shutil.get_terminal_size().columns - 1]
            width, pause = max(width, len(line)), _REFRESH_SECONDS
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
