"""Compiled checks are the projective measurements they claim to be, judged from printed text."""

from functools import reduce

import numpy as np
import pytest

import qasmproq
from tests import oracle

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
EVERY_RANK = [(width, rank) for width in range(1, 5) for rank in range(1, 1 << width)]
HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def program(width, predicate):
    return f"{HEADER}qubit[{width}] q;\n#pragma proq assert check: q in {predicate}\n"


def random_rows(width, rank, seed=0):
    rng = np.random.default_rng([width, rank, seed])
    return rng.normal(size=(rank, 1 << width)) + 1j * rng.normal(size=(rank, 1 << width))


def basis_for(rows):
    return np.linalg.qr(np.transpose(rows))[0]


def projector_onto(rows):
    basis = basis_for(rows)
    return basis @ basis.conj().T


def kron(*factors):
    return reduce(np.kron, factors)


def locally_rotated(rows, width):
    return rows @ kron(*(basis_for(random_rows(1, 2, seed)) for seed in range(width)))


@pytest.fixture
def compile_span(tmp_path):
    def compile_span(rows, **options):
        rows = np.asarray(rows)
        np.save(tmp_path / "rows.npy", rows)
        source = tmp_path / "span.qasm"
        source.write_text(program(rows.shape[1].bit_length() - 1, 'span("rows.npy")'))
        return qasmproq.compile(source, **options)

    return compile_span


class TestOracle:
    """The oracle accepts a check that no compiler made, and notices each way to spoil it."""

    # Asserts anything but |10>.
    CHECK = HEADER + (
        "qubit[2] q; qubit[1] proq_aux; bit[1] proq_check;\n"
        "reset proq_aux[0]; barrier q;\n"
        "x q[1]; ccx q[0], q[1], proq_aux[0]; x q[1];\n"
        "proq_check[0] = measure proq_aux[0];\n"
    )
    PROJECTOR = np.diag([1, 1, 0, 1])

    def test_a_right_check_passes(self):
        oracle.assert_measures(self.CHECK + "gphase(0.3);", self.PROJECTOR)
        oracle.assert_projects(self.CHECK, np.eye(4)[:, [0, 1, 3]], random_rows(2, 2).T)

    def test_the_first_qubit_is_the_most_significant(self):
        with pytest.raises(AssertionError, match="off by"):
            oracle.assert_measures(self.CHECK, np.diag([1, 0, 1, 1]))

    @pytest.mark.parametrize(
        ("slip", "complaint"),
        [
            ("rz(1e-7) q[0];", "off by"),
            ("cx q[0], proq_aux[0];", "does not end in"),
            ("cx q[0], proq_aux[0]; reset proq_aux[0];", "reset disturbs"),
            ("proq_check[0] = measure proq_aux[0];", "fresh flag bit"),
        ],
    )
    def test_a_wrong_check_fails(self, slip, complaint):
        with pytest.raises(AssertionError, match=complaint):
            oracle.assert_measures(self.CHECK + slip, self.PROJECTOR)


@pytest.mark.parametrize(("width", "rank"), EVERY_RANK)
def test_every_rank_is_measured_with_an_aux_qubit_only_above_half(compile_span, width, rank):
    rows = random_rows(width, rank)
    aux = int(2 * rank > 1 << width)
    compiled = compile_span(rows, max_aux=aux)
    oracle.assert_measures(compiled.qasm, projector_onto(rows))
    assert compiled.assertions[0].cost.aux == aux
    assert ("proq_aux;" in compiled.qasm) == bool(aux)


@pytest.mark.parametrize(
    ("optimization", "width", "rank"),
    [(0, width, rank) for width, rank in EVERY_RANK if width <= 3]
    + [(0, 4, 3), (1, 3, 3), (1, 4, 2), (2, 2, 2), (2, 2, 3), (2, 3, 3)],
)
def test_every_optimization_level_measures_the_projector(compile_span, optimization, width, rank):
    rows = random_rows(width, rank, seed=1)
    compiled = compile_span(rows, optimization=optimization)
    oracle.assert_measures(compiled.qasm, projector_onto(rows))


@pytest.mark.parametrize(("width", "rank"), [(5, 1), (5, 3), (5, 30), (6, 1), (6, 2), (6, 63)])
def test_wider_projectors(compile_span, width, rank):
    rows = random_rows(width, rank)
    oracle.assert_measures(compile_span(rows).qasm, projector_onto(rows))


AWKWARD_ROWS = {
    "basis states": np.eye(8)[[1, 4, 6]],
    "most basis states": np.eye(8)[[0, 2, 3, 5, 7]],
    "all but one basis state": np.eye(8)[:7],
    "half of the basis states": np.eye(8)[[0, 1, 2, 7]],
    "basis states in disguise": random_rows(2, 4) @ np.eye(8)[[0, 3, 5, 6]],
    "rotated basis states": np.eye(8)[[0, 3, 7]] @ kron(HADAMARD, HADAMARD, HADAMARD),
    "symmetric subspace": [[1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]],
    "equal Schmidt coefficients": locally_rotated(np.eye(4).reshape(1, 16), 4),
    "rotated ghz": locally_rotated(np.array([[1, 0, 0, 0, 0, 0, 0, 1]]), 3),
    "w state": [[0, 1, 1, 0, 1, 0, 0, 0]],
    "zero amplitudes": random_rows(3, 2) * [1, 0, 1, 1, 0, 1, 0, 1],
    "zero half": random_rows(3, 3) * [0, 0, 0, 0, 1, 1, 1, 1],
    "tiny amplitudes": [[1, 1e-7, 0, 1e-4, 0, 0, 1e-12, 1]],
    "real vector": random_rows(3, 1).real,
    "real plane": random_rows(2, 2).real,
    "real rank 5": random_rows(3, 5).real,
    "free middle qubit": kron(random_rows(2, 1), np.eye(2))[:, [0, 2, 1, 3, 4, 6, 5, 7]],
    "two factors above half": kron(random_rows(2, 3), random_rows(2, 3, seed=1)),
    "nearly a Bell pair": [[1, 0, 0, 1 + 1e-7]],
    "nearly basis states": np.eye(8)[[0, 5]] + 1e-7 * random_rows(3, 2),
    "product within 1e-4": locally_rotated(np.array([[1, 0, 0, 1e-4]]), 2),
    "product within 1e-7": locally_rotated(np.array([[1, 0, 0, 0, 0, 0, 0, 1e-7]]), 3),
    "product within 1e-12": locally_rotated(np.array([[1, 0, 0, 1e-12]]), 2),
    "nearly a free qubit": np.eye(4)[:2] + 1e-7 * random_rows(2, 2),
}


@pytest.mark.parametrize("optimization", [0, 1])
@pytest.mark.parametrize("name", AWKWARD_ROWS)
def test_awkward_subspaces(compile_span, name, optimization):
    rows = AWKWARD_ROWS[name]
    compiled = compile_span(rows, optimization=optimization)
    oracle.assert_measures(compiled.qasm, projector_onto(rows))


def test_dependent_rows_span_no_more(compile_span):
    rows = random_rows(3, 2)
    compiled = compile_span([rows[0], rows[0], rows[1], rows[0] - 2j * rows[1]])
    oracle.assert_measures(compiled.qasm, projector_onto(rows))


@pytest.mark.parametrize("optimization", [0, 1])
@pytest.mark.parametrize(
    "rows",
    [kron(random_rows(2, 3), random_rows(1, 1)), kron(random_rows(2, 3), random_rows(2, 2))],
    ids=["rank 3 of 8", "rank 6 of 16"],
)
def test_a_factor_above_half_needs_no_aux_qubit_if_the_whole_is_not(
    compile_span, rows, optimization
):
    compiled = compile_span(rows, max_aux=0, optimization=optimization)
    assert compiled.assertions[0].cost.aux == 0
    oracle.assert_measures(compiled.qasm, projector_onto(rows))


@pytest.mark.parametrize(("width", "rank"), [(2, 3), (3, 5), (4, 15)])
def test_a_rank_above_half_is_refused_without_an_aux_qubit(compile_span, width, rank):
    with pytest.raises(qasmproq.ProqError, match=r"(?s)half.*--max-aux"):
        compile_span(random_rows(width, rank), max_aux=0)


@pytest.mark.parametrize("optimization", [0, 1])
@pytest.mark.parametrize(("ket", "hadamards"), [("00000", 0), ("+++", 6), ("00+", 2)])
def test_product_kets_cost_what_the_paper_says(ket, hadamards, optimization):
    compiled = qasmproq.compile(program(len(ket), f"|{ket}>"), optimization=optimization)
    cost = compiled.assertions[0].cost
    assert (cost.two_qubit_gates, cost.aux) == (0, 0)
    assert (cost.one_qubit_gates, cost.measurements) == (hadamards, len(ket))
    state = kron(*([1, 0] if symbol == "0" else [1, 1] for symbol in ket))
    oracle.assert_measures(compiled.qasm, projector_onto([state]))


@pytest.mark.parametrize("width", [2, 3, 5, 12])
def test_ghz_costs_what_the_paper_says(width):
    compiled = qasmproq.compile(program(width, f"ghz({width})"))
    cost = compiled.assertions[0].cost
    assert (cost.two_qubit_gates, cost.aux) == (2 * (width - 1), 0)
    assert sum(line.startswith(("cx ", "cz ")) for line in compiled.qasm.splitlines()) == (
        cost.two_qubit_gates
    )
    ghz = np.zeros((1 << width, 1))
    ghz[[0, -1]] = np.sqrt(0.5)
    oracle.assert_projects(compiled.qasm, ghz, np.hstack([ghz, basis_for(random_rows(width, 3))]))
