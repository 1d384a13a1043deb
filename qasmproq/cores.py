"""Using every core, with results that do not depend on how many there are."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

_Item = TypeVar("_Item")

# The limit holds for the whole process, so the threads that need it take turns.
_BLAS_LIMIT = threading.RLock()


def usable_cores() -> int:
    """A container or a batch job may be given only some of the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def drain_on_all_cores(jobs: Sequence[Iterable[_Item]]) -> list[list[_Item]]:
    """The items of each job, in order. After Ctrl-C or an error, no job starts another item.

    Threads need no `__main__` guard and leave no process behind. They pay where the jobs spend
    their time inside numpy.
    """
    from concurrent.futures import ThreadPoolExecutor

    stopped = threading.Event()

    def drain(job: Iterable[_Item]) -> list[_Item]:
        items = []
        for item in job:
            items.append(item)
            if stopped.is_set():
                break
        return items

    threads = ThreadPoolExecutor(usable_cores())
    try:
        return list(threads.map(drain, jobs))
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS rounds differently on more threads, and a fit turns that into another circuit.

    Only libraries that are loaded are limited, so enter it again after importing scipy.
    """
    libraries = _loaded_libraries("numpy" in sys.modules, "scipy.linalg" in sys.modules)
    with _BLAS_LIMIT, libraries.limit(limits=1, user_api="blas"):
        yield


@cache
def _loaded_libraries(has_numpy: bool, has_scipy: bool) -> "ThreadpoolController":
    """The search is slow, so it is repeated only for a package that brings its own BLAS."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
