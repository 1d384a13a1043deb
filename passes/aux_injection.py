"""Finding a qubit in |0> for the factors that cannot be measured on their own qubits.

Reading a qubit keeps at most half of the space, so a larger P is checked as P ⊗ |0><0|.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from qasmproq.diagnostics import Code, error

from .plan import Part, Pass, Plan
from .subspace.dense import basis_of, form_basis
from .subspace.forms import Complement, Dense, Factor, Form, Solutions, Subspace
from .writing_out import MAX_UNITARY_WIDTH, fits_unitary, is_above_half, suits_plain_construction

ALLOW_AUX = "allow an aux qubit with --max-aux 1"


def _inject(plan: Plan) -> Plan:
    if plan.options.max_aux > 0:
        return replace(plan, spare="aux", parts=tuple(_give_spare(p, plan) for p in plan.parts))
    forms = [part.factor.form for part in plan.parts]
    is_worth_lending = any(map(_can_lend, forms)) and not all(map(_can_lend, forms))
    if not is_worth_lending and not any(map(_needs_spare, forms)):
        return plan
    if 2 * plan.predicate.rank > 1 << plan.predicate.width:
        raise error(
            None,
            "this predicate needs an aux qubit: its rank is above half of the whole space, "
            "and measuring one of its own qubits keeps at most half",
            ALLOW_AUX,
            Code.NEEDS_AUX,
        )
    lender, others = _choose_lender(plan.parts)
    borrowers = (_give_spare(part, plan) for part in others)
    return replace(plan, spare="borrowed", parts=(lender, *borrowers))


def _needs_spare(form: Form) -> bool:
    return is_above_half(form) or (isinstance(form, Complement) and not fits_unitary(form))


def _can_lend(form: Form) -> bool:
    """A condition is far cheaper with a flag, and its check holds no qubit at 0."""
    return not _needs_spare(form) and not isinstance(form, Solutions)


def _give_spare(part: Part, plan: Plan) -> Part:
    form = part.factor.form
    if plan.options.level > 0:
        return replace(part, has_spare=True)
    if is_above_half(form) and suits_plain_construction(form):
        padded = np.kron(form_basis(form), [[1], [0]]).astype(np.complex128)
        return replace(part, has_spare=True, projections=(Dense(padded),))
    return replace(part, has_spare=not _can_lend(form))


def _choose_lender(parts: tuple[Part, ...]) -> tuple[Part, list[Part]]:
    """A part that reads one of its qubits as 0, made by merging if need be, and the others."""
    for lender in parts:
        if _can_lend(lender.factor.form):
            return lender, [part for part in parts if part is not lender]
    mergeable = [part for part in parts if fits_unitary(part.factor.form)]
    mergeable.sort(key=lambda part: Fraction(part.factor.form.rank, 1 << part.factor.form.width))
    qubits: tuple[int, ...] = ()
    factors: tuple[Factor, ...] = ()
    for part in mergeable:
        start, qubits = len(qubits), qubits + part.factor.qubits
        factors += (Factor(tuple(range(start, len(qubits))), part.factor.form),)
        product = Subspace(len(qubits), factors)
        if product.width <= MAX_UNITARY_WIDTH and 2 * product.rank <= 1 << product.width:
            merged = Part.of(Factor(qubits, Dense(basis_of(product))))
            return merged, [part for part in parts if part.factor.qubits[0] not in qubits]
    raise error(
        None,
        "without an aux qubit this predicate must be written out as a matrix, "
        f"which takes known gates and at most {MAX_UNITARY_WIDTH} qubits",
        ALLOW_AUX,
        Code.NEEDS_AUX,
    )


AUX_INJECTION = Pass("aux injection", _inject)
