"""Running files side by side, each in a worker process whose crash costs only that file."""

import subprocess
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from qasmproq.cores import usable_cores
from qasmproq.diagnostics import ProqError, error
from qasmproq.simulation.backends.worker import in_worker
from qasmproq.workflows.suite import one_file
from qasmproq.workflows.suite.one_file import Job, Outcome


def run_jobs(
    jobs: Sequence[Job], at_once: int | None, progress: Callable[[str], None]
) -> list[Outcome]:
    """In the order of `jobs`. Ctrl-C ends those that are running, and starts no more."""
    workers, threads = _Workers(), ThreadPoolExecutor(at_once or usable_cores())
    try:
        futures = [threads.submit(workers.run, job) for job in jobs]
        progress(f"running {len(jobs):,} files")
        for done, _ in enumerate(as_completed(futures), 1):
            progress(f"{done:,} of {len(jobs):,} files done")
        return [future.result() for future in futures]
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.stop()
        threads.shutdown()


class _Workers:
    """Each thread waits for one process."""

    def __init__(self) -> None:
        self._busy: dict[int, subprocess.Popen[bytes]] = {}
        self._is_stopped = False

    def run(self, job: Job) -> Outcome:
        try:
            outcomes: list[Outcome] = list(in_worker(one_file.__name__, job, self._started))
        except (ProqError, OSError):
            message = "the process for this file stopped, most likely because memory ran out"
            return Outcome.of_failure(job, error(None, message, "lower -j, or run it alone"))
        finally:
            self._busy.pop(threading.get_ident(), None)
        return outcomes[0]

    def stop(self) -> None:
        self._is_stopped = True
        for process in self._busy.copy().values():
            process.kill()

    def _started(self, process: "subprocess.Popen[bytes]") -> None:
        self._busy[threading.get_ident()] = process
        if self._is_stopped:
            process.kill()
