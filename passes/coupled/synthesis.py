"""Asking the strategies for drafts whose gates lie on the edges of a graph."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from ..circuit import qubits_of
from ..decomposition.gate_decomposition import decompose
from ..diagonalisation import Diagonal, index_rule
from ..instructions import Instruction
from ..options import Options
from ..outcome_rule import none_of
from ..plan import Part, Stage
from ..subspace.forms import Complement, Factor, Form
from ..synthesis.coupled.index_flag import flag_index_bound
from ..synthesis.coupled.strategies import COUPLED_CHECK_STRATEGIES, COUPLED_ROTATION_STRATEGIES
from ..synthesis.index_bound import measure_index_bound
from ..synthesis.proposals import Context, Rotation
from ..synthesis.strategies import CHECK_STRATEGIES
from ..synthesis.unitary_synthesis import Synthesiser
from ..tolerances import VERIFIED_ACCURACY
from ..verification.readouts import factor_error
from ..writing_out import calls_program_gate, is_best_flagged
from .arrangements import LocalGraph
from .drafts import Draft


def coupled_checks(
    form: Form, graph: LocalGraph, options: Options, to_beat: float
) -> Iterator[Draft]:
    """A qubit of `graph` beyond those of the form is spare. `to_beat` counts the whole check."""
    if calls_program_gate(form):
        return
    coupling = graph.as_networkx()
    spare = form.width if len(coupling) > form.width else None

    # A rotation is paid twice, and may tie.
    bound = to_beat if math.isinf(to_beat) else to_beat // 2 + 1

    def rotations(form: Form) -> tuple[Rotation, ...]:
        own = graph.without(form.width)
        return (
            _rotations(form, own, options.level, bound) if own and not is_best_flagged(form) else ()
        )

    def rotate(inner: Form) -> Rotation | None:
        found = rotations(inner) if inner.width == form.width else ()
        best = min(found, key=lambda rotation: _count(rotation.instructions), default=None)
        return best or _all_to_all(inner, options)

    context = Context(options, spare, rotate, lambda: bound)
    named = [(each.__name__, each(form, coupling, context)) for each in COUPLED_CHECK_STRATEGIES]
    named += [(each.__name__, each(form, context)) for each in CHECK_STRATEGIES]
    stages = [replace(s, strategies=(name, *s.strategies)) for name, s in named if s]
    for rotation in rotations(form):
        tests = (
            flag_index_bound(rotation.order, form.rank, coupling, spare),
            measure_index_bound(rotation.order, form.rank, spare, options.deferred),
        )
        stages += (
            Stage(rotation.instructions, test, rotation.strategies)
            for test in dict.fromkeys(tests)
            if test is not None
        )
    factor = Factor(tuple(range(form.width)), form)
    for stage in stages:
        stage = replace(stage, rotation=decompose(stage.rotation), test=decompose(stage.test))
        yield Draft.of_part(Part(factor, (form,), spare is not None, (stage,)))


def coupled_readouts(
    form: Form, graph: LocalGraph, options: Options, to_beat: float
) -> Iterator[Draft]:
    if isinstance(form, Complement):
        (first, *others) = form.inner.factors
        if not others and first.qubits == tuple(range(form.width)):
            for draft in coupled_readouts(first.form, graph, options, to_beat):
                yield replace(draft, accept=draft.accept and none_of([draft.accept]))
    elif not calls_program_gate(form):
        for rotation in _rotations(form, graph, options.level, to_beat + 1):
            yield _readout(form, rotation)


def _readout(form: Form, rotation: Rotation) -> Draft:
    found = Diagonal(decompose(rotation.instructions), index_rule(rotation.order, form.rank))
    return replace(
        Draft.of_diagonal(found, rotation.strategies),
        is_right=lambda: factor_error(found.rotation, found.accept, form) <= VERIFIED_ACCURACY,
    )


@lru_cache(maxsize=256)
def _rotations(form: Form, graph: LocalGraph, level: int, to_beat: float) -> tuple[Rotation, ...]:
    options = Options(level)
    found: list[Rotation] = []
    context = Context(
        options,
        None,
        lambda inner: _all_to_all(inner, options),
        lambda: min([to_beat, *(_count(rotation.instructions) for rotation in found)]),
    )
    for strategy in COUPLED_ROTATION_STRATEGIES:
        if rotation := strategy(form, graph.as_networkx(), context):
            found.append(replace(rotation, strategies=(strategy.__name__, *rotation.strategies)))
    return tuple(found)


@lru_cache(maxsize=64)
def _all_to_all(form: Form, options: Options) -> Rotation | None:
    return Synthesiser(replace(options, routed=True), frozenset()).best_rotation(form)


def _count(instructions: tuple[Instruction, ...]) -> int:
    return sum(len(qubits_of(operation)) == 2 for operation in decompose(instructions))
