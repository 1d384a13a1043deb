"""Large unitaries with fitted brick walls as leaves, in two thirds of Qiskit's gates or fewer."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qasmproq.cores import drain_on_all_cores, one_blas_thread

from ..circuit import Gate, Matrix
from ..instructions import Instruction, Unitary
from ..options import Options
from ..tolerances import ROUNDOFF
from .block_zxz import Leaf, links_between_leaves, split_to_leaves
from .brick_walls import fit_wall, link_count
from .unitaries import unitary_gates

# A leaf on five qubits takes ten times as long as four on four, and saves a ninth of their gates.
_LEAF_WIDTH, _WIDE_LEAF_WIDTH = 4, 5
_MAX_WIDTH_FOR_WIDE_LEAVES = 7

# Each leaf of a chain but the last is fitted only up to a diagonal, which the next one takes in.
# That saves gates, but only separate chains can be fitted at the same time.
_CHAIN_LENGTH = 8

# With this share of zeros, a matrix may have a structure that Qiskit finds and a fit cannot use.
_SPARSE_SHARE = 0.75


def unitary_to_fit(qubits: Sequence[int], matrix: Matrix, options: Options) -> Unitary:
    """Nothing is fitted until the instruction is decomposed."""
    if options.noiseless or len(qubits) < _LEAF_WIDTH:
        return Unitary(tuple(qubits), matrix)
    is_wide = options.level > 1 and len(qubits) <= _MAX_WIDTH_FOR_WIDE_LEAVES
    leaf_width = min(len(qubits), _WIDE_LEAF_WIDTH if is_wide else _LEAF_WIDTH)
    return Unitary(tuple(qubits), matrix, leaf_width)


def set_fits_aside(instructions: Sequence[Instruction]) -> tuple[tuple[Instruction, ...], int]:
    """The instructions that need no fit, and the two-qubit gates that the others will take."""
    unitaries = _to_fit(instructions)
    others = tuple(each for each in instructions if each not in unitaries)
    return others, sum(map(planned_links, unitaries))


def planned_links(unitary: Unitary) -> int:
    """The two-qubit gates for a generic matrix, if each fit converges at its first try."""
    width, leaf_width = len(unitary.qubits), unitary.leaf_width
    leaves = 1 << 2 * (width - leaf_width)
    chains = -(-leaves // _CHAIN_LENGTH)
    return (
        links_between_leaves(width, leaf_width)
        + chains * link_count(leaf_width, up_to_diagonal=False)
        + (leaves - chains) * link_count(leaf_width, up_to_diagonal=True)
    )


def fit_unitaries(instructions: Sequence[Instruction]) -> Sequence[Instruction]:
    """Puts gates in the place of each unitary that asks for a fit."""
    unitaries = _to_fit(instructions)
    if not unitaries:
        return instructions
    with one_blas_thread():
        steps = {unitary: _steps(unitary) for unitary in unitaries}
        chains = [chain for unitary in unitaries for chain in _chains(unitary, steps[unitary])]
        gates_of_leaf = dict(pair for chain in drain_on_all_cores(chains) for pair in chain)
    result: list[Instruction] = []
    for instruction in instructions:
        if isinstance(instruction, Unitary) and instruction.leaf_width:
            for step in steps[instruction]:
                result += gates_of_leaf[step] if isinstance(step, Leaf) else [step]
        else:
            result.append(instruction)
    return result


def _to_fit(instructions: Iterable[Instruction]) -> list[Unitary]:
    return [each for each in instructions if isinstance(each, Unitary) and each.leaf_width]


def _steps(unitary: Unitary) -> Sequence[Leaf | Gate]:
    if np.mean(np.abs(unitary.matrix) < ROUNDOFF) >= _SPARSE_SHARE:
        gates = unitary_gates(unitary)
        if sum(len(gate.qubits) == 2 for gate in gates) <= planned_links(unitary):
            return gates
    return list(split_to_leaves(unitary.matrix, unitary.qubits, unitary.leaf_width))


def _chains(
    unitary: Unitary, steps: Sequence[Leaf | Gate]
) -> Iterator[Iterator[tuple[Leaf, Sequence[Instruction]]]]:
    leaves = [step for step in steps if isinstance(step, Leaf)]
    qubits = unitary.qubits[-unitary.leaf_width :]
    for start in range(0, len(leaves), _CHAIN_LENGTH):
        yield _fit_chain(leaves[start : start + _CHAIN_LENGTH], qubits)


def _fit_chain(
    leaves: Sequence[Leaf], qubits: tuple[int, ...]
) -> Iterator[tuple[Leaf, Sequence[Instruction]]]:
    """A leaf whose fit fails is left to the exact decomposition."""
    owed = nothing = np.ones(1 << len(qubits), dtype=np.complex128)
    for leaf in leaves:
        matrix = leaf.matrix * owed
        wall = fit_wall(matrix, up_to_diagonal=leaf is not leaves[-1])
        owed = wall.diagonal if wall else nothing
        yield leaf, wall.gates(qubits) if wall else [Unitary(qubits, matrix)]
