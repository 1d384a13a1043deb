"""Measuring whether the state lies among the first r basis states, with gates on coupled pairs."""

from collections.abc import Iterator
from itertools import pairwise
from math import pi

import networkx as nx
import numpy as np

from ...circuit import Gate, Measure, Operation, qubits_of
from ...decomposition.multiplexors import parity_walk
from ...decomposition.peephole import simplify
from ...instructions import Multiplexor
from ..dense.link_patterns import read_qubits
from .graphs import Coupling

# The walk takes 2^k steps for k controls.
_MAX_CONTROLS = 8
_TARGETS_TRIED = 4


def flag_index_bound(
    order: tuple[int, ...], rank: int, coupling: Coupling, spare: int | None
) -> tuple[Operation, ...] | None:
    """The test of `measure_index_bound`, on the edges of `coupling`, which includes `spare`.

    None if no qubit is free for the flag, or if the comparison involves too many qubits.
    """
    leading = len(order) - (rank - 1).bit_length()
    zeros = sorted(order[:leading])
    readings = tuple(Measure(qubit) for qubit in zeros)
    if rank.bit_count() == 1:
        return readings
    digits = order[leading : read_qubits(len(order), rank)]
    clean = zeros if spare is None else [spare, *zeros]
    distances = [nx.single_source_shortest_path_length(coupling, digit) for digit in digits]
    targets = sorted(clean, key=lambda qubit: sum(distance[qubit] for distance in distances))
    bound = rank // (rank & -rank)
    tests = [
        (*readings, *simplify(gates), Measure(target))
        for target in targets[:_TARGETS_TRIED]
        for gates in _flags(digits, bound, target, coupling, set(clean))
    ]
    return min(tests, key=lambda test: sum(len(qubits_of(op)) == 2 for op in test), default=None)


def _flags(
    digits: tuple[int, ...], bound: int, target: int, coupling: Coupling, clean: set[int]
) -> Iterator[list[Gate]]:
    """With the flag raised where it is, or after it has changed places with a neighbour."""
    if gates := _flag(digits, bound, target, coupling, clean):
        yield gates
    for neighbour in coupling[target]:
        if neighbour not in clean:
            moved = tuple(target if digit == neighbour else digit for digit in digits)
            if gates := _flag(moved, bound, neighbour, coupling, clean - {target}):
                # Two CX exchange a qubit with a |0>. Reversed, they bring back any flag.
                exchange = [Gate("cx", (neighbour, target)), Gate("cx", (target, neighbour))]
                yield [*exchange, *gates, *exchange[::-1]]


def _flag(
    digits: tuple[int, ...], bound: int, target: int, coupling: Coupling, clean: set[int]
) -> list[Gate] | None:
    """A multiplexed Ry(π) where `digits` spell `bound` or more.

    Each of its controls is the parity of a path to the target, which CX bring there and take back.
    """
    paths = nx.single_source_shortest_path(coupling, target)
    on_paths = {qubit for digit in digits for qubit in paths[digit][1:]} - clean
    # The last control is the one used most, so it is the nearest.
    controls = sorted(on_paths, key=lambda qubit: (-len(paths[qubit]), qubit))
    if len(controls) > _MAX_CONTROLS:
        return None
    values = dict(zip(controls, np.indices((2,) * len(controls)), strict=True))
    index = np.ravel_multi_index([values[digit] for digit in digits], (2,) * len(digits))
    parities = [sum(values.get(qubit, 0) for qubit in paths[end]) % 2 for end in controls]
    angles = np.zeros(index.shape)
    angles[tuple(parities)] = pi * (index >= bound)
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
