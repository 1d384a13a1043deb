from dataclasses import replace

import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes import tensor_factoring
from qasmproq.passes.circuit import Gate
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check, run_passes
from qasmproq.passes.plan import Plan
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.synthesis import unitary_synthesis
from qasmproq.passes.synthesis.proposals import Rotation
from qasmproq.passes.verification.verdict import VERIFICATION, WrongCheck
from tests.passes.circuit_oracle import assert_projects
from tests.passes.predicates import dense, ghz, negated, product, sparse, w


def mutants(stage):
    yield replace(stage, test=stage.test[:-1])
    yield replace(stage, rotation=stage.rotation[1:])
    yield replace(stage, rotation=(Gate("rx", (0,), (1e-6,)), *stage.rotation))
    yield replace(stage, test=(*stage.test, Gate("x", (0,))))


@pytest.mark.parametrize("form", [ghz(30), dense(3, 3), sparse(30, 6, 3), negated(ghz(16))])
def test_mutated_circuits_are_rejected(form):
    plan = run_passes(Plan(product(form), Options()))
    first, *others = plan.parts
    for stage in mutants(first.stages[0]):
        with pytest.raises(WrongCheck):
            VERIFICATION.apply(replace(plan, parts=(replace(first, stages=(stage,)), *others)))


def do_nothing(form, context):
    return Rotation((), tuple(range(form.width)))


def test_a_wrong_strategy_gives_way_to_the_next(monkeypatch):
    strategies = [do_nothing, *unitary_synthesis.ROTATION_STRATEGIES]
    monkeypatch.setattr(unitary_synthesis, "ROTATION_STRATEGIES", strategies)
    predicate = product(dense(3, 2))
    assert_projects(build_check(predicate, Options()), basis_of(predicate))


def test_only_wrong_strategies_end_in_a_refusal(monkeypatch):
    monkeypatch.setattr(unitary_synthesis, "ROTATION_STRATEGIES", [do_nothing])
    with pytest.raises(ProqError, match="verification") as refusal:
        build_check(product(dense(3, 2)), Options())
    assert refusal.value.has_code(Code.UNVERIFIED)


@pytest.mark.parametrize("width", [3, 11])
def test_a_factoring_slip_is_caught(monkeypatch, width):
    monkeypatch.setattr(tensor_factoring, "factorise", lambda _: product(ghz(width)))
    predicate = product(w(width))
    assert_projects(build_check(predicate, Options()), basis_of(predicate))
