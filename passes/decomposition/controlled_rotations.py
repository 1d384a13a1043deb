"""Rotations with many controls, in a number of gates linear in them and with no extra qubit."""

from collections.abc import Sequence
from math import pi

import numpy as np

from ..circuit import Gate, GateName, Operation
from ..gates import inverse
from ..instructions import ControlledRy, Flag, Multiplexor
from .multiplexors import multiplexor_gates, parity_walk

# What the linear construction costs, roughly. A multiplexor's 2^k is less up to 7 controls.
_GATES_PER_CONTROL = 24


def flag_gates(flag: Flag) -> Sequence[Operation]:
    """Ry(π) for each cube, by its weight, adds up to Ry(π) where the condition holds."""
    *controls, target = flag.qubits
    if 1 << len(controls) > sum(_cost(len(cube)) for _, cube in flag.condition) * 2:
        rotations = (
            ControlledRy.on(tuple((controls[at], bit) for at, bit in cube), target, weight * pi)
            for weight, cube in flag.condition
        )
        return [gate for rotation in rotations for gate in controlled_ry_gates(rotation)]
    angles = np.zeros((2,) * len(controls))
    for weight, cube in flag.condition:
        values = dict(cube)
        angles[tuple(values.get(at, slice(None)) for at in range(len(controls)))] += weight * pi
    # The closing CZs would change only the sign of a raised flag.
    gates, _ = parity_walk(Multiplexor("ry", flag.qubits, angles.ravel()), "cz")
    return gates


def controlled_ry_gates(rotation: ControlledRy) -> Sequence[Operation]:
    """Ry(θ) = (X Ry(−θ/4) X Ry(θ/4))², and without either X of the pair all cancels.

    Each half of the controls drives one X, and uses the other half as scratch space.
    """
    *controls, target = rotation.qubits
    if _cost(len(controls)) == 1 << len(controls):
        angles = np.zeros((2,) * len(controls))
        angles[rotation.values] = rotation.angle
        return multiplexor_gates(Multiplexor("ry", rotation.qubits, angles.ravel()))
    first, second = controls[: len(controls) // 2], controls[len(controls) // 2 :]
    half_turn = [
        Gate("ry", (target,), (rotation.angle / 4,)),
        *_multi_controlled_x(first, target, scratch=second),
        Gate("ry", (target,), (-rotation.angle / 4,)),
        *_multi_controlled_x(second, target, scratch=first),
    ]
    flips = [Gate("x", (q,)) for q, bit in zip(controls, rotation.values, strict=True) if not bit]
    return [*flips, *half_turn, *half_turn, *flips]


def _cost(controls: int) -> int:
    return min(1 << controls, _GATES_PER_CONTROL * max(controls, 1))


def _multi_controlled_x(controls: list[int], target: int, scratch: list[int]) -> list[Operation]:
    """Flips the target by c·s, toggles s by the other controls, and flips by c·s again.

    The scratch qubits may be in any state. The toggle is undone, so its phases do not matter.
    """
    *others, last = controls
    chain = [others[0], *scratch[: len(others) - 1]]
    rungs = [phased_toffoli(others[at], chain[at - 1], chain[at]) for at in range(1, len(others))]
    toggle = [gate for rung in rungs[:0:-1] + rungs for gate in rung]
    flip = _toffoli(last, chain[-1], target)
    return [*flip, *toggle, *flip, *inverse(toggle)]


def phased_toffoli(first: int, second: int, target: int) -> list[Gate]:
    """A Toffoli up to the sign of one basis state."""
    forth, back = (Gate("ry", (target,), (angle,)) for angle in (pi / 4, -pi / 4))
    inner, outer = Gate("cx", (first, target)), Gate("cx", (second, target))
    return [forth, outer, forth, inner, back, outer, back]


def _toffoli(a: int, b: int, c: int) -> list[Gate]:
    steps: list[tuple[GateName, tuple[int, ...]]] = [
        ("h", (c,)), ("cx", (b, c)), ("tdg", (c,)), ("cx", (a, c)), ("t", (c,)),
        ("cx", (b, c)), ("tdg", (c,)), ("cx", (a, c)), ("t", (c,)), ("h", (c,)),
        ("t", (b,)), ("cx", (a, b)), ("t", (a,)), ("tdg", (b,)), ("cx", (a, b)),
    ]  # fmt: skip
    return [Gate(name, qubits) for name, qubits in steps]
