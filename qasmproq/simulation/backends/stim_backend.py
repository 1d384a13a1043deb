"""Sampling a Clifford circuit on Stim. This runs in the worker."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import stim

from qasmproq.simulation.backends.job import Job, growing_batches
from qasmproq.simulation.dynamic_circuit import Read
from qasmproq.simulation.stim_program import stim_program


def batches(job: Job) -> Iterator[Counter[str]]:
    reads = [each for each in job.circuit.instructions if isinstance(each, Read)]
    last_reads = {read.bit: position for position, read in enumerate(reads)}
    # The padding is a last result of 0, for the bits that nothing writes.
    circuit = stim.Circuit(f"{stim_program(job.circuit)}\nMPAD 0")
    columns = [last_reads.get(bit, -1) for bit in job.returned]
    for shots, seed in growing_batches(job.shots, job.seed, job.shots):
        results = circuit.compile_sampler(seed=seed).sample(shots)[:, columns]
        yield Counter(row.tobytes().decode() for row in results.view(np.uint8) + ord("0"))
