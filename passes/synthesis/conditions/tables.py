"""Checks of a condition with no arithmetic to lean on: from its cubes, or its truth table."""

from collections.abc import Iterator, Sequence
from math import pi

import numpy as np
from numpy.typing import NDArray

from ...circuit import Gate, Measure, Operation
from ...decomposition.multiplexors import parity_walk, walsh_coefficients
from ...instructions import Cube, Multiplexor
from ...logic.diagrams import FALSE, TRUE, Diagram, Diagrams
from .chains import chain_flag, cube_chain
from .turns import read_and_undo

# Each is a chain of its own to verify.
_MAX_CUBES = 128

_GATES_PER_TEST = 6

# Where a condition holds, with an axis for each qubit. One that plays no part has length 1.
Truth = NDArray[np.bool_]


def cube_check(diagram: Diagram, flag: int) -> list[Operation] | None:
    """Raises the flag on each path to FALSE, or lowers it on each path to TRUE."""
    if (choice := _cheaper_cubes(diagram)) is None:
        return None
    _, cubes, leaf = choice
    if leaf == FALSE:
        return [*_chains(cubes, flag), Measure(flag)]
    return read_and_undo([Gate("x", (flag,)), *_chains(cubes, flag)], flag)


def cube_toggle(diagram: Diagram, flag: int) -> list[Operation] | None:
    """Flips the flag where the diagram holds, up to phases."""
    if (choice := _cheaper_cubes(diagram)) is None:
        return None
    _, cubes, leaf = choice
    return [*_chains(cubes, flag), *[Gate("x", (flag,))] * (leaf == FALSE)]


def _chains(cubes: Sequence[Cube], flag: int) -> list[Operation]:
    return [gate for cube in cubes for gate in chain_flag(cube_chain(cube), flag) or ()]


def table_check(diagram: Diagram, flag: int) -> list[Operation]:
    """As one table, or as several on fewer qubits, such as one for each digit of a function."""
    qubits = sorted(diagram.support)
    states = np.arange(1 << len(qubits)).reshape((2,) * len(qubits))
    truth = diagram.shadow(qubits).holds(states, len(qubits))
    axes = range(truth.ndim)
    choices = [[truth], *(list(_peeled(truth, order)) for order in (axes, axes[::-1]))]
    best = min(choices, key=lambda tables: sum(min(_costs(table)) for table in tables))
    return [step for table in best for step in _flagged(table, qubits, flag)]


def _peeled(truth: Truth, order: Sequence[int]) -> Iterator[Truth]:
    """Tables that all hold just where `truth` does. Each rules out what one qubit adds."""
    left = list(order)
    while not truth.all():
        # A qubit that the others determine goes first.
        axis = max(left, key=lambda axis: int(truth.any(axis).sum()))
        left.remove(axis)
        shadow = _shadow(truth, axis)
        if (wrong := shadow & ~truth).any():
            right = truth
            for other in left:
                fewer_right, fewer_wrong = (_shadow(table, other) for table in (right, wrong))
                if not (fewer_right & fewer_wrong).any():
                    right, wrong = fewer_right, fewer_wrong
            yield min(right, ~wrong, key=lambda table: min(_costs(table)))
        truth = shadow


def _shadow(table: Truth, axis: int) -> Truth:
    return np.asarray(table.any(axis, keepdims=True))


def _costs(table: Truth) -> tuple[float, float]:
    """Roughly, of the walk over its parities and of its cubes."""
    terms = np.flatnonzero(walsh_coefficients(table.ravel().astype(float)))
    walk = len(terms) - 1 + int(np.bitwise_count(terms).max()) - 1
    cubes = _cheaper_cubes(_diagram(table, range(table.ndim)))
    return walk, cubes[0] if cubes else np.inf


def _flagged(table: Truth, qubits: Sequence[int], flag: int) -> list[Operation]:
    walk, cubes = _costs(table)
    if cubes < walk and (check := cube_check(_diagram(table, qubits), flag)):
        return check
    controls = (qubit for qubit, length in zip(qubits, table.shape, strict=True) if length > 1)
    # The closing links would change only the sign of a raised flag.
    gates, _ = parity_walk(
        Multiplexor("ry", (*controls, flag), np.where(table.ravel(), 0, pi)), "cz"
    )
    return [*gates, Measure(flag)]


def _diagram(table: Truth, qubits: Sequence[int]) -> Diagram:
    own = [qubit for qubit, length in zip(qubits, table.shape, strict=True) if length > 1]
    diagrams = Diagrams(own)
    return diagrams.extracted(diagrams.tabulated(own, table.squeeze()))


def _cheaper_cubes(diagram: Diagram) -> tuple[int, list[Cube], int] | None:
    """Their cost, the paths, and the leaf that they lead to."""
    choices = []
    for leaf in FALSE, TRUE:
        if (cubes := diagram.paths(leaf, _MAX_CUBES)) is not None:
            cost = sum(max(_GATES_PER_TEST * len(cube) - 11, 2 * len(cube) - 1) for cube in cubes)
            choices.append((cost * (2 if leaf == TRUE else 1), cubes, leaf))
    return min(choices, default=None)
