"""Verifying a wide check in two steps.

If U takes the subspace onto a set of basis states, and the test T keeps exactly those, then
U† T U is its projector. The set is found here by running U, not taken from synthesis.
"""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from ..circuit import Call, Measure, Operation, qubits_of
from ..gates import relabel
from ..subspace.dense import fits_densely
from ..subspace.forms import (
    Complement,
    Dense,
    Dicke,
    Form,
    Image,
    Solutions,
    Sparse,
    Stabilizer,
    Subspace,
    Weight,
)
from ..subspace.rows import form_of, form_rows
from .bit_fields import gather, scatter
from .dense_simulation import PROBES, gaussian_probes, simulate
from .light_simulation import centre_of, simulate_lightly
from .product_simulation import filter_error
from .sparse_simulation import simulate_on_dicke, simulate_sparsely
from .tableaus import is_clifford, zeros_after

# Gates times basis states that a test may take, within the bounds on the number of states.
_SAMPLING_BUDGET = 3_000_000
_MIN_SAMPLES, _MAX_SAMPLES = 64, 20_000

# Arrays beat dictionaries once one basis state in this many is occupied.
_DENSE_FILL = 64


class NoFrame(Exception):
    """The rotation does not take the subspace onto basis states."""


@dataclass(frozen=True)
class Frame:
    """A set of basis states. `landmarks` lie at its edge, where a faulty test would show.

    If the set is all the states that have 0 on some bits, `zeros` has those bits.
    """

    contains: Callable[[int], bool]
    landmarks: list[int]
    error: float = 0.0
    zeros: int | None = None

    @classmethod
    def of_zeros(cls, zeros: int, width: int, error: float = 0.0) -> "Frame":
        return cls(lambda state: not state & zeros, [0, (1 << width) - 1 - zeros], error, zeros)

    def error_of_reading(self, qubits: Iterable[int], width: int) -> float:
        """That of a test that only asks these qubits to be 0."""
        is_same = self.zeros == sum(1 << width - 1 - qubit for qubit in set(qubits) - {width})
        return 2 * self.error if is_same else math.inf


def frame_error(rotation: Sequence[Operation], test: Sequence[Operation], form: Form) -> float:
    try:
        frame = frame_of(rotation, form)
    except NoFrame:
        return math.inf
    read = [step.qubit for step in test if isinstance(step, Measure)]
    if frame.zeros is not None and len(read) == len(test):
        return frame.error_of_reading(read, form.width)
    # The spare qubit is the lowest bit, and is 0 before and after.
    rng = random.Random(0)
    limit = min(max(_SAMPLING_BUDGET // (len(test) + form.width), _MIN_SAMPLES), _MAX_SAMPLES)
    samples = sample_states(frame.landmarks, form.width, limit, rng)
    kept = {state << 1: frame.contains(state) for state in samples}
    error = filter_error(test, kept, form.width + 1)
    return math.inf if error is None else 2 * frame.error + error


def sample_states(landmarks: list[int], width: int, limit: int, rng: random.Random) -> list[int]:
    """All states if they are few. Otherwise landmarks, their neighbours, and some from afar."""
    if 1 << width <= limit:
        return list(range(1 << width))
    centres = rng.sample(landmarks, min(len(landmarks), limit // 4))
    neighbours = [centre ^ (1 << bit) for centre in centres for bit in range(width)]
    near = rng.sample(neighbours, min(len(neighbours), limit))
    return centres + near + [rng.getrandbits(width) for _ in range(_MIN_SAMPLES // 4)]


def frame_of(rotation: Sequence[Operation], form: Form) -> Frame:
    if isinstance(form, Image):
        if not rotation or rotation[0] != Call(form.gate, tuple(range(form.width)), inverted=True):
            raise NoFrame
        return product_frame(rotation[1:], form.inner)
    if isinstance(form, Complement):
        inner = product_frame(rotation, form.inner)
        return Frame(lambda state: not inner.contains(state), inner.landmarks, inner.error)
    if any(isinstance(operation, Call) for operation in rotation):
        raise NoFrame
    if isinstance(form, Stabilizer):
        return _stabilizer_frame(rotation, form)
    if isinstance(form, Weight) and not rotation:
        return Frame(lambda state: state.bit_count() == form.ones, [(1 << form.ones) - 1])
    if isinstance(form, Solutions) and not rotation:
        example = sum(1 << form.width - 1 - qubit for qubit in form.diagram.solution())
        return Frame(lambda state: form.diagram.holds_at(state, form.width), [example])
    if isinstance(form, Dicke) and (image := simulate_on_dicke(rotation, form)) is not None:
        return _heaviest({state: abs(value) ** 2 for state, value in image.items()}, form)
    if isinstance(form, Weight | Dicke | Solutions):
        if not fits_densely(form.width, form.rank):
            raise NoFrame
        return _explicit_frame(rotation, form_of(form_rows(form)))
    return _explicit_frame(rotation, form)


def shares_of(rotation: Sequence[Operation], subspace: Subspace) -> list[tuple[Operation, ...]]:
    """The gates of each factor, on its own qubits. Each gate must stay within one factor."""
    owner = {q: index for index, factor in enumerate(subspace.factors) for q in factor.qubits}
    position = {q: at for factor in subspace.factors for at, q in enumerate(factor.qubits)}
    shares: list[list[Operation]] = [[] for _ in subspace.factors]
    for operation in rotation:
        owners = {owner.get(qubit) for qubit in qubits_of(operation)}
        if (index := owners.pop()) is None or owners:
            raise NoFrame
        shares[index].append(operation)
    return [relabel(share, position) for share in shares]


def product_frame(rotation: Sequence[Operation], subspace: Subspace) -> Frame:
    frames = []
    for factor, share in zip(subspace.factors, shares_of(rotation, subspace), strict=True):
        shifts = [subspace.width - 1 - qubit for qubit in reversed(factor.qubits)]
        frames.append((frame_of(share, factor.form), shifts))

    def contains(state: int) -> bool:
        return all(frame.contains(gather(state, shifts)) for frame, shifts in frames)

    error = sum(frame.error for frame, _ in frames)
    zeros = [scatter(frame.zeros, shifts) for frame, shifts in frames if frame.zeros is not None]
    if len(zeros) == len(frames):
        return Frame.of_zeros(sum(zeros), subspace.width, error)
    rng = random.Random(0)
    landmarks = {
        sum(scatter(_near(frame, len(shifts), rng), shifts) for frame, shifts in frames)
        for _ in range(_MIN_SAMPLES)
    }
    return Frame(contains, sorted(landmarks), error)


def _near(frame: Frame, width: int, rng: random.Random) -> int:
    """A state of the frame at or beside a landmark, so that a product of them is inside too."""
    landmark = rng.choice(frame.landmarks)
    if frame.contains(landmark):
        return landmark
    neighbours = (landmark ^ (1 << bit) for bit in rng.sample(range(width), width))
    return next(filter(frame.contains, neighbours), landmark)


def _stabilizer_frame(rotation: Sequence[Operation], form: Stabilizer) -> Frame:
    if not is_clifford(rotation):
        raise NoFrame
    zeros = zeros_after(rotation, form)
    if len(zeros) != len(form.paulis):
        raise NoFrame
    return Frame.of_zeros(sum(1 << form.width - 1 - qubit for qubit in zeros), form.width)


def _explicit_frame(rotation: Sequence[Operation], form: Sparse | Dense) -> Frame:
    """Generic vectors of the subspace must land on as many basis states as its rank."""
    exhaustive = form.rank <= PROBES
    vectors = form.basis if exhaustive else form.basis @ gaussian_probes(form.rank)
    weights: dict[int, float] = {}
    if isinstance(form, Dense) or 1 << form.width <= _DENSE_FILL * len(form.states):
        full = np.zeros((1 << form.width, vectors.shape[1]), dtype=np.complex128)
        full[slice(None) if isinstance(form, Dense) else list(form.states)] = vectors
        weights = dict(enumerate((abs(simulate(rotation, full)) ** 2).sum(axis=1).tolist()))
    else:
        centre = centre_of(form.states, form.width)
        for vector in vectors.T.tolist():
            terms = zip(form.states, vector, strict=True)
            if centre is None:
                image = simulate_sparsely(rotation, dict(terms), form.width)
            else:
                image = simulate_lightly(rotation, terms, centre, form.width)
            if image is None:
                raise NoFrame
            for state, value in image.items():
                weights[state] = weights.get(state, 0) + abs(value) ** 2
    return _heaviest(weights, form)


def _heaviest(weights: dict[int, float], form: Form) -> Frame:
    ranked = sorted(weights, key=weights.__getitem__, reverse=True)
    kept, leak = ranked[: form.rank], math.sqrt(sum(weights[s] for s in ranked[form.rank :]))
    free = reduce(or_, kept, 0)
    zeros = (1 << form.width) - 1 - free if len(kept) == 1 << free.bit_count() else None
    return Frame(frozenset(kept).__contains__, sorted(kept), leak, zeros)
