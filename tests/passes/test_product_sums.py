"""Sums and spans of product states. A lower threshold lets the oracle judge narrow ones."""

from functools import reduce

import numpy as np
import pytest

import qasmproq
from qasmproq.passes.circuit import cost_of
from qasmproq.passes.subspace import lattice, vectors
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Image
from qasmproq.passes.subspace.local_support import local_supports
from tests.language.directives import subspace
from tests.oracle import assert_projects
from tests.passes.circuit_oracle import orthonormal, random_columns
from tests.passes.synthesis.test_depth import assert_reads_generators, printed
from tests.passes.synthesis.test_structured_costs import check

_STATES = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1), "r": (1, 1j), "l": (1, -1j)}
_STATES["a"] = 3, 4j


def ket(symbols):
    return reduce(np.kron, [_STATES[each] / np.linalg.norm(_STATES[each]) for each in symbols])


@pytest.fixture
def low_threshold(monkeypatch):
    for module in vectors, lattice:
        monkeypatch.setattr(module, "MANY_STATES", 16)


@pytest.mark.usefixtures("low_threshold")
@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0.6*|+r0+-l1> + 0.8im*|-l1-+r1>", [0.6 * ket("+r0+-l1") + 0.8j * ket("-l1-+r1")]),
        ("|0>^7 - (3*|0> + 4im*|1>)^7 / 5^7", [ket("0" * 7) - ket("a" * 7)]),
        ("ghz(5) + |+++rl>", [(ket("0" * 5) + ket("1" * 5)) / 2**0.5 + ket("+++rl")]),
        ("2im*(|r>^7 - |l>^7) + |r>^7", [(1 + 2j) * ket("r" * 7) - 2j * ket("l" * 7)]),
        ("span(|+>^7, |->^7 + |+->^3*|+>)", [ket("+" * 7), ket("-" * 7) + ket("+-+-+-+")]),
        ("(|+>^5 or |0>^5) or |+>^5 + |0>^5", [ket("+" * 5), ket("0" * 5)]),
    ],
)
def test_checks_project(text, columns, tmp_path):
    basis = orthonormal(np.column_stack(columns))
    assert any(isinstance(factor.form, Image) for factor in subspace(text).factors)
    probes = np.column_stack([basis, random_columns(len(basis), 2)])
    assert_projects(printed(text, len(basis).bit_length() - 1, tmp_path), basis, probes)


@pytest.mark.usefixtures("low_threshold")
def test_a_sum_that_is_written_out_after_all_keeps_its_phase():
    found = basis_of(subspace("(1im*|r>^7 + |l>^7) + w(7)"))[:, 0]
    expected = 1j * ket("r" * 7) + ket("l" * 7) + np.eye(128)[1 << np.arange(7)].sum(0) / 7**0.5
    assert abs(np.vdot(found, expected)) == pytest.approx(np.linalg.norm(expected), abs=1e-12)


def test_a_cat_state_in_the_x_basis_costs_what_ghz_does():
    circuit = check("|+>^50 + |->^50", 50)
    assert cost_of(circuit).two_qubit_gates == 98
    pairs = [("I" * at + "XX").ljust(50, "I") for at in range(49)]
    assert_reads_generators(circuit, [*pairs, "Z" * 50])


@pytest.mark.parametrize("other", ["-l", "0+"])
def test_local_support_of_a_wide_sum(other):
    found = basis_of(next(local_supports(subspace(f"|+r>^12 + |{other}>^12"), [[7, 2]])))
    expected = orthonormal(np.column_stack([ket("r+"), ket(other[::-1])]))
    assert np.allclose(found @ found.conj().T, expected @ expected.conj().T, atol=1e-12)


@pytest.mark.parametrize(("sign", "verdict"), [("+", "pass"), ("-", "fail")])
def test_an_exact_run_judges_a_wide_sum(sign, verdict, tmp_path):
    (tmp_path / "in.qasm").write_text(
        'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[16] q;\nh q[0];\n'
        "for int i in [1:15] { cx q[0], q[i]; }\nh q;\n"
        f"#pragma proq assert q in |+>^16 {sign} |->^16\n"
    )
    report = qasmproq.run(tmp_path / "in.qasm", exact=True, locate=False)
    assert report.verdict == verdict
