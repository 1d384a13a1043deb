"""A beam search over the links on coupled pairs, for a small stabilizer group.

It keeps every element of the group, and prefers those circuits after which many are cheap to fold.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...pauli_algebra import Pauli
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from .graphs import Coupling, error_of, misread_of
from .pauli_links import LETTERS, Link, anticommute, rotation_by

Masks = NDArray[np.intp]

# Tables have an entry for each set of qubits, and each group in the beam one for each element.
_MAX_WIDTH, _MAX_GENERATORS = 16, 12

# How many elements are scored at each depth, which sets the width of the beam.
_WORK = 150_000
_LONGER_WORK = 8
_NARROWEST, _WIDEST = 2, 24

# An element counts this much less for each gate that it takes to fold.
_DECAY = 0.65

# For each place in the beam, this many groups have their cheapest generators worked out.
_SHORTLIST = 6

_LETTER_PAIRS = list(product(LETTERS, repeat=2))


def clifford_search(form: Form, coupling: Coupling, context: Context) -> Rotation | None:
    if not isinstance(form, Stabilizer) or form.width > _MAX_WIDTH:
        return None
    to_beat = context.gates_to_beat()
    # No tree has fewer edges than one for each qubit but the first.
    if len(form.generators) > _MAX_GENERATORS or to_beat < form.width:
        return None
    links = _search(form, coupling, to_beat, _LONGER_WORK if context.options.level > 1 else 1)
    return None if links is None else rotation_by(links, form, context)


def _search(form: Stabilizer, coupling: Coupling, to_beat: float, effort: int) -> list[Link] | None:
    moves = [Link(a, own, b, other) for a, b in coupling.edges for own, other in _LETTER_PAIRS]
    move_errors = np.array([error_of(coupling, (move.first, move.second)) for move in moves])
    costs = _folding_costs(coupling)
    # Random last digits tell groups apart, unless they differ only by one-qubit gates.
    worth = _DECAY**costs * (1 + 1e-9 * np.random.default_rng(0).random(len(costs)))
    groups = _elements(form)[None, :]
    beam = effort * int(np.clip(_WORK // (groups.size * len(moves)), _NARROWEST, _WIDEST))
    circuits: list[list[Link]] = [[]]
    errors = np.zeros(1)
    seen: set[float] = set()
    while circuits and len(circuits[0]) + 1 < min(to_beat, form.width**2):
        scores = np.hstack([_scores(groups, edge, worth) for edge in coupling.edges]).ravel()
        totals = (errors[:, None] + move_errors).ravel()
        kept = _best_new(scores, totals, seen, _SHORTLIST * beam)
        parents, chosen = np.divmod(kept, len(moves))
        steps = [(parent, moves[move]) for parent, move in zip(parents, chosen, strict=True)]
        groups = np.array([_after(groups[parent], move) for parent, move in steps])
        if not steps:
            break
        left = _cheapest_basis(costs[_supports(groups)])
        if len(done := np.flatnonzero(left == 0)):
            misreads = [_misreads(groups[at], coupling) for at in done]
            parent, move = steps[done[(totals[kept[done]] + misreads).argmin()]]
            return [*circuits[parent], move]
        best = np.argsort(left, kind="stable")[:beam]
        circuits = [[*circuits[steps[at][0]], steps[at][1]] for at in best]
        groups, errors = groups[best], totals[kept[best]]
    return None


def _best_new(
    scores: NDArray[np.float64], errors: NDArray[np.float64], seen: set[float], count: int
) -> Masks:
    """The best scores that are not in `seen`, each by its way of least error. Adds them there."""
    rounded = scores.round(12)
    kept: list[int] = []
    for index in np.lexsort((errors, -rounded)).tolist():
        if len(kept) == count:
            break
        if (score := float(rounded[index])) not in seen:
            seen.add(score)
            kept.append(index)
    return np.array(kept, dtype=np.intp)


def _cheapest_basis(costs: Masks) -> Masks:
    """The least total cost of generators for each row's group. Taking the cheapest is optimal."""
    rows, indices = np.arange(len(costs))[:, None], np.arange(costs.shape[1])
    spanned = np.tile(indices == 0, (len(costs), 1))
    total = np.zeros((len(costs), 1), dtype=np.intp)
    for _ in range(costs.shape[1].bit_length() - 1):
        cheapest = np.where(spanned, 2 * _MAX_WIDTH, costs).argmin(axis=1, keepdims=True)
        total += costs[rows, cheapest]
        spanned |= spanned[rows, indices ^ cheapest]
    return total[:, 0]


def _misreads(elements: Masks, coupling: Coupling) -> float:
    """Of the qubits that are read, once the group is down to single letters."""
    read = int(np.bitwise_or.reduce(_supports(elements)))
    return sum(misread_of(coupling, qubit) for qubit in coupling if read >> qubit & 1)


def _elements(form: Stabilizer) -> Masks:
    """Bit q is the X part on qubit q, and the Z parts follow `_MAX_WIDTH` bits higher."""
    elements = np.zeros(1, dtype=np.intp)
    for generator in form.generators:
        pauli = Pauli.parse("+" + generator[:0:-1])
        elements = np.concatenate([elements, elements ^ (pauli.x | pauli.z << _MAX_WIDTH)])
    return elements


def _supports(elements: Masks) -> Masks:
    return (elements | elements >> _MAX_WIDTH) & ((1 << _MAX_WIDTH) - 1)


def _letters(elements: Masks, qubit: int) -> Masks:
    return (elements >> qubit & 1) | (elements >> (_MAX_WIDTH + qubit) & 1) << 1


def _after(elements: Masks, link: Link) -> Masks:
    ends = (link.first, link.first_letter), (link.second, link.second_letter)
    result = elements.copy()
    for (qubit, letter), (other, other_letter) in (ends, ends[::-1]):
        there = _letters(elements, other)
        gain = ((letter & 1) | (letter >> 1) << _MAX_WIDTH) << qubit
        result[(there != 0) & (there != other_letter)] ^= gain
    return result


def _scores(
    groups: Masks, edge: tuple[int, int], worth: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The worth of each group after each link on `edge`."""
    a, b = edge
    elsewhere = _supports(groups) & ~(1 << a | 1 << b)
    pairs = 4 * _letters(groups, a) + _letters(groups, b) + 16 * np.arange(len(groups))[:, None]
    # What the elements with each pair of letters are worth, by which of the two stay letters.
    sums = [
        np.bincount(pairs.ravel(), worth[elsewhere | kept].ravel(), 16 * len(groups))
        for kept in (0, 1 << b, 1 << a, 1 << a | 1 << b)
    ]
    table = np.reshape(sums, (4, len(groups), 16)).transpose(1, 0, 2)
    return np.asarray(table[:, _KEPT_LETTERS, np.arange(16)].sum(axis=-1))


_KEPT_LETTERS = np.array(
    [
        [
            2 * bool(a ^ own * anticommute(b, other)) + bool(b ^ other * anticommute(a, own))
            for a, b in product(range(4), repeat=2)
        ]
        for own, other in _LETTER_PAIRS
    ]
)


def _folding_costs(coupling: Coupling) -> Masks:
    """For each set of qubits, the gates that fold letters on them along their Steiner tree."""
    sets = np.arange(1 << len(coupling))
    neighbours = np.zeros_like(sets)
    for qubit in coupling:
        neighbours[sets >> qubit & 1 == 1] |= sum(1 << other for other in coupling[qubit])
    reached = sets & -sets
    for _ in coupling:
        reached |= neighbours[reached] & sets
    sizes = np.bitwise_count(sets).astype(np.intp)
    trees = np.where(reached == sets, sizes, len(coupling))
    for qubit in coupling:
        trees = np.minimum(trees, trees[sets | 1 << qubit])
    return np.asarray(2 * trees - sizes - 1)
