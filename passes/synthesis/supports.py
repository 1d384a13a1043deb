"""Moving sets of basis states around with X and CX. A state is a row of booleans."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate
from ..factoring.bit_masks import set_bits
from ..instructions import Cube

BitMatrix = NDArray[np.bool_]


def bits_of(states: tuple[int, ...], width: int) -> BitMatrix:
    size = (width + 7) // 8
    packed = np.frombuffer(b"".join(state.to_bytes(size) for state in states), dtype=np.uint8)
    return np.unpackbits(packed.reshape(len(states), size), axis=1)[:, -width:].astype(np.bool_)


def indices_of(bits: BitMatrix) -> list[int]:
    return [int("0" + "".join("01"[bit] for bit in row), 2) for row in bits.tolist()]


def compress(bits: BitMatrix) -> tuple[list[Gate], list[int], list[int]]:
    """Gathers s states on at most s − 1 qubits, by Gaussian elimination. Updates `bits`.

    Returns the gates, the qubits that they leave at 0, and the others.
    """
    gates = [Gate("x", (qubit,)) for qubit in np.flatnonzero(bits[0]).tolist()]
    bits ^= bits[0].copy()
    echelon, pivots = bits.copy(), {}
    for index, row in enumerate(echelon):
        if row.any():
            pivot = int(np.flatnonzero(row)[-1])
            others = np.flatnonzero(echelon[:, pivot])
            echelon[others[others != index]] ^= row
            pivots[pivot] = index
    gates += clear_columns({p: np.flatnonzero(echelon[at]).tolist() for p, at in pivots.items()})
    zeros = [qubit for qubit in range(bits.shape[1]) if qubit not in pivots]
    bits[:, zeros] = False
    return gates, zeros, sorted(pivots)


def clear_columns(rows: dict[int, list[int]]) -> list[Gate]:
    """CX that leave only the pivots of a reduced echelon form, given as each pivot's row of ones.

    Equal columns clear one another in a tree, so a GHZ state takes logarithmic depth. Each column
    left is cleared from the pivots, and from one other column if that saves gates.
    """
    columns: defaultdict[int, int] = defaultdict(int, dict.fromkeys(rows, 0))
    for pivot, qubits in rows.items():
        for qubit in qubits:
            columns[qubit] |= 1 << pivot
    twins: defaultdict[int, list[int]] = defaultdict(list)
    for qubit, column in columns.items():
        twins[column].append(qubit)
    gates = []
    for group in twins.values():
        while len(group) > 1:
            gates += [Gate("cx", pair) for pair in zip(group[::2], group[1::2], strict=False)]
            del group[1::2]
    remaining = {column: qubit for column, (qubit,) in twins.items() if qubit not in rows}
    for column in sorted(remaining, key=int.bit_count, reverse=True):
        target = remaining.pop(column)
        nearest = min(remaining, key=lambda other: (other ^ column).bit_count(), default=0)
        if (nearest ^ column).bit_count() + 1 < column.bit_count():
            gates.append(Gate("cx", (remaining[nearest], target)))
            column ^= nearest
        gates += [Gate("cx", (pivot, target)) for pivot in set_bits(column)]
    return gates


def isolate_pair(bits: BitMatrix, first: int, second: int) -> tuple[list[Gate], int, Cube]:
    """Makes two rows differ in one qubit only. Updates `bits`.

    Returns the gates, that qubit, and a small cube that holds the pair and no other row.
    """
    target, *others = np.flatnonzero(bits[first] != bits[second]).tolist()
    gates = [Gate("cx", (target, other)) for other in others]
    bits[:, others] ^= bits[:, [target]]
    differences = np.delete(bits, [first, second], axis=0) != bits[first]
    differences[:, target] = False
    cube = []
    while len(differences):
        control = int(differences.sum(axis=0).argmax())
        cube.append((control, int(bits[first, control])))
        differences = differences[~differences[:, control]]
    return gates, target, tuple(cube)
