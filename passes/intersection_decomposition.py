"""Writing a projector as the intersection of two whose ranks are powers of two.

Only level 0 does so, at the price of one unitary each. Higher levels keep the projector whole,
and synthesis makes both measurements behind a single unitary.
"""

from dataclasses import replace

import numpy as np

from .plan import Pass, Plan
from .subspace.dense import complement_basis, form_basis
from .subspace.forms import Dense, Form
from .writing_out import suits_plain_construction


def _decompose(plan: Plan) -> Plan:
    if plan.options.level > 0:
        return plan
    # A lender must hold its qubit at 0 while the others work, so it stays in one piece.
    kept = 1 if plan.spare == "borrowed" else 0
    split = (
        replace(part, projections=tuple(half for p in part.projections for half in _split(p)))
        for part in plan.parts[kept:]
    )
    return replace(plan, parts=(*plan.parts[:kept], *split))


def _split(form: Form) -> tuple[Form, ...]:
    """P = (P + A) ∩ (P + B) for orthogonal A and B outside P. They fit if P is at most half."""
    padding = (1 << (form.rank - 1).bit_length()) - form.rank
    if padding == 0 or not suits_plain_construction(form):
        return (form,)
    inside = form_basis(form)
    outside = complement_basis(inside)
    return tuple(
        Dense(np.hstack([inside, outside[:, start : start + padding]])) for start in (0, padding)
    )


INTERSECTION_DECOMPOSITION = Pass("intersection decomposition", _decompose)
