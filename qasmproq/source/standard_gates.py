"""The gates that programs call without defining them: the standard libraries' and Braket's."""

from dataclasses import dataclass

import numpy as np

from qasmproq.passes.circuit import Matrix


@dataclass(frozen=True)
class StandardGate:
    """`name` is Qiskit's, which supplies the matrix. `two_qubit_gates` is its usual CX count."""

    name: str
    parameters: int
    width: int
    two_qubit_gates: int = 0

    def matrix(self, *angles: float) -> Matrix:
        """The unitary, with the first operand as the most significant bit."""
        from qiskit.circuit.library import get_standard_gate_name_mapping
        from qiskit.quantum_info import Operator

        gate = get_standard_gate_name_mapping()[self.name].base_class(*angles)
        return np.asarray(Operator(gate).reverse_qargs().data, dtype=np.complex128)


def _gates(names: str, parameters: int, width: int, cost: int = 0) -> dict[str, StandardGate]:
    return {name: StandardGate(name, parameters, width, cost) for name in names.split()}


_BY_QISKIT_NAME = {
    **_gates("id x y z h s sdg t tdg sx sxdg", 0, 1),
    **_gates("p rx ry rz u1", 1, 1),
    **_gates("u2", 2, 1),
    **_gates("u u3", 3, 1),
    **_gates("cx cy cz ch ecr", 0, 2, 1),
    **_gates("csx iswap", 0, 2, 2),
    **_gates("swap", 0, 2, 3),
    **_gates("cp crx cry crz cu1 rxx ryy rzz", 1, 2, 2),
    **_gates("cu3", 3, 2, 2),
    **_gates("cu", 4, 2, 2),
    **_gates("rccx", 0, 3, 3),
    **_gates("ccx", 0, 3, 6),
    **_gates("cswap", 0, 3, 8),
}
_OTHER_SPELLINGS = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp"}
BRAKET_SPELLINGS = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "phaseshift": "p",
    "cnot": "cx",
    "cv": "csx",
    "cphaseshift": "cp",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    "ccnot": "ccx",
}
STANDARD_GATES = _BY_QISKIT_NAME | {
    spelling: _BY_QISKIT_NAME[name]
    for spelling, name in (_OTHER_SPELLINGS | BRAKET_SPELLINGS).items()
}
