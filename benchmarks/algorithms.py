"""Algorithms as Qiskit exports them, and as people write them."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

_WRITTEN = Path(__file__).parent / "written"


@dataclass(frozen=True)
class Subset:
    """These qubits lie in the support of their state in the right program."""

    qubits: str


@dataclass(frozen=True)
class Weight:
    qubits: str
    ones: int


@dataclass(frozen=True)
class Stabilizers:
    qubits: str
    generators: str


@dataclass(frozen=True)
class Algorithm:
    """It ends in a pure state, of which `partly` says what its author would know."""

    text: str
    includes: dict[str, str]
    partly: Subset | Weight | Stabilizers


def exported(seed: int) -> dict[str, str]:
    rng = np.random.default_rng(seed)
    circuits = {
        "Fourier transform": _fourier(),
        "Grover search": _grover(),
        "phase estimation": _phase_estimation(),
        "ripple adder": _adder(),
        "QAOA": _bound(_qaoa(7), rng),
        "variational form": _bound(library.efficient_su2(7, reps=3), rng),
    }
    return {name: qasm3.dumps(c.measure_all(inplace=False)) for name, c in circuits.items()}


def debugged(seed: int) -> dict[str, Algorithm]:
    """Those of 30 to 300 gates in which slips are located. The last three have a gate a line."""
    rng = np.random.default_rng(seed)
    steane = "ZIZIZIZ, IZZIIZZ, IIIZZZZ, XIXIXIX, IXXIIXX, IIIXXXX"
    return {
        "Fourier transform": _written("fourier", Subset("q[0:3]")),
        "ripple adder": _written("adder", Subset("b, cout")),
        "Grover search": _written("grover", Subset("work")),
        "phase estimation": _written("phase_estimation", Subset("clock")),
        "iterative phase estimation": _written("iterative", Subset("answer")),
        "spin chain": _written("spin_chain", Weight("q", 3)),
        "teleportation": _written("teleportation", Subset("bob[0:1], alice[0]")),
        "Steane code": _written("steane", Stabilizers("q", steane)),
        "QAOA": _flat(_bound(_qaoa(7), rng), Stabilizers("q", "X" * 7)),
        "variational form": _flat(_bound(library.efficient_su2(6, reps=4), rng), Subset("q[0:3]")),
        "orbital rotations": _flat(orbital_rotations(6, 200, rng), Weight("q", 3)),
    }


def _written(name: str, partly: Subset | Weight | Stabilizers) -> Algorithm:
    includes = {path.name: path.read_text() for path in _WRITTEN.glob(f"{name}.inc")}
    return Algorithm((_WRITTEN / f"{name}.qasm").read_text(), includes, partly)


def _flat(circuit: QuantumCircuit, partly: Subset | Weight | Stabilizers) -> Algorithm:
    text = qasm3.dumps(circuit.decompose("rzz"))
    return Algorithm(re.sub(r"\d\.\d{5,}", lambda x: f"{float(x[0]):.3f}", text), {}, partly)


def orbital_rotations(width: int, gates: int, rng: np.random.Generator) -> QuantumCircuit:
    """A brick wall of Givens rotations and phases at half filling, of at least so many gates."""
    circuit = QuantumCircuit(width)
    circuit.x(range(0, width, 2))
    lows = itertools.cycle([*range(0, width - 1, 2), *range(1, width - 1, 2)])
    while len(circuit) < gates:
        low = next(lows)
        high, (turn, coupling, phase) = low + 1, rng.uniform(0.3, 1.3, 3).round(3)
        circuit.h(low)
        circuit.cx(low, high)
        circuit.ry(turn, [low, high])
        circuit.cx(low, high)
        circuit.h(low)
        circuit.cp(coupling, low, high)
        circuit.rz(phase, high)
    return circuit


def _bound(circuit: QuantumCircuit, rng: np.random.Generator) -> QuantumCircuit:
    return circuit.assign_parameters(rng.uniform(0.3, 1.3, circuit.num_parameters))


def _fourier() -> QuantumCircuit:
    circuit = QuantumCircuit(5)
    circuit.h(4)
    circuit.x([0, 2])
    return circuit.compose(synth_qft_full(5))


def _grover() -> QuantumCircuit:
    oracle = QuantumCircuit(4)
    oracle.x(1)
    oracle.mcp(np.pi, [0, 1, 2], 3)
    oracle.x(1)
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    for _ in range(2):
        circuit.compose(library.grover_operator(oracle), inplace=True)
        circuit.barrier()
    return circuit


def _phase_estimation() -> QuantumCircuit:
    clock, system = QuantumRegister(4, "clock"), QuantumRegister(1, "system")
    circuit = QuantumCircuit(clock, system)
    circuit.x(system)
    circuit.h(clock)
    for power, qubit in enumerate(clock):
        circuit.cp(2 * np.pi * 0.3 * 2**power, qubit, system[0])
    circuit.append(library.QFTGate(4).inverse(), clock)
    return circuit


def _adder() -> QuantumCircuit:
    adder = adder_ripple_c04(2, kind="half")
    circuit = QuantumCircuit(*adder.qregs)
    circuit.h(adder.qregs[0])
    circuit.x(adder.qregs[1][0])
    return circuit.compose(adder)


def _qaoa(width: int) -> QuantumCircuit:
    ring = [("ZZ", [qubit, (qubit + 1) % width], 1) for qubit in range(width)]
    return library.qaoa_ansatz(SparsePauliOp.from_sparse_list(ring, width), reps=2)
