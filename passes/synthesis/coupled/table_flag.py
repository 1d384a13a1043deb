"""Raising a flag on any set of basis states of a few qubits, with gates on coupled pairs."""

from collections.abc import Sequence
from itertools import pairwise
from math import pi

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...circuit import Gate, Measure, Operation, qubits_of
from ...decomposition.multiplexors import parity_walk
from ...decomposition.peephole import simplify
from ...instructions import Multiplexor
from .graphs import Coupling

# The walk takes 2^k steps for k controls.
MAX_CONTROLS = 8
_TARGETS_TRIED = 3

Table = NDArray[np.bool_]


def flag_table(
    zeros: Sequence[int], digits: Sequence[int], fails: Table, coupling: Coupling, spare: int | None
) -> tuple[Operation, ...] | None:
    """Reads `zeros`, then flags each i with `fails[i]` that `digits` spell, on a qubit known as 0.

    None if no qubit is free for the flag, or if too many lie on the way to it.
    """
    readings = tuple(Measure(qubit) for qubit in sorted(zeros))
    if not fails.any():
        return readings
    clean = [*zeros] if spare is None else [spare, *zeros]
    distances = [nx.single_source_shortest_path_length(coupling, digit) for digit in digits]
    targets = sorted(clean, key=lambda qubit: sum(distance[qubit] for distance in distances))
    tests = [
        (*readings, *gates)
        for target in targets[:_TARGETS_TRIED]
        for place in (target, *digits)
        if (gates := _flag_at(place, target, digits, fails, coupling, set(clean)))
    ]
    return min(tests, key=lambda test: sum(len(qubits_of(op)) == 2 for op in test), default=None)


def _flag_at(
    place: int,
    target: int,
    digits: Sequence[int],
    fails: Table,
    coupling: Coupling,
    clean: set[int],
) -> tuple[Operation, ...] | None:
    """The flag qubit travels to `place` and back, since it is cheaper among its controls."""
    path = nx.shortest_path(coupling, target, place)
    if not clean.isdisjoint(path[1:]):
        return None
    way: list[Gate] = []
    for here, there in pairwise(path):
        # Two CX exchange a qubit with a |0>. Reversed, they bring back any flag.
        way += [Gate("cx", (there, here)), Gate("cx", (here, there))]
        digits = [here if digit == there else digit for digit in digits]
    gates = _flag(place, digits, fails, coupling, clean - {target} | {place})
    return (*simplify([*way, *gates, *way[::-1]]), Measure(target)) if gates else None


def _flag(
    target: int, digits: Sequence[int], fails: Table, coupling: Coupling, clean: set[int]
) -> list[Gate] | None:
    """A multiplexed Ry(π).

    Each of its controls is the parity of a path to the target, which CX bring there and take back.
    """
    paths = nx.single_source_shortest_path(coupling, target)
    on_paths = {qubit for digit in digits for qubit in paths[digit][1:]} - clean
    # The last control is the one used most, so it is the nearest.
    controls = sorted(on_paths, key=lambda qubit: (-len(paths[qubit]), qubit))
    if len(controls) > MAX_CONTROLS:
        return None
    values = dict(zip(controls, np.indices((2,) * len(controls)), strict=True))
    index = np.ravel_multi_index([values[digit] for digit in digits], (2,) * len(digits))
    parities = [sum(values.get(qubit, 0) for qubit in paths[end]) % 2 for end in controls]
    angles = np.zeros(index.shape)
    angles[tuple(parities)] = pi * fails[index]
    walk, _ = parity_walk(Multiplexor("ry", (*controls, target), angles.ravel()), "cz")
    gates = []
    for gate in walk:
        if gate.name == "cz":
            path = paths[gate.qubits[0]]
            gather = [Gate("cx", pair) for pair in pairwise(path[:0:-1])]
            gates += [*gather, Gate("cz", (path[1], target)), *gather[::-1]]
        else:
            gates.append(gate)
    return gates
