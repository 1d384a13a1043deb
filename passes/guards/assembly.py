"""The check of an assertion that depends on measured bits, from the checks of its cases."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ..circuit import Circuit, Gate, Measure, Operation
from ..gates import inverse
from ..local_projection import Projection, in_sequence
from ..subspace.forms import Factor
from ..subspace.placement import assembled, placed
from .conditionals import Testable, under
from .frames import GuardedGates, frames_of
from .guard import Guard, TooIntricate
from .shared_measurements import with_shared_measurements

Projections = tuple[Projection, ...]
_Options = Sequence[tuple[Guard, Projections]]
# Qubits that are flipped, each under its guard.
Flips = tuple[tuple[Guard, int], ...]
Build = Callable[[Projections], Circuit]

# With more `if`s than this, each part of a conjunction gets a flag of its own if that saves some.
_FEW_TESTS = 16


@dataclass(frozen=True)
class Cases:
    """Just one of the guards of `options` holds. Only a single option may have `flips`."""

    options: _Options
    flips: Flips = ()


@dataclass(frozen=True)
class Framed:
    """Each case is `projections` between the gates of `leaving`, and those of `entering`."""

    leaving: tuple[Operation, ...]
    projections: Projections
    entering: tuple[Operation, ...]


def framed(cases: Cases, testable: Testable) -> Framed | None:
    """None unless the cases differ only by one-qubit gates. Raises `TooIntricate`."""
    (_, first), *others = cases.options
    flips: list[GuardedGates] = [(guard, (Gate("x", (qubit,)),)) for guard, qubit in cases.flips]
    if (frames := _frames(cases.options) if others else flips) is None:
        return None
    leaving, entering = (
        tuple(step for guard, gates in frames for step in under(guard, way(gates), testable))
        for way in (inverse, tuple)
    )
    return Framed(leaving, first, entering)


def check_of_cases(width: int, cases: Cases, build: Build, testable: Testable) -> Circuit:
    """`build` makes the check of one case. Raises `TooIntricate`."""
    if frame := framed(cases, testable):
        inner = build(frame.projections)
        return Circuit(width, inner.aux, (*frame.leaving, *inner.operations, *frame.entering))
    shared, rest = _shared_factors(cases.options)
    circuits = [(guard, build(own)) for guard, own in rest]
    merged = with_shared_measurements(circuits, partial(under, testable=testable))
    return one_after_another(build(shared), merged)


def check_of_bits(width: int, required: Guard, testable: Testable) -> Circuit:
    """An aux qubit is flipped if the guard does not hold, and read. Raises `TooIntricate`."""

    def flagging(parts: Sequence[Guard], tests: Testable) -> list[Operation]:
        flips = (under(~part, [Gate("x", (width,))], tests) for part in parts)
        return [step for flip in flips for step in (*flip, Measure(width))]

    if required.is_always:
        return Circuit(width, 0, ())
    candidates: list[list[Operation]] = []
    flat = replace(testable, may_nest=False)
    for parts, tests in ([required], flat), (required.conjuncts(), testable):
        if not candidates or len(candidates[0]) > _FEW_TESTS:
            with suppress(TooIntricate):
                candidates.append(flagging(parts, tests))
    if not candidates:
        raise TooIntricate
    shortest = min(candidates, key=len)
    return Circuit(width, 1, tuple(shortest))


def one_after_another(first: Circuit, second: Circuit) -> Circuit:
    qubits = tuple(range(first.width))
    return in_sequence(first.width, [(qubits, first), (qubits, second)])


def _frames(cases: _Options) -> list[GuardedGates] | None:
    if any(len(projections) != 1 for _, projections in cases):
        return None
    width = 1 + max(max(only.qubits) for _, (only,) in cases)
    return frames_of(
        [(guard, assembled(width, placed(only.subspace, only.qubits))) for guard, (only,) in cases]
    )


def _shared_factors(cases: _Options) -> tuple[Projections, _Options]:
    """The tensor factors that all cases have, which need no guard, and the cases without them."""
    groups = {tuple(each.qubits for each in own) for _, own in cases}
    if [len(group) for group in groups] != [1]:
        return (), cases
    ((qubits,),) = groups
    factors = [only.subspace.factors for _, (only,) in cases]
    shared = set(factors[0]).intersection(*factors)

    def checking(kept: set[Factor]) -> Projections:
        return (Projection(qubits, assembled(len(qubits), kept)),) if kept else ()

    rest = (checking(set(own) - shared) for own in factors)
    return checking(shared), [(guard, own) for (guard, _), own in zip(cases, rest, strict=True)]
