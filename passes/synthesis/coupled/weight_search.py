"""Weight classes on up to 8 qubits, by a beam search for a short network of CX on coupled pairs."""

from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...plan import Stage
from ...subspace.forms import Form, Weight
from ..proposals import Context
from .graphs import SHORTCUT_SLACK, Coupling, error_of, renumbered, sound_edges
from .weight_network import WeightNetwork, later_rounds, link_count

Integers = NDArray[np.int64]
Edges = tuple[tuple[int, int, float], ...]

# Wider classes take too long, and the search then finds no better than `weight_spreading`.
_MAX_WIDTH = 8

# Networks compete only with those that have come equally far, so that one that prepares survives.
_KEPT_PER_MILESTONE = 150
_MAX_LAG = 4

# `weight_spreading` takes about this many a qubit for the total, and for each round after it.
_LINKS_FOR_TOTAL, _LINKS_PER_ROUND = 4, 2
_NONE = -1

# The phases of a network. Its last round, if there are two, is the mirror image of the first.
_BEFORE_TOTAL, _BEFORE_ROUND, _IN_ROUND, _AFTER_ROUND = range(4)


@dataclass(frozen=True)
class _Networks:
    """Networks of equal length, one a row. `visited` has a bit for each term of the round.

    Each is the one at `parent` in the beam before, with one more `link`. After that it may have
    `opened` the round on a qubit.
    """

    parities: Integers
    phase: Integers
    visited: Integers
    error: NDArray[np.float64]
    parent: Integers
    link: Integers
    opened: Integers

    def select(self, rows: Integers) -> "_Networks":
        return _Networks(*(getattr(self, field.name)[rows] for field in fields(self)))


def weight_search(form: Form, coupling: Coupling, context: Context) -> Stage | None:
    if not isinstance(form, Weight) or not 3 <= form.width <= _MAX_WIDTH:
        return None
    if context.spare is not None and len(coupling[context.spare]) == 1:
        # A spare qubit on the rim saves a gate at best, and the search without it can be reused.
        coupling = renumbered(coupling, range(form.width))
    pairs = sound_edges(coupling, SHORTCUT_SLACK)
    edges = tuple((*pair, error_of(coupling, pair)) for pair in pairs)
    kept = _KEPT_PER_MILESTONE * (10 if context.options.level > 1 else 1)
    return _best_network(form, edges, kept)


@lru_cache(maxsize=64)
def _best_network(form: Weight, edges: Edges, kept: int) -> Stage | None:
    # A single round must itself bring the qubits home. Some graphs reward heading there early.
    pulls = (0.0, 0.5) if later_rounds(form) == 1 else (0.0,)
    stages = [stage for pull in pulls if (stage := _Search(form, edges, kept, pull).run())]
    return min(stages, key=link_count, default=None)


class _Search:
    """`pull` is the share of the score that favours qubits which stay near their own bit."""

    def __init__(self, form: Weight, edges: Edges, kept: int, pull: float) -> None:
        self._form, self._kept, self._pull = form, kept, pull
        self._is_mirrored = later_rounds(form) == 2
        self._a = 1 << form.width
        self._links = np.array([link for a, b, _ in edges for link in ((a, b), (b, a))])
        self._errors = np.repeat([error for _, _, error in edges], 2)
        blank = WeightNetwork(form, int(self._links.max()) + 1)
        self._home, self._terms = np.array(blank.parities), np.array(list(blank.terms()))
        self._term_bit = np.zeros(2 * self._a, dtype=np.int64)
        self._term_bit[self._terms] = 1 << np.arange(len(self._terms))
        ones = np.bitwise_count(np.arange(2 * self._a) % self._a).astype(np.float64)
        # How many bits a parity mixes, given the total.
        self._spread = np.minimum(ones, form.width - ones)
        self._hash = np.random.default_rng(0).integers(1 << 62, size=len(self._home) + 2)

    def run(self) -> Stage | None:
        rounds, zero = later_rounds(self._form), np.zeros(1, dtype=np.int64)
        most = self._form.width * (_LINKS_FOR_TOTAL + _LINKS_PER_ROUND * rounds) // rounds
        beam = _Networks(self._home[None], zero, zero, np.zeros(1), zero, zero, zero)
        beams = []
        for _ in range(most):
            beam = self._pruned(self._with_openings(self._longer(beam)))
            beams.append(beam)
            is_home = (beam.parities == self._given_total(self._home)).all(axis=1)
            finished = np.flatnonzero((beam.phase == _AFTER_ROUND) & (is_home | self._is_mirrored))
            if len(finished):
                return self._stage(beams, int(finished[beam.error[finished].argmin()]))
        return None

    def _stage(self, beams: list[_Networks], row: int) -> Stage:
        steps: list[_Networks] = []
        for beam in reversed(beams):
            steps.insert(0, beam.select(np.array([row])))
            row = beam.parent[row]
        network = WeightNetwork(self._form, len(self._home))
        phase, preparation = _BEFORE_TOTAL, list[tuple[int, int]]()
        for step in steps:
            control, target = self._links[step.link[0]].tolist()
            network.link(control, target)
            if phase < _IN_ROUND:
                preparation.append((control, target))
            if phase == _BEFORE_TOTAL and step.phase[0] > phase:
                network.read_total(target)
            if (qubit := int(step.opened[0])) != _NONE:
                network.open_round(qubit, int(step.parities[0, qubit]))
            if phase == _IN_ROUND and step.phase[0] > phase:
                network.close_round(network.parities.index(max(network.parities)))
            phase = step.phase[0]
        if self._is_mirrored:
            network.mirror_round()
            network.undo(preparation)
        return network.stage()

    def _longer(self, beam: _Networks) -> _Networks:
        """Each network with each link, and with the reading that this makes possible."""
        rows = np.arange(len(beam.phase) * len(self._links))
        parent, link = np.divmod(rows, len(self._links))
        control, target = self._links[link].T
        parities, phase = beam.parities[parent], beam.phase[parent]
        parities[rows, target] = changed = parities[rows, target] ^ parities[rows, control]
        has_total = (phase == _BEFORE_TOTAL) & (changed == self._a - 1)
        parities[has_total] = self._given_total(parities[has_total])
        phase[has_total] = _BEFORE_ROUND
        visited = beam.visited[parent] | self._term_bit[changed]
        complete = np.flatnonzero((phase == _IN_ROUND) & (visited + 1 == 1 << len(self._terms)))
        closing = complete[(parities[complete] >= self._a).sum(axis=1) == 1]
        parities[closing] *= parities[closing] < self._a
        phase[closing] = _AFTER_ROUND
        error = beam.error[parent] + self._errors[link]
        return _Networks(parities, phase, visited, error, parent, link, np.full_like(rows, _NONE))

    def _with_openings(self, beam: _Networks) -> _Networks:
        """Adds each way to open the round: on any clean qubit, as any term."""
        is_clean = (beam.parities == 0) & (beam.phase == _BEFORE_ROUND)[:, None]
        rows, qubits = (np.repeat(index, len(self._terms)) for index in np.nonzero(is_clean))
        terms = np.resize(self._terms, len(rows))
        both = beam.select(np.concatenate([np.arange(len(beam.phase)), rows]))
        added = len(beam.phase) + np.arange(len(rows))
        both.parities[added, qubits] = terms
        both.phase[added], both.visited[added] = _IN_ROUND, self._term_bit[terms]
        both.opened[added] = qubits
        return both

    def _pruned(self, beam: _Networks) -> _Networks:
        keys = beam.parities @ self._hash[2:] + beam.phase * self._hash[0]
        keys += beam.visited * self._hash[1]
        by_error = np.argsort(beam.error)
        beam = beam.select(by_error[np.unique(keys[by_error], return_index=True)[1]])
        milestones, disorder = self._standing(beam)
        order = np.lexsort((disorder, milestones))
        milestones = milestones[order]
        places = np.arange(len(order)) - np.searchsorted(milestones, milestones)
        return beam.select(order[(places < self._kept) & (milestones >= milestones[-1] - _MAX_LAG)])

    def _standing(self, beam: _Networks) -> tuple[Integers, NDArray[np.float64]]:
        """How far each network has come, and how much it has mixed the bits on the way."""
        gathered = np.bitwise_count(beam.parities).max(axis=1).astype(np.int64)
        visits = self._form.width + np.bitwise_count(beam.visited) + (beam.phase == _AFTER_ROUND)
        mixed, astray = self._spread[beam.parities], self._spread[beam.parities ^ self._home]
        scores = (1 - self._pull) * np.sqrt(mixed) + self._pull * np.sqrt(astray)
        scores += beam.parities >= self._a
        return (
            np.where(beam.phase == _BEFORE_TOTAL, gathered, visits),
            np.where(beam.phase == _AFTER_ROUND, astray.sum(axis=1), scores.sum(axis=1)),
        )

    def _given_total(self, parities: Integers) -> Integers:
        return np.where(parities >> (self._form.width - 1), parities ^ (self._a - 1), parities)
