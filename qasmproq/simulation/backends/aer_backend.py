"""Sampling a program on Aer. This runs in the worker."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

from qasmproq.noise_rates import Noise
from qasmproq.simulation.backends.aer_circuit import AerCircuit
from qasmproq.simulation.backends.aer_gates import CLIFFORD_GATES, ONE_QUBIT_FAULT, TWO_QUBIT_FAULT
from qasmproq.simulation.backends.aer_methods import (
    MATRIX_PRODUCT,
    STATEVECTOR,
    choose_method,
    sample,
)
from qasmproq.simulation.backends.job import Job, growing_batches


def batches(job: Job) -> Iterator[Counter[str]]:
    return AerRun(job).batches()


class AerRun:
    """The method is chosen against a state vector of `vector_width`, by default the circuit's."""

    def __init__(self, job: Job, vector_width: int | None = None) -> None:
        loaded = AerCircuit(job, STATEVECTOR)
        is_clifford = loaded.gate_names <= CLIFFORD_GATES

        @cache
        def load(method: str) -> Any:
            is_respelt = method == MATRIX_PRODUCT and not is_clifford
            return (AerCircuit(job, method) if is_respelt else loaded).circuit

        self.method = choose_method(vector_width or job.circuit.width, is_clifford, load)
        self.circuit, self._job = load(self.method), job

    def batches(self) -> Iterator[Counter[str]]:
        job, method = self._job, self.method
        simulator = AerSimulator(method=method, noise_model=job.noise and _noise_model(job.noise))
        # Wide programs start with a small batch too, so that progress shows.
        first = 1 if job.circuit.loops else 100 if method != STATEVECTOR else job.shots
        for shots, seed in growing_batches(job.shots, job.seed, first):
            yield sample(simulator, self.circuit, range(len(job.returned)), shots, seed)


def _noise_model(noise: Noise) -> Any:
    model, flip = NoiseModel(), noise.readout
    model.add_all_qubit_quantum_error(depolarizing_error(noise.one_qubit, 1), ONE_QUBIT_FAULT)
    model.add_all_qubit_quantum_error(depolarizing_error(noise.two_qubit, 2), TWO_QUBIT_FAULT)
    model.add_all_qubit_readout_error([[1 - flip, flip], [flip, 1 - flip]])
    return model
