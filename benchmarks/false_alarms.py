"""How often a check flags a correct state when only its own two-qubit gates are noisy."""

import math
import re

import stim
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error

TWO_QUBIT_NOISE = 0.005

_STIM_NAMES = {"sdg": "S_DAG", "sx": "SQRT_X", "measure": "M", "reset": "R", "id": "I"}
_CLIFFORD = {"h", "x", "y", "z", "s", "cx", "cz", "swap", *_STIM_NAMES}
_STATEMENT = re.compile(r"^(?:proq_\w+\[\d+\] = )?(\w+)(?:\((.*)\))? ((?:q|proq_aux)\[.*);", re.M)
_PI_FRACTION = re.compile(r"(-?)(?:(\d+)\*)?pi(?:/(\d+))?")


def read_check(qasm: str, width: int) -> QuantumCircuit:
    """The check in a compiled program. Qiskit's own loader would take minutes over long ones."""
    aux = re.search(r"qubit\[(\d+)\] proq_aux", qasm)
    circuit = QuantumCircuit(width + (int(aux[1]) if aux else 0), qasm.count("= measure"))
    bits = iter(circuit.clbits)
    for name, arguments, operands in _STATEMENT.findall(qasm):
        indexed = re.findall(r"(\w+)\[(\d+)\]", operands)
        qubits = [int(index) + width * (register != "q") for register, index in indexed]
        angles = [_angle(text) for text in arguments.split(", ") if text]
        add = getattr(circuit, "u" if name == "u3" else name)
        add(*angles, *qubits, *([next(bits)] if name == "measure" else []))
    return circuit


def two_qubit_depth(circuit: QuantumCircuit) -> int:
    return circuit.depth(lambda step: len(step.qubits) == 2)


def way_back(check: QuantumCircuit, width: int) -> QuantumCircuit:
    """The gates after the last measurement. For a single state, they prepare it from |0...0>."""
    last = max(i for i, step in enumerate(check.data) if step.name == "measure")
    preparation = QuantumCircuit(width)
    for step in check.data[last + 1 :]:
        preparation.append(step.operation, [check.find_bit(q).index for q in step.qubits])
    return preparation


def false_alarm_rate(preparation: QuantumCircuit, check: QuantumCircuit, seed: int) -> str:
    """The share of shots flagged, with its standard error."""
    is_clifford = {*preparation.count_ops(), *check.count_ops()} <= _CLIFFORD
    flagged = _flagged_on_stim if is_clifford else _flagged_on_aer
    is_small = check.num_qubits <= 6
    shots = 4000 if is_clifford or is_small else 200
    if flagged(preparation, check, 0, 10, seed):
        raise AssertionError("a correct state was flagged without noise")
    rate = flagged(preparation, check, TWO_QUBIT_NOISE, shots, seed) / shots
    return f"{100 * rate:.1f} ± {100 * math.sqrt(rate * (1 - rate) / shots):.1f}%"


def _flagged_on_aer(
    preparation: QuantumCircuit, check: QuantumCircuit, noise: float, shots: int, seed: int
) -> int:
    circuit = check.copy_empty_like().compose(preparation, range(preparation.num_qubits))
    channel = depolarizing_error(noise, 2).to_instruction()
    for step in check.data:
        circuit.append(step)
        if noise and len(step.qubits) == 2:
            circuit.append(channel, step.qubits)
    method = "statevector" if circuit.num_qubits <= 14 else "matrix_product_state"
    counts = AerSimulator(method=method, seed_simulator=seed).run(circuit, shots=shots).result()
    return sum(count for bits, count in counts.get_counts().items() if "1" in bits)


def _flagged_on_stim(
    preparation: QuantumCircuit, check: QuantumCircuit, noise: float, shots: int, seed: int
) -> int:
    circuit = stim.Circuit()
    for part in (preparation, check):
        for step in part.data:
            qubits = [part.find_bit(qubit).index for qubit in step.qubits]
            circuit.append(_STIM_NAMES.get(step.name, step.name.upper()), qubits)
            if part is check and len(qubits) == 2:
                # Qiskit's parameter counts the identity among the 16 Paulis, and stim's does not.
                circuit.append("DEPOLARIZE2", qubits, noise * 15 / 16)
    return int(circuit.compile_sampler(seed=seed).sample(shots).any(axis=1).sum())


def _angle(text: str) -> float:
    if fraction := _PI_FRACTION.fullmatch(text):
        sign, numerator, denominator = fraction.groups()
        return int(sign + (numerator or "1")) * math.pi / int(denominator or 1)
    return float(text)
