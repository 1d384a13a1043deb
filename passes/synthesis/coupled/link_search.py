"""Fitting circuits whose links lie on coupled pairs, by rising count, until one meets a goal."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...circuit import Gate, Matrix
from ...decomposition.one_qubit_gates import gates_for_matrix
from ..dense.cuts import covers_every_cut, is_generic, projector_ranks
from ..dense.layouts import Layout, Pair
from ..dense.least_squares import fit
from ..dense.link_patterns import brick_links, covering_links, generic_link_count, read_qubits
from .graphs import Coupling, error_of, sound_edges

# A fit of this many equations takes seconds, and its time grows with their cube.
MAX_EQUATIONS = 1280

# Above this many a fit starts with spare links, which make its first try succeed, and sooner.
_THOROUGH_EQUATIONS = 100
_SPARE_SHARE = 0.04
_COUNTS_TRIED = 8
_PATIENCE = 15

# A short circuit that exists is found in few steps. On more qubits, random starts miss it.
_SHORT_PATIENCE = 4
_MAX_SHORT_WIDTH, _MAX_SHORT_COUNT = 5, 8
_ALWAYS_SHORT_WIDTH = 3
_MAX_ENUMERATED = 9


@dataclass(frozen=True, eq=False)
class Goal:
    """To take `basis` into the first `room` basis states, with gates on the edges of `coupling`."""

    basis: Matrix
    room: int
    coupling: Coupling

    @property
    def width(self) -> int:
        return len(self.coupling)

    @property
    def rank(self) -> int:
        return int(self.basis.shape[1])

    @property
    def equations(self) -> int:
        return 2 * self.rank * (len(self.basis) - self.room)


@dataclass(frozen=True)
class _Attempt:
    goal: Goal
    links: Sequence[Pair]
    patience: int


def fit_any(goals: Sequence[Goal], to_beat: float, level: int) -> tuple[Goal, list[Gate]] | None:
    """The goal that is met with the fewest links, if those are under `to_beat`, and its gates."""
    if (first := goals[0]).width == 1:
        return first, gates_for_matrix(np.linalg.svd(first.basis)[0].conj().T, 0)
    rng = np.random.default_rng(0)
    tries = 8 if level > 1 else 2
    searches = [_short_attempts(goal, tries, rng) for goal in goals]
    searches.append(_generic_attempts(first, tries, rng))
    for attempt in heapq.merge(*searches, key=lambda attempt: len(attempt.links)):
        if len(attempt.links) >= to_beat:
            break
        goal, layout = attempt.goal, Layout(attempt.goal.width, attempt.links)
        turns = fit(layout, goal.basis, goal.room, layout.random_turns(rng), attempt.patience)
        if turns is not None:
            return goal, layout.gates(turns)
    return None


def _generic_attempts(goal: Goal, tries: int, rng: np.random.Generator) -> Iterator[_Attempt]:
    """Brick walls with as many parameters as any subspace needs, and then more."""
    first = max(generic_link_count(goal.width, goal.rank, goal.room), 1)
    stride = 1
    if goal.equations > _THOROUGH_EQUATIONS:
        stride = round(_SPARE_SHARE * first)
        first += stride
    pairs, read = sound_edges(goal.coupling), read_qubits(goal.width, goal.room)
    for count in range(first, first + _COUNTS_TRIED * stride, stride):
        for _ in range(tries if stride == 1 else tries // 2):
            yield _Attempt(goal, brick_links(pairs, read, count, rng), _PATIENCE)


def _short_attempts(goal: Goal, tries: int, rng: np.random.Generator) -> Iterator[_Attempt]:
    """Patterns too short for a generic subspace, which may still serve this one."""
    if goal.width > _MAX_SHORT_WIDTH:
        return
    ranks = projector_ranks(goal.basis)
    if goal.width > _ALWAYS_SHORT_WIDTH and is_generic(ranks):
        return
    # The cuts bound the links only where the image is a product: some qubits 0, the others free.
    is_bounded = goal.rank == goal.room and goal.room.bit_count() == 1
    pairs = sorted(goal.coupling.edges, key=lambda pair: error_of(goal.coupling, pair))
    read = read_qubits(goal.width, goal.room)
    generic = max(generic_link_count(goal.width, goal.rank, goal.room), 1)
    for count in range(min(generic, _MAX_SHORT_COUNT + 1)):
        patterns: list[Sequence[Pair]] = []
        if len(pairs) ** count <= _MAX_ENUMERATED:
            patterns += product(pairs, repeat=count)
            patterns *= tries if is_bounded else tries // 2
        else:
            for _ in range(tries):
                patterns.append(brick_links(pairs, read, count, rng))
                cover = covering_links(pairs, ranks, rng)
                if is_bounded and count - 2 <= len(cover) <= count:
                    cover += [pairs[at] for at in rng.choice(len(pairs), count - len(cover))]
                    patterns.append([cover[at] for at in rng.permutation(count)])
        for links in patterns:
            if not is_bounded or covers_every_cut(links, ranks):
                yield _Attempt(goal, links, _SHORT_PATIENCE)
