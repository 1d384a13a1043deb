"""A second process for the simulators, or for one of several files.

Simulators run in native code, which Ctrl-C does not interrupt and which may abort when memory runs
out. The process is kept for later runs, since importing a simulator takes longer than most runs do.
"""

import atexit
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from qasmproq.diagnostics import Code, ProqError, error

_FALLBACK_MEMORY = 8 << 30
_OUT_OF_MEMORY = error(
    None,
    "the simulator stopped, most likely because it ran out of memory",
    "use fewer qubits",
    Code.TOO_WIDE,
)
_FAILED = error(
    None,
    "the simulator failed on this program",
    "try another --backend, or --exact",
    Code.NOT_LOADABLE,
)

# By the process that started them: after a fork, the parent's workers are not ours to use.
_idle: dict[int, list["subprocess.Popen[bytes]"]] = {}


def in_worker(
    module: str, job: object, started: Callable[["subprocess.Popen[bytes]"], None] = lambda _: None
) -> Iterator[Any]:
    """What `batches(job)` of that module yields. It raises only `ProqError`.

    `started` is given the process, so that another thread can end the job by killing it.
    """
    request = pickle.dumps((module, job))
    process = _available_worker()
    assert process.stdin and process.stdout
    try:
        started(process)
        process.stdin.write(request)
        process.stdin.flush()
        while not isinstance(reply := pickle.load(process.stdout), ProqError | None):
            yield reply
    except BaseException as failure:
        _stop(process)
        if isinstance(failure, EOFError | OSError | pickle.UnpicklingError):
            raise _OUT_OF_MEMORY from None
        raise
    _idle.setdefault(os.getpid(), []).append(process)
    if reply:
        raise reply


def memory_limit() -> int:
    """The bytes that a simulation may take: three quarters of the machine's."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4
    except (AttributeError, OSError, ValueError):
        return _FALLBACK_MEMORY


def _available_worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (process := _idle.get(os.getpid(), []).pop()).poll() is not None:
            _stop(process)
        return process
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(sys.path),
        # Unless told otherwise, QDK reports to its maker as soon as it is imported.
        "QDK_PYTHON_TELEMETRY": "none",
        "QSHARP_PYTHON_TELEMETRY": "none",
    }
    command = [sys.executable, "-P", "-m", __name__]
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere, env=environment)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass


@atexit.register
def _stop_idle_workers() -> None:
    for process in _idle.pop(os.getpid(), []):
        _stop(process)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory_limit(), memory_limit()))
    # What a simulator prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[tuple[str, object]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    while True:
        for reply in _replies(*requests.get()):
            pickle.dump(reply, replies)
            replies.flush()


def _listen(stream: IO[bytes], requests: "queue.SimpleQueue[tuple[str, object]]") -> None:
    """Ends the process as soon as its parent is gone, even in the middle of a run."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)


def _replies(module: str, job: object) -> Iterator[object]:
    try:
        yield from importlib.import_module(module).batches(job)
    except ProqError as refusal:
        yield refusal
    except MemoryError:
        yield _OUT_OF_MEMORY
    except GeneratorExit:
        raise
    except BaseException:  # A panic in Rust is no Exception.
        yield _FAILED
    else:
        yield None


if __name__ == "__main__":
    _serve()
