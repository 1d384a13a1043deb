"""Writing states as short kets, in the language of predicates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmproq.passes.circuit import Matrix
from qasmproq.results.formats.figures import plural
from qasmproq.simulation.exact.histograms import likeliest_indices

MOST_TERMS = 8
_HALF = 0.5**0.5
_LETTERS = {
    "0": (1, 0),
    "1": (0, 1),
    "+": (_HALF, _HALF),
    "-": (_HALF, -_HALF),
    "r": (_HALF, 1j * _HALF),
    "l": (_HALF, -1j * _HALF),
}
# A product ket stands for a state only if it is that state as far as any verdict can tell.
_SAME = 1e-10
# The weight of a term's size beside that of its error: enough to settle ties, and no more.
_TIE = 1e-6


@dataclass(frozen=True)
class Emphasis:
    """For each basis state, how wrong its amplitude is, and whether it `leads` the ket.

    The amplitude of `anchor` is made positive, so that the right terms of two kets look alike.
    """

    errors: NDArray[np.float64]
    leads: NDArray[np.bool_]
    anchor: int | None = None


def ket(vector: Matrix, digits: int, emphasis: Emphasis | None = None) -> str:
    """A unit vector, as in `0.6|00> - 0.8im|11>`. A long one keeps its worst terms."""
    if letters := _product_letters(vector):
        return f"|{letters}>"
    width, sizes = len(vector).bit_length() - 1, np.abs(vector)
    emphasis = emphasis or Emphasis(np.zeros(len(vector)), np.zeros(len(vector), np.bool_))
    leads, anchor = emphasis.leads, emphasis.anchor
    visible = (sizes > min(0.5 * 10.0**-digits, sizes.max() / 20)) | leads
    ranks = np.where(visible, leads + emphasis.errors + _TIE * sizes, 0)
    indices = sorted(likeliest_indices(ranks, MOST_TERMS), key=lambda i: (not leads[i], i))
    count = int(np.count_nonzero(visible))
    anchor = anchor if anchor is not None and visible[anchor] else min(indices)
    amplitudes = vector[indices] * sizes[anchor] / vector[anchor]
    signs = np.where(amplitudes.real < 0, -1, 1)
    is_even = 1 < count <= MOST_TERMS and np.abs(amplitudes - signs / count**0.5).max() < _SAME
    terms = [
        ("-" * int(sign < 0) if is_even else _coefficient(amplitude, digits)) + f"|{i:0{width}b}>"
        for i, amplitude, sign in zip(indices, amplitudes, signs, strict=True)
    ]
    if count > len(terms):
        terms.append(plural(count - len(terms), "more term"))
    text = " + ".join(terms).replace("+ -", "- ")
    return f"({text})/sqrt({count})" if is_even else text


def tidy_basis(basis: Matrix, errors: NDArray[np.float64] | float = 1.0) -> Iterator[Matrix]:
    """Orthonormal vectors that span the same as the columns, and are close to basis states.

    Those with the largest `errors` come first.
    """
    for _ in range(basis.shape[1]):
        lengths = np.linalg.norm(basis, axis=1)
        ranks = lengths * (errors + _TIE)
        pivot = np.argmax(ranks > 0.999 * ranks.max())
        combination = basis[pivot].conj() / lengths[pivot]
        yield (vector := basis @ combination)
        basis = basis - np.outer(vector, combination.conj())


def _product_letters(vector: Matrix) -> str | None:
    letters = ""
    while len(vector) > 1:
        halves = vector.reshape(2, -1)
        rests = ((letter, np.conj(state) @ halves) for letter, state in _LETTERS.items())
        letter, vector = max(rests, key=lambda pair: float(np.linalg.norm(pair[1])))
        if np.linalg.norm(vector) < 1 - _SAME:
            return None
        letters += letter
    return letters


def _coefficient(amplitude: complex, digits: int) -> str:
    # Among a million terms, the largest may be below 0.001.
    digits = max(digits, 1 - int(np.log10(abs(amplitude))))
    real, imaginary = (_decimal(part, digits) for part in (amplitude.real, amplitude.imag))
    if real and imaginary:
        return f"({real}{'+' if amplitude.imag > 0 else ''}{imaginary}im)"
    return real or f"{imaginary}im"


def _decimal(number: float, digits: int) -> str:
    """Nothing for zero."""
    return f"{number:.{digits}f}".rstrip("0").rstrip(".") if round(number, digits) else ""
