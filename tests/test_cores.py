import itertools
import threading

import numpy as np  # noqa: F401 (it loads the BLAS that is limited)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from qasmproq import cores


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_results_keep_the_order_of_the_jobs():
    assert cores.drain_on_all_cores([range(3), [], "ab"]) == [[0, 1, 2], [], ["a", "b"]]


def test_an_interrupt_stops_every_job_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    started = threading.Event()

    def interrupted():
        yield started.wait(10)
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        cores.drain_on_all_cores([interrupted(), (started.set() for _ in itertools.count())])
    assert threading.active_count() == before


def test_the_callers_blas_threads_are_restored():
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        with cores.one_blas_thread():
            with cores.one_blas_thread():
                pass
            assert 1 in blas_threads()
        assert blas_threads() == before
