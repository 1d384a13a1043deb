"""Straight-line OpenQASM 3 as a Qiskit circuit, and snapshots of IBM's devices."""

import json
import re
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import ECRGate
from qiskit_ibm_runtime import fake_provider

_GATES = (*qasm2.LEGACY_CUSTOM_INSTRUCTIONS, qasm2.CustomInstruction("ecr", 0, 2, ECRGate, True))
_AS_VERSION_2 = (
    (r"(?m)//.*|^\s*#pragma.*|^gate ecr [^}]*}", ""),
    (r"qubit\[(\d+)\] (\w+);", r"qreg \2[\1];"),
    (r"bit\[(\d+)\] (\w+);", r"creg \2[\1];"),
    (r"(\S+) = measure ([^;]+);", r"measure \2 -> \1;"),
    (r"\$(\d+)", r"q[\1]"),
    (r"OPENQASM 3.*;", "OPENQASM 2.0;"),
    (r"stdgates\.inc", "qelib1.inc"),
)


def load(qasm: str, device_qubits: int = 0) -> QuantumCircuit:
    """By way of OpenQASM 2, which Qiskit reads a thousand times faster."""
    for pattern, replacement in _AS_VERSION_2:
        qasm = re.sub(pattern, replacement, qasm)
    if device_qubits:
        qasm = qasm.replace('.inc";', f'.inc"; qreg q[{device_qubits}];', 1)
    return qasm2.loads(qasm, custom_instructions=_GATES)


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    return sum(len(step.qubits) == 2 and step.name != "barrier" for step in circuit.data)


class Snapshot:
    """A fake backend, whose files are saved in the folder `path` as a user would save them."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self.backend = getattr(fake_provider, f"Fake{name[0].upper()}{name[1:]}")()
        self.path = folder / name
        self.path.mkdir()
        for part in ("properties", "configuration"):
            saved = json.dumps(getattr(self.backend, part)().to_dict(), default=str)
            (self.path / f"{part}.json").write_text(saved)

    def load(self, qasm: str) -> QuantumCircuit:
        """A program on the device's physical qubits."""
        return load(qasm, self.backend.num_qubits)
