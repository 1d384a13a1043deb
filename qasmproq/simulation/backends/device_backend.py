"""Sampling a native circuit on Aer, with a device's noise. This runs in the worker."""

from collections import Counter
from collections.abc import Iterator

from qiskit_aer import AerSimulator

from qasmproq.simulation.backends.aer_methods import STABILIZER, choose_method, sample
from qasmproq.simulation.backends.device_circuit import DeviceCircuit
from qasmproq.simulation.backends.job import DeviceJob, growing_batches

# Each noisy shot is a simulation of its own, so progress should show early.
_FIRST_BATCH = 100


def batches(job: DeviceJob) -> Iterator[Counter[str]]:
    circuit = DeviceCircuit(job.circuit, job.device)
    method = choose_method(circuit.width, circuit.is_clifford, lambda _: circuit.noiseless())
    simulator = AerSimulator(method=method, noise_model=circuit.misreads())
    noisy = circuit.noisy(is_for_a_tableau=method == STABILIZER)
    returned = [circuit.position_of(bit) for bit in job.returned]
    for shots, seed in growing_batches(job.shots, job.seed, _FIRST_BATCH):
        yield sample(simulator, noisy, returned, shots, seed)
