"""Sampling on Aer, by the method that suits the program. This runs in the worker."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveMatrixProductState
from qiskit_aer.noise import NoiseModel, depolarizing_error

from qasmproq.diagnostics import Code, error
from qasmproq.noise_rates import Noise
from qasmproq.simulation.backends.aer_circuit import AerCircuit
from qasmproq.simulation.backends.aer_gates import CLIFFORD_GATES, ONE_QUBIT_FAULT, TWO_QUBIT_FAULT
from qasmproq.simulation.backends.job import Job
from qasmproq.simulation.backends.worker import memory_limit

_STATEVECTOR, _STABILIZER, _MATRIX_PRODUCT = "statevector", "stabilizer", "matrix_product_state"
# Up to these widths nothing is faster than a state vector, and than a tableau.
_NARROW, _NARROW_FOR_A_TABLEAU = 10, 100
# Two copies of each complex amplitude.
_BYTES_FOR_AN_AMPLITUDE = 32
# Matrix products are exact at any bond dimension, but beyond this each gate takes about a second.
_LARGEST_BOND = 128
_SMALL_BOND = 4
_CHECKPOINTS = 16


def batches(job: Job) -> Iterator[Counter[str]]:
    method, loaded = _choose_method(job)
    simulator = AerSimulator(method=method, noise_model=job.noise and _noise_model(job.noise))
    # Wide programs start with a small batch too, so that progress shows.
    first = 1 if job.circuit.loops else 100 if method != _STATEVECTOR else job.shots
    for shots, seed in job.batches(first):
        counts: Counter[str] = Counter()
        for key, count in _run(simulator, loaded.circuit, shots, seed)["counts"].items():
            bits = f"{int(key, 16):0{loaded.circuit.num_clbits}b}"[::-1]
            counts[bits[: len(job.returned)]] += count
        yield counts


def _choose_method(job: Job) -> tuple[str, AerCircuit]:
    loaded = AerCircuit(job, _STATEVECTOR)
    width, is_clifford = job.circuit.width, loaded.gate_names <= CLIFFORD_GATES
    if width <= _NARROW:
        return _STATEVECTOR, loaded
    if is_clifford:
        is_chain = width > _NARROW_FOR_A_TABLEAU and _bonds_stay_within(_SMALL_BOND, loaded.circuit)
        return _MATRIX_PRODUCT if is_chain else _STABILIZER, loaded
    fits = _BYTES_FOR_AN_AMPLITUDE << width <= memory_limit()
    # A gate costs about bond³ on a matrix product, and 2^width on a state vector.
    bond = min(_LARGEST_BOND, 1 << (width - 8) // 3) if fits else _LARGEST_BOND
    chain = AerCircuit(job, _MATRIX_PRODUCT)
    if _bonds_stay_within(bond, chain.circuit):
        return _MATRIX_PRODUCT, chain
    if fits:
        return _STATEVECTOR, loaded
    message = (
        f"no simulation of these {width} qubits fits in {memory_limit() / 2**30:.0f} GiB of memory:"
        " the program is not Clifford, and too entangled for a matrix product state"
    )
    hint = "simulate a smaller case, or run it on hardware and use `report`"
    raise error(None, message, hint, Code.TOO_WIDE)


def _bonds_stay_within(bond: int, circuit: Any) -> bool:
    """Tries one shot, cut off just above `bond`. The real run is never cut off."""
    trial, save = circuit.copy_empty_like(), 0
    stride = len(circuit.data) // _CHECKPOINTS + 1
    for position, instruction in enumerate(circuit.data):
        if position % stride == 0 or (
            position > save + stride // 8
            and instruction.name == "measure" != circuit.data[position - 1].name
        ):
            save = position
            trial.append(SaveMatrixProductState(trial.num_qubits, f"state{position}"), trial.qubits)
        trial.append(instruction)
    simulator = AerSimulator(
        method=_MATRIX_PRODUCT, matrix_product_state_max_bond_dimension=bond + 1
    )
    saved = _run(simulator, trial, shots=1, seed=0)
    states = (state for label, state in saved.items() if label.startswith("state"))
    return all(len(weights) <= bond for _, bonds in states for weights in bonds)


def _run(simulator: Any, circuit: Any, shots: int, seed: int) -> Any:
    result = simulator.run(circuit, shots=shots, seed_simulator=seed).result()
    if result.success:
        return result.data()
    if "memory" in result.status.lower() or "bad_alloc" in result.status:
        raise MemoryError
    raise RuntimeError(result.status)


def _noise_model(noise: Noise) -> Any:
    model, flip = NoiseModel(), noise.readout
    model.add_all_qubit_quantum_error(depolarizing_error(noise.one_qubit, 1), ONE_QUBIT_FAULT)
    model.add_all_qubit_quantum_error(depolarizing_error(noise.two_qubit, 2), TWO_QUBIT_FAULT)
    model.add_all_qubit_readout_error([[1 - flip, flip], [flip, 1 - flip]])
    return model
