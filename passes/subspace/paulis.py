"""Signed Pauli strings such as `+XZ_`, and the subspaces that they stabilize."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import stim

from ..echelon import Echelon
from ..factoring.bit_masks import qubits_in
from ..pauli_algebra import Pauli
from .dense import apply_pauli, form_basis
from .forms import Complement, Factor, Form, Image, Stabilizer, Subspace
from .placement import assembled, overlapping_groups
from .rank import ROUNDOFF
from .rows import Rows, nothing, state_array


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
    echelon = _echelon((), width)
    generators = [pauli for pauli in map(Pauli.parse, paulis) if echelon.add(pauli)]
    if any(product.negative for product in echelon.cleared):
        return nothing(width)
    supports = [qubits_in(generator.support, width) for generator in generators]
    factors = []
    for group in overlapping_groups(supports):
        qubits = sorted({qubit for index in group for qubit in supports[index]})
        own = [generators[index] for index in group]
        if len(qubits) < width:
            places = {width - 1 - qubit: bit for bit, qubit in enumerate(reversed(qubits))}
            own = [generator.moved(places) for generator in own]
        factors.append(Factor(tuple(qubits), Stabilizer(len(qubits), own)))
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
    if len(first) != len(second):
        return None
    echelon = _echelon(first, len(first[0]) - 1)
    agreed, opposed = [], []
    for pauli in second:
        rest = echelon.reduced(Pauli.parse(pauli))
        if rest.support:
            return None
        if rest.negative:
            opposed.append(stim.PauliString(pauli))
        else:
            agreed.append(pauli)
    return agreed + [str(left * right) for left, right in pairwise(opposed)]


def pauli_times(text: str, rows: Rows) -> Rows:
    pauli = Pauli.parse(text)
    odd = np.bitwise_count(rows.states & pauli.z).astype(np.int64) & 1
    phases = pauli.phase * (1 - 2 * odd)
    states = state_array(rows.states ^ pauli.x, rows.width)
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
            if np.abs(apply_pauli(Pauli.parse(pauli), column) - column).max() < ROUNDOFF:
                return [pauli]
    return None


def _echelon(paulis: Iterable[str], width: int) -> Echelon[Pauli]:
    return Echelon(map(Pauli.parse, paulis), lambda pauli: pauli.x << width | pauli.z, Pauli.times)


def _support(pauli: str) -> list[int]:
    return [letter.start() - 1 for letter in re.finditer("[XYZ]", pauli)]


def _moved(pauli: str, position: dict[int, int], width: int) -> str:
    letters = ["_"] * width
    for qubit in _support(pauli):
        letters[position[qubit]] = pauli[1 + qubit]
    return pauli[0] + "".join(letters)
