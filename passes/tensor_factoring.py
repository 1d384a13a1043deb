"""The first pass: one part for each tensor factor, with the program's gates peeled off."""

from collections.abc import Iterator
from dataclasses import replace

from .circuit import Call
from .factoring.tensor_factors import factorise
from .plan import Part, Pass, Plan
from .subspace.forms import Complement, Factor, Form, Image, Subspace


def _factor(plan: Plan) -> Plan:
    skipped = TENSOR_FACTORING.name in plan.rejected
    factored = plan.predicate if skipped else factorise(plan.predicate)
    pieces = list(peeled(factored, tuple(range(factored.width))))
    return replace(
        plan,
        factored=factored,
        entry=tuple(piece for piece in pieces if isinstance(piece, Call)),
        parts=tuple(Part.of(piece) for piece in pieces if isinstance(piece, Factor)),
    )


def peeled(subspace: Subspace, places: tuple[int, ...]) -> Iterator[Call | Factor]:
    """The projector onto g(A) is g P_A g†: undo the gate, and check A."""
    for factor in subspace.factors:
        qubits = tuple(places[qubit] for qubit in factor.qubits)
        form = factor.form
        if form.rank == 1 << form.width:
            continue
        if isinstance(form, Image):
            yield Call(form.gate, qubits, inverted=True)
            yield from peeled(form.inner, qubits)
        elif (opened := _open_complement(form)) is not None:
            inner, positions = opened
            yield from peeled(inner, tuple(qubits[position] for position in positions))
        else:
            yield Factor(qubits, form)


def _open_complement(form: Form) -> tuple[Subspace, tuple[int, ...]] | None:
    """not not A = A, and not g(A) = g(not A). Also says which of the form's qubits that is on."""
    match form:
        case Complement(Subspace(factors=(Factor(qubits, Complement(inner)),))):
            return inner, qubits
        case Complement(Subspace(factors=(Factor(qubits, Image(gate, inner)),))):
            return Subspace.of(Image(gate, Subspace.of(Complement(inner)))), qubits
    return None


TENSOR_FACTORING = Pass("tensor factoring", _factor)
