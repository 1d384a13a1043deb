"""Signed Pauli strings such as `+XZ_`, and the subspaces that they stabilize."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import stim

from .dense import apply_pauli, form_basis
from .forms import Complement, Factor, Form, Image, Stabilizer, Subspace
from .placement import assembled, overlapping_groups
from .rank import ROUNDOFF
from .rows import Rows, nothing, state_array

_FLIPS = str.maketrans("_XYZ", "0110")
_SIGNS = str.maketrans("_XYZ", "0011")

_Pivots = dict[int, tuple[int, int, int]]


def anticommuting_pair(paulis: Sequence[str]) -> tuple[int, int] | None:
    """The indices of the first string that anticommutes with an earlier one, earlier one first."""
    # For each qubit and letter, the set of strings so far that have it there, as bits.
    holders: dict[tuple[int, str], int] = {}
    for index, pauli in enumerate(paulis):
        clashes = 0
        for qubit in _support(pauli):
            letter = pauli[1 + qubit]
            for other in "XYZ".replace(letter, ""):
                clashes ^= holders.get((qubit, other), 0)
            holders[qubit, letter] = holders.get((qubit, letter), 0) | 1 << index
        if clashes:
            return (clashes & -clashes).bit_length() - 1, index
    return None


def stabilized_by(paulis: Sequence[str]) -> Subspace:
    """The joint +1 eigenspace of commuting strings, which has rank 0 if they generate −1."""
    width = len(paulis[0]) - 1
    if (generators := _independent(paulis, width)) is None:
        return nothing(width)
    supports = [_support(generator) for generator in generators]
    factors = []
    for group in overlapping_groups(supports):
        qubits = sorted({qubit for index in group for qubit in supports[index]})
        position = {qubit: index for index, qubit in enumerate(qubits)}
        narrowed = tuple(_moved(generators[index], position, len(qubits)) for index in group)
        factors.append(Factor(tuple(qubits), Stabilizer(len(qubits), narrowed)))
    return assembled(width, factors)


def generators_of(factors: Iterable[Factor], width: int) -> list[str] | None:
    """The generators of all `factors` on `width` qubits, if each is plainly a stabilizer."""
    generators = []
    for factor in factors:
        if (own := _plain_generators(factor.form)) is None:
            return None
        position = dict(enumerate(factor.qubits))
        generators += [_moved(generator, position, width) for generator in own]
    return generators


def stabilizer_union(first: Sequence[str], second: Sequence[str]) -> list[str] | None:
    """The generators of the span of two spaces, if their groups differ in signs only.

    The elements on which they agree then make a subgroup of half the size.
    """
    width = len(first[0]) - 1
    if len(first) != len(second):
        return None
    pivots: _Pivots = {}
    for pauli in first:
        lead, row = _reduced(pauli, pivots, width)
        pivots[lead] = row
    agreed, opposed = [], []
    for pauli in second:
        lead, (_, _, turns) = _reduced(pauli, pivots, width)
        if lead:
            return None
        if turns:
            opposed.append(stim.PauliString(pauli))
        else:
            agreed.append(pauli)
    return agreed + [str(left * right) for left, right in pairwise(opposed)]


def pauli_times(pauli: str, rows: Rows) -> Rows:
    flips, signs, quarter_turns = _symplectic(pauli)
    odd = np.bitwise_count(rows.states & signs).astype(np.int64) & 1
    phases = 1j**quarter_turns * (1 - 2 * odd)
    states = state_array(rows.states ^ flips, rows.width)
    return Rows(rows.width, states, phases[:, None] * rows.amplitudes)


def _plain_generators(form: Form) -> Sequence[str] | None:
    if isinstance(form, Stabilizer):
        return form.generators
    if isinstance(form, Complement):
        inner = generators_of(form.inner.factors, form.width)
        if inner is None or len(inner) != 1:
            return None
        return [("-" if inner[0][0] == "+" else "+") + inner[0][1:]]
    if form.width == 1 and not isinstance(form, Image):
        column = form_basis(form)
        for pauli in ("+Z", "-Z", "+X", "-X", "+Y", "-Y"):
            if np.abs(apply_pauli(pauli, column) - column).max() < ROUNDOFF:
                return [pauli]
    return None


def _independent(paulis: Sequence[str], width: int) -> list[str] | None:
    """The strings that are no product of earlier ones, or None if some product is −1."""
    pivots: _Pivots = {}
    kept = []
    for pauli in paulis:
        lead, (flips, signs, turns) = _reduced(pauli, pivots, width)
        if lead:
            pivots[lead] = flips, signs, turns
            kept.append(pauli)
        elif turns:
            return None
    return kept


def _reduced(pauli: str, pivots: _Pivots, width: int) -> tuple[int, tuple[int, int, int]]:
    """The leading bit and the symplectic form of what `pivots` leave of a string."""
    flips, signs, turns = _symplectic(pauli)
    while (lead := (flips << width | signs).bit_length()) in pivots:
        other_flips, other_signs, other_turns = pivots[lead]
        turns += other_turns + 2 * (signs & other_flips).bit_count()
        flips, signs = flips ^ other_flips, signs ^ other_signs
    return lead, (flips, signs, turns % 4)


def _symplectic(pauli: str) -> tuple[int, int, int]:
    """The x, z and k for which the string is i^k X^x Z^z."""
    letters = pauli[1:]
    turns = letters.count("Y") + 2 * (pauli[0] == "-")
    return int(letters.translate(_FLIPS), 2), int(letters.translate(_SIGNS), 2), turns % 4


def _support(pauli: str) -> list[int]:
    return [letter.start() - 1 for letter in re.finditer("[XYZ]", pauli)]


def _moved(pauli: str, position: dict[int, int], width: int) -> str:
    letters = ["_"] * width
    for qubit in _support(pauli):
        letters[position[qubit]] = pauli[1 + qubit]
    return pauli[0] + "".join(letters)
