"""Sampling without noise on Aer's stabilizers or matrix products. This runs in the worker."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from qasmproq.diagnostics import ProqError
from qasmproq.simulation.backends.aer_backend import AerRun
from qasmproq.simulation.backends.aer_methods import (
    MATRIX_PRODUCT,
    STABILIZER,
    STATEVECTOR,
    certain_outcomes,
)
from qasmproq.simulation.backends.job import CompactJob
from qasmproq.simulation.deferring import deferred

# An instruction of one shot takes about as long as a pass over this many amplitudes.
_WORK = {STABILIZER: 30, MATRIX_PRODUCT: 2000}
# Each slows every shot, as it is one more qubit to sample.
_MOST_ADDED_QUBITS = 32


def batches(request: CompactJob) -> Iterator[Counter[str]]:
    """Nothing, if state vectors that branch are the quicker way."""
    job, can_branch = request.job, request.vector_width is not None
    run = AerRun(job, request.vector_width)
    if run.method == STATEVECTOR:
        yield from () if can_branch else run.batches()
    elif at_once := run if job.circuit.measures_last else _with_measurements_last(run, request):
        yield from at_once.batches()
    else:
        work = job.shots * job.circuit.length * _WORK[run.method]
        yield from () if can_branch and request.vector_work < work else run.batches()


def _with_measurements_last(run: AerRun, request: CompactJob) -> AerRun | None:
    job = request.job
    if job.circuit.loops:
        return None
    circuit = deferred(job.circuit, certain_outcomes(run.circuit, run.method))
    if circuit and circuit.width <= job.circuit.width + _MOST_ADDED_QUBITS:
        # The added qubits may entangle it beyond any method.
        with suppress(ProqError):
            at_once = AerRun(replace(job, circuit=circuit), request.vector_width)
            return None if at_once.method == STATEVECTOR else at_once
    return None
