"""Spelling a check's gates with the names that a place in the program can call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi

from qasmproq.output.angles import format_angle
from qasmproq.passes.circuit import Gate

# The angles of U for each one-qubit gate, up to a global phase.
_AS_U: dict[str, Callable[..., tuple[float, float, float]]] = {
    "h": lambda: (pi / 2, 0, pi),
    "x": lambda: (pi, 0, pi),
    "y": lambda: (pi, pi / 2, pi / 2),
    "z": lambda: (0, 0, pi),
    "s": lambda: (0, 0, pi / 2),
    "sdg": lambda: (0, 0, -pi / 2),
    "t": lambda: (0, 0, pi / 4),
    "tdg": lambda: (0, 0, -pi / 4),
    "rx": lambda angle: (angle, -pi / 2, pi / 2),
    "ry": lambda angle: (angle, 0, 0),
    "rz": lambda angle: (0, 0, angle),
    "u3": lambda *angles: angles,
}


@dataclass(frozen=True)
class GateSpelling:
    """`library_name` gives a standard gate's name here, or None if it is absent or redefined."""

    library_name: Callable[[str], str | None]

    def lines(self, gate: Gate, wires: Sequence[str]) -> list[str]:
        operands = [wires[qubit] for qubit in gate.qubits]
        if gate.name != "u3" and (name := self.library_name(gate.name)):
            return [call(name, gate.angles, operands)]
        if gate.name == "cx":
            turn = self.lines(Gate("h", gate.qubits[1:]), wires)
            return [*turn, *self.lines(Gate("cz", gate.qubits), wires), *turn]
        if gate.name == "cz":
            # Toolchains disagree on the global phase of U unless its first angle is 0.
            return [call("ctrl @ U", _AS_U["z"](), operands)]
        return [call("U", _AS_U[gate.name](*gate.angles), operands)]


def call(name: str, angles: Sequence[float], operands: Sequence[str]) -> str:
    arguments = f"({', '.join(map(format_angle, angles))})" if angles else ""
    return f"{name}{arguments} {', '.join(operands)};"
