"""Moving sets of basis states around with X and CX. A state is a row of booleans."""

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate
from ..instructions import Cube

Bits = NDArray[np.bool_]


def bits_of(states: tuple[int, ...], width: int) -> Bits:
    return np.array([[digit == "1" for digit in f"{state:0{width}b}"] for state in states])


def indices_of(bits: Bits) -> list[int]:
    return [int("0" + "".join("01"[bit] for bit in row), 2) for row in bits.tolist()]


def fan_out(bits: Bits, control: int, targets: list[int]) -> list[Gate]:
    """CX from `control` to each target. Updates `bits`."""
    bits[:, targets] ^= bits[:, [control]]
    return [Gate("cx", (control, target)) for target in targets]


def compress(bits: Bits) -> tuple[list[Gate], list[int], list[int]]:
    """Gathers s states on at most s − 1 qubits, by Gaussian elimination. Updates `bits`.

    Returns the gates, the qubits that they leave at 0, and the others.
    """
    gates = [Gate("x", (qubit,)) for qubit in np.flatnonzero(bits[0]).tolist()]
    bits ^= bits[0].copy()
    kept = np.zeros(bits.shape[1], dtype=np.bool_)
    for row in bits:
        if new := np.flatnonzero(row & ~kept).tolist():
            gates += fan_out(bits, new[-1], new[:-1])
            kept[new[-1]] = True
    return gates, np.flatnonzero(~kept).tolist(), np.flatnonzero(kept).tolist()


def isolate_pair(bits: Bits, first: int, second: int) -> tuple[list[Gate], int, Cube]:
    """Makes two rows differ in one qubit only. Updates `bits`.

    Returns the gates, that qubit, and a small cube that holds the pair and no other row.
    """
    target, *others = np.flatnonzero(bits[first] != bits[second]).tolist()
    gates = fan_out(bits, target, others)
    differences = np.delete(bits, [first, second], axis=0) != bits[first]
    differences[:, target] = False
    cube = []
    while len(differences):
        control = int(differences.sum(axis=0).argmax())
        cube.append((control, int(bits[first, control])))
        differences = differences[~differences[:, control]]
    return gates, target, tuple(cube)
