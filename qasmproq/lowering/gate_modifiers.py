"""`inv`, `ctrl` and `pow`, applied to a gate that has been taken apart into primitives.

Beside primitives, its steps may be declarations of run-time angles, loops for run-time powers, and
calls of gates that only a vendor knows.
"""

import math
from dataclasses import replace
from typing import Any

from openqasm3 import ast

from qasmproq.lowering.nodes import (
    Primitive,
    Refused,
    binary,
    literal,
    scaled,
    with_blocks,
)

Steps = list[ast.Statement]

_INVERSES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}
# A longer repetition is replaced by the power of its matrix, where that is small enough.
_LONGEST_REPETITION = 10_000
_WIDEST_MATRIX = 6


def inverse(steps: Steps) -> Steps:
    declarations, gates = _divided(steps)
    return declarations + [step for gate in reversed(gates) for step in _inverse_of(gate)]


def controlled(steps: Steps, controls: list[Any]) -> Steps:
    result: Steps = []
    for step in steps:
        if isinstance(step, Primitive):
            name = "p" if step.name == "gphase" and controls else step.name
            result.append(Primitive(name, step.angles, controls + step.qubits))
        elif isinstance(step, ast.QuantumGate):
            result.append(replace(step, qubits=controls + step.qubits))
        else:
            result.append(with_blocks(step, lambda block: controlled(block, controls)))
    return result


def power(steps: Steps, exponent: float, qubits: list[ast.Expression]) -> Steps:
    declarations, gates = _divided(steps)
    if exponent.is_integer() and (len(gates) or 1) * (abs(exponent) - 1) <= _LONGEST_REPETITION:
        return declarations + (gates if exponent > 0 else inverse(gates)) * int(abs(exponent))
    if len(qubits) > _WIDEST_MATRIX or not all(isinstance(step, Primitive) for step in steps):
        message = f"cannot simulate the power {exponent:g} of so wide or so variable a gate"
        raise Refused(None, message, "write the power as a gate of its own")
    from qasmproq.lowering.matrix_power import matrix_power

    return matrix_power([step for step in steps if isinstance(step, Primitive)], exponent, qubits)


def run_time_power(steps: Steps, exponent: ast.Expression, counter: ast.Identifier) -> Steps:
    """Of the two loops, one for each sign of the exponent, at least one is empty."""
    declarations, gates = _divided(steps)
    return declarations + [
        ast.ForInLoop(ast.IntType(), counter, ast.RangeDefinition(literal(1), last, None), body)
        for last, body in ((exponent, gates), (binary(0, "-", exponent), inverse(gates)))
    ]


def _divided(steps: Steps) -> tuple[Steps, Steps]:
    declarations: Steps = [step for step in steps if isinstance(step, ast.ClassicalDeclaration)]
    return declarations, [step for step in steps if not isinstance(step, ast.ClassicalDeclaration)]


def _inverse_of(step: ast.Statement) -> Steps:
    if not isinstance(step, Primitive):
        return [with_blocks(step, inverse)]
    if step.name == "sx":
        phase = Primitive("gphase", [-math.pi / 4], [])
        rotation = Primitive("rx", [-math.pi / 2], step.qubits[-1:])
        return controlled([phase, rotation], step.qubits[:-1])
    angles = [scaled(angle, -1.0) for angle in step.angles]
    angles[1:] = angles[:0:-1]  # U's last two angles change places.
    return [Primitive(_INVERSES.get(step.name, step.name), angles, step.qubits)]
