"""Fitting the one-qubit gates between a rising number of CX gates, until the subspace is met."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product

import numpy as np

from ...circuit import Matrix
from ...instructions import place
from ...subspace.dense import form_basis
from ...subspace.forms import Form, Stabilizer
from ...writing_out import fits_unitary
from ..proposals import Context, Rotation
from .cuts import Side, covers_every_cut, is_generic, projector_ranks, side_first
from .layouts import Layout, Pair
from .least_squares import fit
from .link_patterns import covering_links, dimension, generic_link_count, reach, spread_links


@dataclass(frozen=True)
class _Effort:
    # Above this many parameters a fit is slow, so it starts with spare links and has one try.
    thorough_dimension: int
    spare_share: float
    tries: int
    short_tries: int
    patience: int
    max_unsplittable_rank: int


_DEFAULT = _Effort(
    130, spare_share=0.07, tries=4, short_tries=8, patience=15, max_unsplittable_rank=12
)
_LONGER = _Effort(
    260, spare_share=0.02, tries=16, short_tries=40, patience=30, max_unsplittable_rank=16
)

# Any rank on five qubits. Larger subspaces are split into such blocks at little loss.
_MAX_WIDTH, _MAX_DIMENSION = 6, 512
_LAYOUTS_PER_TRY = 6
_COUNTS_TRIED = 8

# A short circuit that exists is found in few steps, so its search moves on quickly.
_SHORT_PATIENCE = 5
_MAX_SHORT_COUNT = 12
_ENUMERATED_WIDTH, _ENUMERATED_COUNT = 3, 2


@dataclass(frozen=True)
class _Attempt:
    layout: Layout
    order: tuple[int, ...]
    patience: int


def can_fit(form: Form, level: int) -> bool:
    if not (1 < form.width <= _MAX_WIDTH and fits_unitary(form)):
        return False
    # Above an eighth of the space no side can be compressed, so a slow fit saves half the gates.
    unsplittable = 1 << form.width < 8 * form.rank <= 8 * _effort(level).max_unsplittable_rank
    return unsplittable or dimension(form.width, form.rank) <= _MAX_DIMENSION


def fitted_circuit(form: Form, context: Context) -> Rotation | None:
    if isinstance(form, Stabilizer) or not can_fit(form, context.options.level):
        return None
    basis = form_basis(form)
    rng = np.random.default_rng(0)
    for attempt in _attempts(basis, context.gates_to_beat(), _effort(context.options.level), rng):
        layout, order = attempt.layout, attempt.order
        start = layout.random_turns(rng)
        turns = fit(layout, side_first(basis, order), form.rank, start, attempt.patience)
        if turns is not None:
            return Rotation(place(layout.gates(turns), order), order)
    return None


def _effort(level: int) -> _Effort:
    return _LONGER if level > 1 else _DEFAULT


def _attempts(
    basis: Matrix, to_beat: float, effort: _Effort, rng: np.random.Generator
) -> Iterator[_Attempt]:
    """By rising count. Only a subspace with a weak cut is tried below the generic count."""
    width, rank = len(basis).bit_length() - 1, basis.shape[1]
    ranks = projector_ranks(basis)
    generic = generic_link_count(width, rank, rank)
    if not is_generic(ranks):
        for count in range(int(min(generic, to_beat, _MAX_SHORT_COUNT + 1))):
            for links, order in _short_patterns(width, rank, ranks, count, effort, rng):
                moved = [(order.index(a), order.index(b)) for a, b in links]
                yield _Attempt(Layout(width, moved), order, _SHORT_PATIENCE)
    thorough = dimension(width, rank) <= effort.thorough_dimension
    stride = 1 if thorough else round(effort.spare_share * generic)
    first = generic if thorough else generic + stride
    for count in range(first, int(min(first + _COUNTS_TRIED * stride, to_beat)), stride):
        for _ in range(effort.tries if thorough else 1):
            layouts = (
                Layout(width, spread_links(width, rank, count, rng))
                for _ in range(_LAYOUTS_PER_TRY if thorough else 2)
            )
            best = max(layouts, key=lambda layout: reach(layout, width, rank, rng))
            yield _Attempt(best, tuple(range(width)), effort.patience)


def _short_patterns(
    width: int,
    rank: int,
    ranks: dict[Side, int],
    count: int,
    effort: _Effort,
    rng: np.random.Generator,
) -> Iterator[tuple[list[Pair], tuple[int, ...]]]:
    """Links and a qubit order. A comparison with the rank entangles too, so may save links."""
    pairs = list(combinations(range(width), 2))
    if width <= _ENUMERATED_WIDTH and count <= _ENUMERATED_COUNT:
        orders = list(permutations(range(width))) if rank > 1 else [tuple(range(width))] * 2
        for pattern in product(pairs, repeat=count):
            if rank.bit_count() > 1 or covers_every_cut(pattern, ranks):
                yield from ((list(pattern), order) for order in orders * (1 + (count < 2)))
        return
    for _ in range(effort.short_tries):
        cover = covering_links(pairs, ranks, rng)
        if cover and (len(cover) <= count or rank.bit_count() > 1):
            repeats = 1 + count // len(cover)
            picks = np.concatenate([rng.permutation(len(cover)) for _ in range(repeats)])
            yield [cover[at] for at in picks[:count]], tuple(rng.permutation(width).tolist())
