"""The passes before synthesis, each on its own."""

import numpy as np

from qasmproq.passes.aux_injection import AUX_INJECTION
from qasmproq.passes.circuit import Call
from qasmproq.passes.intersection_decomposition import INTERSECTION_DECOMPOSITION
from qasmproq.passes.options import Options
from qasmproq.passes.plan import Part, Plan
from qasmproq.passes.subspace.forms import Image
from qasmproq.passes.tensor_factoring import TENSOR_FACTORING
from tests.passes.predicates import PLUS, ZERO, dense, product, program_gate


def plain_plan(form):
    predicate = product(form)
    return Plan(predicate, Options(level=0), parts=tuple(map(Part.of, predicate.factors)))


def projector(form):
    return form.basis @ form.basis.conj().T


def test_factoring_peels_off_a_gate():
    gate = program_gate(2)
    plan = TENSOR_FACTORING.apply(Plan(product(ZERO, Image(gate, product(ZERO, PLUS))), Options()))
    assert plan.entry == (Call(gate, (1, 2), inverted=True),)
    assert [part.factor.form for part in plan.parts] == [ZERO, ZERO, PLUS]


def test_aux_injection_adds_a_qubit_in_zero():
    form = dense(2, 3)
    (widened,) = AUX_INJECTION.apply(plain_plan(form)).parts[0].projections
    assert np.allclose(projector(widened), np.kron(projector(form), np.diag([1, 0])))


def test_two_projectors_of_power_of_two_rank_intersect_in_the_predicate():
    form = dense(4, 5)
    first, second = INTERSECTION_DECOMPOSITION.apply(plain_plan(form)).parts[0].projections
    assert first.rank == second.rank == 8
    assert np.allclose(projector(first) @ projector(second), projector(form))
