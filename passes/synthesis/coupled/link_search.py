"""Fitting circuits whose links lie on coupled pairs, by rising count, until one meets a goal."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from ...circuit import Gate, Matrix
from ...decomposition.one_qubit_gates import gates_for_matrix
from ...subspace.forms import Dense
from ..dense.cuts import covers_every_cut, is_generic, projector_ranks
from ..dense.layouts import Layout, Pair
from ..dense.least_squares import fit
from ..dense.link_patterns import brick_links, covering_links, generic_link_count, read_qubits
from .graphs import SHORTCUT_SLACK, Coupling, sound_edges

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


@dataclass(frozen=True)
class Goal:
    """To take `form` into the first `room` basis states, with links on `pairs`.

    A long circuit keeps to the `sound_pairs`. Error rates are left out, so that places of the same
    shape on a device share their fits.
    """

    form: Dense
    room: int
    pairs: tuple[Pair, ...]
    sound_pairs: tuple[Pair, ...]

    @classmethod
    def on(cls, coupling: Coupling, basis: Matrix, room: int) -> "Goal":
        return cls(Dense(basis), room, sound_edges(coupling, SHORTCUT_SLACK), sound_edges(coupling))

    @property
    def equations(self) -> int:
        return 2 * self.form.rank * ((1 << self.form.width) - self.room)


@dataclass(frozen=True)
class _Attempt:
    goal: Goal
    links: tuple[Pair, ...]
    patience: int


def fit_any(goals: Sequence[Goal], to_beat: float, level: int) -> tuple[Goal, list[Gate]] | None:
    """The goal that is met with the fewest links, if those are under `to_beat`, and its gates."""
    if (first := goals[0]).form.width == 1:
        return first, gates_for_matrix(np.linalg.svd(first.form.basis)[0].conj().T, 0)
    rng = np.random.default_rng(0)
    tries = 8 if level > 1 else 2
    searches = [_short_attempts(goal, tries, rng) for goal in goals]
    searches.append(_generic_attempts(first, tries, rng))
    attempts = heapq.merge(*searches, key=lambda attempt: len(attempt.links))
    for seed, attempt in enumerate(attempts):
        if len(attempt.links) >= to_beat:
            break
        if (gates := _fitted(attempt, seed)) is not None:
            return attempt.goal, list(gates)
    return None


@lru_cache(maxsize=2048)
def _fitted(attempt: _Attempt, seed: int) -> tuple[Gate, ...] | None:
    form, room = attempt.goal.form, attempt.goal.room
    layout = Layout(form.width, attempt.links)
    start = layout.random_turns(np.random.default_rng(seed))
    turns = fit(layout, form.basis, room, start, attempt.patience)
    return None if turns is None else tuple(layout.gates(turns))


def _generic_attempts(goal: Goal, tries: int, rng: np.random.Generator) -> Iterator[_Attempt]:
    """Brick walls with as many parameters as any subspace needs, and then more."""
    first = max(generic_link_count(goal.form.width, goal.form.rank, goal.room), 1)
    stride = 1
    if goal.equations > _THOROUGH_EQUATIONS:
        stride = round(_SPARE_SHARE * first)
        first += stride
    pairs, read = goal.sound_pairs, read_qubits(goal.form.width, goal.room)
    for count in range(first, first + _COUNTS_TRIED * stride, stride):
        for _ in range(tries if stride == 1 else tries // 2):
            yield _Attempt(goal, tuple(brick_links(pairs, read, count, rng)), _PATIENCE)


def _short_attempts(goal: Goal, tries: int, rng: np.random.Generator) -> Iterator[_Attempt]:
    """Patterns too short for a generic subspace, which may still serve this one."""
    if goal.form.width > _MAX_SHORT_WIDTH:
        return
    ranks = projector_ranks(goal.form.basis)
    if goal.form.width > _ALWAYS_SHORT_WIDTH and is_generic(ranks):
        return
    # The cuts bound the links only where the image is a product: some qubits 0, the others free.
    is_bounded = goal.form.rank == goal.room and goal.room.bit_count() == 1
    pairs, read = goal.pairs, read_qubits(goal.form.width, goal.room)
    generic = max(generic_link_count(goal.form.width, goal.form.rank, goal.room), 1)
    for count in range(min(generic, _MAX_SHORT_COUNT + 1)):
        patterns: list[Sequence[Pair]] = []
        if len(pairs) ** count <= _MAX_ENUMERATED:
            patterns += product(pairs, repeat=count)
            patterns *= tries if is_bounded else tries // 2
        else:
            # A brick wall may start on either of two layers, so it gets more tries.
            patterns += (brick_links(pairs, read, count, rng) for _ in range(2 * tries))
            for _ in range(tries):
                cover = covering_links(pairs, ranks, rng)
                if is_bounded and count - 2 <= len(cover) <= count:
                    cover += [pairs[at] for at in rng.choice(len(pairs), count - len(cover))]
                    patterns.append([cover[at] for at in rng.permutation(count)])
        for links in patterns:
            if not is_bounded or covers_every_cut(links, ranks):
                yield _Attempt(goal, tuple(links), _SHORT_PATIENCE)
