"""Primitives, measurements and noise as statements that QDK simulates rightly.

QDK reduces each angle modulo 2π, which can change the sign of a rotation and so is wrong under a
control, and it mistakes `rx(pi)` before an `ry`. Only `p`, whose period is 2π, gets an angle here.
That leaves `rx` and `rxx` free to mark where noise strikes.
"""

import math
from collections.abc import Iterator
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.nodes import Angle, Primitive, as_node, literal, scaled
from qasmproq.results.noise.gate_faults import faults_of

NOISY_READING = "noisy_reading"

# The gates that turn each axis into Z, and those that turn it back.
_TO_Z = {"rz": ((), ()), "rx": (("h",), ("h",)), "ry": (("sdg", "h"), ("h", "s"))}
_PHASES = {"s": math.pi / 2, "sdg": -math.pi / 2, "t": math.pi / 4, "tdg": -math.pi / 4}


def gate_statements(gate: Primitive, is_noisy: bool) -> Iterator[ast.Statement]:
    if gate.qubits:
        yield from _exactly(gate.name, gate.angles, gate.qubits)
    for fault in faults_of(gate) if is_noisy else ():
        struck: list[Any] = [gate.qubits[position] for position in fault]
        yield ast.QuantumGate([], ast.Identifier("r" + "x" * len(fault)), [literal(0.0)], struck)


def noisy_reading(flip: float) -> str:
    """A subroutine that misreads a qubit, and leaves it in the state that it really had."""
    return (
        f"def {NOISY_READING}(qubit q) -> bit {{ bit truth = measure q;"
        f" ry({2 * math.asin(math.sqrt(flip))!r}) q; bit reading = measure q;"
        " reset q; if (truth) { x q; } return reading; }"
    )


def _exactly(name: str, angles: list[Angle], qubits: list[Any]) -> Iterator[ast.Statement]:
    *controls, target = qubits
    if name == "U":
        for part, angle in (("p", angles[2]), ("ry", angles[0]), ("p", angles[1])):
            if angle != 0:
                yield from _exactly(part, [angle], qubits)
    elif name == "sx":
        yield from (_call("h", [target]), _call("p", qubits, math.pi / 2), _call("h", [target]))
    elif name in _TO_Z:
        there, back = _TO_Z[name]
        yield from (_call(step, [target]) for step in there)
        yield _call("p", qubits, angles[0])
        if controls:
            yield _call("p", controls, scaled(angles[0], -0.5))
        yield from (_call(step, [target]) for step in back)
    elif name in _PHASES and controls:
        yield _call("p", qubits, _PHASES[name])
    else:
        yield _call(name, qubits, *angles)


def _call(name: str, qubits: list[Any], *angles: Angle) -> ast.Statement:
    control = ast.QuantumGateModifier(ast.GateModifierName.ctrl, literal(len(qubits) - 1))
    modifiers = [control] if len(qubits) > 1 else []
    return ast.QuantumGate(modifiers, ast.Identifier(name), [*map(as_node, angles)], qubits)
