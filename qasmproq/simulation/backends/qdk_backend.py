"""Sampling on QDK. This runs in the worker, where its telemetry is switched off."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from qdk import openqasm
from qdk.simulation import NoiseConfig

from qasmproq.noise_rates import Noise
from qasmproq.simulation.backends.job import Job, growing_batches
from qasmproq.simulation.backends.qdk_program import qdk_program

# Each batch is compiled afresh, so batches start small only where a loop may be endless.
_FIRST_BATCH, _FIRST_BATCH_WITH_LOOPS = 1000, 10


def batches(job: Job) -> Iterator[Counter[str]]:
    program, noise = qdk_program(job), job.noise and _noise_config(job.noise)
    for shots, seed in growing_batches(
        job.shots, job.seed, _FIRST_BATCH_WITH_LOOPS if job.circuit.loops else _FIRST_BATCH
    ):
        results = openqasm.run(program, shots=shots, seed=seed, noise=noise)
        yield Counter("".join("01"[bit] for bit in shot[: len(job.returned)]) for shot in results)


def _noise_config(noise: Noise) -> Any:
    """QDK's rate is the chance of an error, while in Qiskit's one of the 4^n Paulis is no error."""
    config = NoiseConfig()
    config.rx.set_depolarizing(noise.one_qubit * 3 / 4)
    config.rxx.set_depolarizing(noise.two_qubit * 15 / 16)
    return config
