import itertools

import numpy as np
import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.oracle import passing_operator
from tests.programs import FIXTURES, compiled, errors_of, program


def projector_onto(*vectors):
    left, values, _ = np.linalg.svd(np.array(vectors, dtype=complex).T, full_matrices=False)
    basis = left[:, values > 1e-9]
    return basis @ basis.conj().T


def local_projector(projector, group):
    """The support of the partial trace, as an operator on all the qubits."""
    width = len(projector).bit_length() - 1
    order = [*group, *(qubit for qubit in range(width) if qubit not in group)]
    own, rest = 2 ** len(group), 2 ** (width - len(group))
    moved = projector.reshape((2,) * 2 * width).transpose(*order, *(width + q for q in order))
    traced = np.einsum("arbr->ab", moved.reshape(own, rest, own, rest))
    local = np.kron(projector_onto(*traced.T), np.eye(rest)).reshape((2,) * 2 * width)
    back = np.argsort(order)
    return local.transpose(*back, *(width + back)).reshape(projector.shape)


def whole_projector(predicate, width):
    """From the whole check, which other tests compare with the predicate itself."""
    operator = passing_operator(compiled(f"#pragma proq assert q in {predicate}", width))
    return operator @ operator.conj().T


def assert_in_turn(qasm, projector, groups):
    expected = np.eye(len(projector))
    for group in groups:
        expected = local_projector(projector, group) @ expected
    found = passing_operator(qasm)
    overlap = np.vdot(expected, found)
    assert np.allclose(found, expected * overlap / abs(overlap), rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    "predicate",
    [
        "span(|+111>, |000->, |0001> + |0111>)",
        "ghz(4)",
        "w(4)",
        "dicke(4, 2)",
        "weight(4, 1)",
        "|0> * |+> * (0.6|01> + 0.8im|10>)",
        "stabilizers(-XYZI, ZZIZ, YXII)",
        "stabilizers(YYII, -IYYI, ZZZZ)",
        "not (|0> * any(3) or |11> * any(2) or |1000>)",
        "|1> * (not ghz(3))",
        "apply(cswap, |+> * (|0> + 2|1>) * |1>) * |r>",
    ],
)
@pytest.mark.parametrize("size", [2, 3])
def test_each_run_is_checked_in_turn(predicate, size):
    qasm = compiled(f"#pragma proq assert q in {predicate} with local={size}", 4)
    groups = [range(first, first + size) for first in range(5 - size)]
    assert_in_turn(qasm, whole_projector(predicate, 4), groups)


@pytest.mark.parametrize("pair", list(itertools.permutations(range(4), 2)))
def test_chosen_groups(pair):
    predicate = "|0010> + 2|1r00>"
    option = f"local=[(q[{pair[0]}], q[{pair[1]}]), (q[3])]"
    qasm = compiled(f"#pragma proq assert q in {predicate} with {option}", 4)
    assert_in_turn(qasm, whole_projector(predicate, 4), [pair, [3]])


@pytest.mark.parametrize(
    ("predicate", "size", "gates"),
    [("ghz(200)", 2, 2 * 199), ("|+>^200", 2, 0), ("(|00> + |11>)^100", 3, 200)],
)
def test_wide_predicates_are_projected_from_their_structure(predicate, size, gates):
    source = program(f"#pragma proq assert q in {predicate} with local={size}", 200)
    cost = qasmproq.compile(source).assertions[0].cost
    assert cost.two_qubit_gates == gates
    assert cost.measurements in (199, 200)


def test_a_union_too_large_to_form_is_projected_side_by_side():
    predicate = "(|0> + 2|1>)^60 or w(60)"
    assert "local=" in errors_of(program(f"#pragma proq assert q in {predicate}", 60))
    source = program(f"#pragma proq assert q in {predicate} with local=2", 60)
    assert qasmproq.compile(source).assertions[0].cost.measurements == 59


def test_stats_say_what_is_given_up(tmp_path, capsys):
    main([str(FIXTURES / "local_projection.qasm"), "--stats"])
    assert "accept rank 4; the predicate has rank 3" in capsys.readouterr().err
    (tmp_path / "in.qasm").write_text(
        program("#pragma proq assert q in ghz(200) with local=2", 200)
    )
    main([str(tmp_path / "in.qasm"), "--stats"])
    assert "accept rank 2; the predicate has rank 1" in capsys.readouterr().err


def test_local_projections_that_say_nothing_are_a_warning():
    result = qasmproq.compile(program("#pragma proq assert q in ghz(3) with local=1"))
    assert "every state satisfies these local projections" in result.warnings[0]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("3", "more qubits than"),
        ("0", "whole number"),
        ("1.5", "whole number"),
        ("[(q[0], q[2])]", "not among the asserted"),
        ("[(q[0], q[0])]", "twice"),
        ("[q[0], q[1]]", "local=[(q[0], q[1]), (q[3])]"),
    ],
)
def test_bad_groups(option, cause):
    assert cause in errors_of(program(f"#pragma proq assert q[0:1] in ghz(2) with local={option}"))
