"""The shortcuts that keep a large predicate quick, whether it is compiled or refused."""

import numpy as np
import pytest

from qasmproq.passes.factoring import amplitude_factors
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.logic.diagrams import Diagrams
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Dense, Subspace
from qasmproq.passes.subspace.rank import extended_span
from tests.passes.circuit_oracle import random_columns
from tests.passes.predicates import dense, product, w
from tests.programs import errors_of, program


@pytest.mark.parametrize(
    "forms", [[w(300)], [dense(13, 1)], [dense(6, 1), dense(7, 1)], [dense(6, 2), dense(7, 3)]]
)
def test_a_large_subspace_is_factored_without_the_matrix_of_links(monkeypatch, forms):
    monkeypatch.delattr(amplitude_factors, "link_strengths")
    whole = forms[0] if len(forms) == 1 else Dense(basis_of(product(*forms)))
    found = factorise(Subspace.of(whole)).factors
    assert [(f.form.width, f.form.rank) for f in found] == [(f.width, f.rank) for f in forms]


@pytest.mark.parametrize(("tilt", "added"), [(1, 2), (1e-7, 2), (1e-12, 1)])
def test_a_large_basis_is_extended_by_what_lies_outside_it(tilt, added):
    unitary = random_columns(128, 128)
    basis, first, second = unitary[:, :100], unitary[:, 100], unitary[:, 101]
    columns = np.stack([basis[:, 3] + tilt * first, basis[:, 5] + second, basis[:, 7]], axis=1)
    doubts = []
    span = extended_span(basis, columns, doubts.append)
    assert np.allclose(span.conj().T @ span, np.eye(100 + added), atol=1e-13, rtol=0)
    assert np.allclose(span @ span.conj().T @ columns, columns, atol=1e-11, rtol=0)
    assert bool(doubts) == (tilt == 1e-7)


def test_a_hopeless_count_is_refused_before_its_diagram_is_begun(monkeypatch):
    monkeypatch.delattr(Diagrams, "choice")
    messages = errors_of(program("#pragma proq assert popcount(q) >= 1500", 3000))
    assert "the limit is 2,000,000 steps" in messages


@pytest.mark.parametrize(
    ("predicate", "width", "limit"),
    [
        ("dicke(200, 2) + w(200)", 200, "131,072 amplitudes, or any rank on 9 qubits"),
        ("weight(10, 5) or |+>^10", 10, "131,072 amplitudes, or any rank on 9 qubits"),
        ("dicke(1000, 500)", 1000, "10,000 for its ones times its zeros"),
        ("ghz(10001)", 2, "10,000 qubits"),
    ],
)
def test_a_refusal_names_the_limit_and_the_way_out(predicate, width, limit):
    messages = errors_of(program(f"#pragma proq assert q in {predicate}", width))
    assert limit in messages
    assert "fewer qubits" in messages
