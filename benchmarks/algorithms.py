"""Algorithm circuits as Qiskit exports them, with custom gates and several registers."""

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import adder_ripple_c04, synth_qft_full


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
