"""The check that ends a program: U and then measurements, with a rule for their outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from qasmproq.diagnostics import Code, error

from .circuit import Circuit, Measure, Operation
from .diagonalisation import diagonalise
from .local_projection import Projection, in_sequence
from .options import Options
from .outcome_rule import Rule, all_of, all_zero
from .pipeline import Explain, build_check
from .printing import describe_readout
from .subspace.forms import Subspace
from .translation import translate
from .writing_out import calls_program_gate


@dataclass(frozen=True)
class Readout:
    """`circuit` ends with all its measurements, and `accept` says which outcomes pass."""

    circuit: Circuit
    accept: Rule


def build_readout(
    width: int, projections: Sequence[Projection], options: Options, explain: Explain | None = None
) -> Readout:
    """Passes as often as the projections would, one after another. Raises `ProqError`.

    A projection that no later one overlaps is read on its own qubits. The others must leave the
    state intact, so their results go to aux qubits.
    """
    overlapped, last = split_overlapped(projections)
    early = _deferred_checks(width, overlapped, options, explain)
    gates: list[Operation] = [step for step in early.operations if not isinstance(step, Measure)]
    rules = [all_zero([step.qubit for step in early.operations if isinstance(step, Measure)])]
    for projection in last:
        diagonal = diagonalise(projection.subspace, options).moved(projection.qubits)
        gates += diagonal.rotation
        rules.append(diagonal.accept)
    on_qubits = all_of(rules)
    read = sorted(set(on_qubits.positions()))
    accept = on_qubits.moved({qubit: position for position, qubit in enumerate(read)})
    operations = (*gates, *map(Measure, read))
    if explain:
        explain("readout", describe_readout(operations, accept))
    return Readout(Circuit(width, early.aux, operations), accept)


def split_overlapped(
    projections: Sequence[Projection],
) -> tuple[list[Projection], list[Projection]]:
    """Those that a later one overlaps, and the others, which commute with all that follow them."""
    overlapped: list[Projection] = []
    last: list[Projection] = []
    later: set[int] = set()
    for projection in reversed(projections):
        qubits = {projection.qubits[q] for f in projection.subspace.factors for q in f.qubits}
        (last if later.isdisjoint(qubits) else overlapped).append(projection)
        later |= qubits
    return overlapped[::-1], last[::-1]


def require_aux_for(overlapped: Sequence[Projection], options: Options) -> None:
    if overlapped and options.max_aux == 0:
        raise error(
            None,
            "the groups of this assertion overlap, so a slice needs aux qubits for their results",
            "raise --max-aux, or choose groups that share no qubit",
            Code.NEEDS_AUX,
        )


def _deferred_checks(
    width: int, projections: Sequence[Projection], options: Options, explain: Explain | None
) -> Circuit:
    require_aux_for(projections, options)
    deferred = replace(options, deferred=True)
    checks = [(p.qubits, _check(p.subspace, deferred, explain)) for p in projections]
    return translate(in_sequence(width, checks), basis=None, deferred=True).scheduled


def _check(subspace: Subspace, options: Options, explain: Explain | None) -> Circuit:
    # Another program may have another gate of the same name.
    if explain or any(calls_program_gate(factor.form) for factor in subspace.factors):
        return build_check(subspace, options, explain)
    return _remembered_check(subspace, options)


_remembered_check = lru_cache(maxsize=256)(build_check)
