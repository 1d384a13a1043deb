import dataclasses
import json

import numpy as np
import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes import diagonalisation
from qasmproq.passes.circuit import Call, Gate, Measure, cost_of
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import Rule
from qasmproq.passes.readout import build_readout
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Dicke, Factor, Image, Sparse, Subspace, Weight
from qasmproq.passes.synthesis import unitary_synthesis
from qasmproq.passes.synthesis.proposals import Rotation
from tests.passes.circuit_oracle import random_columns, run
from tests.passes.predicates import (
    ONE,
    PLUS,
    ZERO,
    dense,
    ghz,
    negated,
    product,
    program_gate,
    random_stabilizer,
    sparse,
    w,
)


def whole(subspace, **options):
    projection = Projection(tuple(range(subspace.width)), subspace)
    return build_readout(subspace.width, [projection], Options(max_aux=0, **options))


def accepted_part(readout, inputs):
    """The amplitudes of the accepted outcomes, for each column of `inputs`."""
    circuit, count = readout.circuit, cost_of(readout.circuit).measurements
    gates, measurements = circuit.operations[:-count], circuit.operations[-count:]
    assert all(isinstance(step, Measure) for step in measurements)
    final = run(gates, np.kron(inputs, np.eye(1 << circuit.aux, 1)))
    states = np.ndindex((2,) * (circuit.width + circuit.aux))
    return final[[readout.accept.accepts([s[m.qubit] for m in measurements]) for s in states]]


def assert_reads(readout, *bases):
    size = len(bases[0])
    inputs = expected = np.eye(size) if size <= 64 else random_columns(size, 4)
    for basis in bases:
        expected = basis @ (basis.conj().T @ expected)
    actual = accepted_part(readout, inputs)
    assert np.linalg.norm(actual.conj().T @ actual - expected.conj().T @ expected, 2) < 1e-8


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    "forms",
    [[dense(n, r)] for n in (1, 2, 3) for r in range(1, 1 << n)]
    + [[random_stabilizer(5, count, count)] for count in range(1, 6)]
    + [
        [dense(4, 13)],
        [dense(2, 4), ONE, PLUS],
        [dense(2, 3), negated(ghz(2), ONE)],
        [Weight(5, 2)],
        [negated(Weight(4, 2), PLUS)],
        [Dicke(6, 3)],
        [negated(Image(program_gate(2), product(dense(2, 3)))), ZERO],
        [Image(program_gate(3), product(negated(negated(w(3)))))],
        [sparse(4, 5, 5)],
        [sparse(11, 6, 3)],
        [negated(w(4), dense(2, 3), negated(Weight(3, 1)), ghz(2))],
    ],
)
def test_any_predicate_is_read_on_its_own_qubits(forms, level):
    readout = whole(product(*forms), level=level)
    assert readout.circuit.aux == 0
    assert_reads(readout, basis_of(product(*forms)))


@pytest.mark.parametrize(
    ("form", "gates"),
    [
        (ghz(300), 299),
        (negated(ghz(60)), 59),
        (w(60), 117),
        (negated(Weight(20, 10)), 0),
        (Sparse(3, (0, 1, 7), np.eye(3, dtype=complex)), 0),
    ],
)
def test_there_is_no_way_back(form, gates):
    assert cost_of(whole(product(form)).circuit).two_qubit_gates == gates


def test_a_program_gate_is_only_undone():
    gate = program_gate(2)
    circuit = whole(product(Image(gate, product(ZERO, ZERO)))).circuit
    assert circuit.operations == (Call(gate, (0, 1), inverted=True), Measure(0), Measure(1))


def test_a_rule_survives_json():
    def load(fields):
        parts = tuple(map(load, fields["parts"]))
        return Rule(fields["kind"], tuple(fields["bits"]), fields["value"], parts)

    rule = whole(product(negated(Weight(4, 2)), dense(3, 3), sparse(4, 3, 3))).accept
    assert load(json.loads(json.dumps(dataclasses.asdict(rule)))) == rule


@pytest.mark.parametrize(
    ("groups", "needs_aux"),
    [([(3, 0), (1, 2)], False), ([(0, 1), (1, 2), (2, 3)], True), ([(0, 1), (3, 2), (1, 0)], True)],
)
def test_projections_act_in_order(groups, needs_aux):
    forms = [dense(2, 3), dense(2, 2), dense(2, 3, seed=1)]
    pairs = list(zip(groups, forms, strict=False))
    projections = [Projection(group, product(form)) for group, form in pairs]
    readout = build_readout(4, projections, Options())
    assert bool(readout.circuit.aux) == needs_aux
    assert_reads(readout, *(basis_of(Subspace(4, (Factor(*pair),))) for pair in pairs))


def test_overlap_without_aux_is_refused():
    projections = [Projection(group, product(ghz(2))) for group in [(0, 1), (1, 2)]]
    with pytest.raises(ProqError, match="overlap") as refusal:
        build_readout(3, projections, Options(max_aux=0))
    assert refusal.value.has_code(Code.NEEDS_AUX)
    assert "--max-aux" in str(refusal.value)


@pytest.mark.parametrize("form", [dense(3, 3, seed=7), ghz(11), w(11)])
def test_a_faulty_strategy_is_passed_over(form, monkeypatch):
    def faulty(form, context):
        return Rotation((Gate("h", (0,)),), tuple(range(form.width)))

    strategies = [faulty, *unitary_synthesis.ROTATION_STRATEGIES]
    monkeypatch.setattr(unitary_synthesis, "ROTATION_STRATEGIES", strategies)
    diagonalisation._synthesised.cache_clear()
    assert_reads(whole(product(form)), basis_of(product(form)))


@pytest.mark.parametrize("width", [3, 30])
def test_a_faulty_rule_is_never_returned(width, monkeypatch):
    monkeypatch.setattr(diagonalisation, "none_of", diagonalisation.all_of)
    with pytest.raises(ProqError, match="verification") as refusal:
        whole(product(negated(ghz(width))))
    assert refusal.value.has_code(Code.UNVERIFIED)
