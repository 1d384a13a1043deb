"""Two-qubit Clifford gates as a search sees them: without signs, and in any local basis."""

from collections.abc import Iterable
from typing import NamedTuple

from ...circuit import Gate, GateName
from ...gates import adjoint
from ...subspace.forms import Stabilizer
from ..proposals import Context, Rotation
from ..structured.clifford_rotation import finished

# A letter's low bit is its X part and its high bit its Z part, so letters multiply by XOR.
X, Z, Y = LETTERS = 1, 2, 3

_TO_Z: dict[int, tuple[GateName, ...]] = {X: ("h",), Z: (), Y: ("sdg", "h")}


class Link(NamedTuple):
    """A CZ in the bases of two letters.

    A Pauli string gains each letter where it anticommutes with the other.
    """

    first: int
    first_letter: int
    second: int
    second_letter: int


def anticommute(letter: int, other: int) -> bool:
    return 0 != letter != other != 0


def rotation_by(links: Iterable[Link], form: Stabilizer, context: Context) -> Rotation | None:
    """The links, and the one-qubit gates that finish once each generator is down to one letter."""
    gates: list[Gate] = []
    for link in links:
        ends = (link.first, link.first_letter), (link.second, link.second_letter)
        turns = [Gate(name, (qubit,)) for qubit, letter in ends for name in _TO_Z[letter]]
        gates += [*turns, Gate("cz", (link.first, link.second)), *map(adjoint, reversed(turns))]
    return finished(form, gates, context)
