import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, code_of, compiled, errors_of, program
from tests.toolchains import failed_assertions, run_on


@pytest.mark.parametrize(
    ("predicate", "width", "qeca"), [("|00000>", 5, 5), ("|+++>", 3, 6), ("|00+>", 3, 4)]
)
def test_it_costs_no_more_than_the_papers_ancilla_scheme(predicate, width, qeca):
    source = program(f"#pragma proq assert q in {predicate}", width)
    assert 0 < qasmproq.compile(source, method="ancilla").assertions[0].cost.two_qubit_gates <= qeca


@pytest.mark.parametrize("name", ["shor", "aux_qubit", "intersection", "local_projection"])
def test_only_the_end_measures_and_nothing_is_reset(name):
    qasm = qasmproq.compile(FIXTURES / f"{name}.qasm", method="ancilla").qasm
    measures = ["measure" in line for line in code_of(qasm)]
    assert measures == sorted(measures)
    assert "reset" not in "".join(code_of(qasm))
    assert not any(failed_assertions(qasm, shot) for shot in run_on("qiskit", qasm, 200))


def test_the_buggy_twin_fails_as_often_as_in_place():
    qasm = qasmproq.compile(FIXTURES / "shor_buggy.qasm", method="ancilla", only=["A2"]).qasm
    failures = sum(bool(failed_assertions(qasm, shot)) for shot in run_on("qiskit", qasm, 2000))
    assert failures / 2000 == pytest.approx(0.75, abs=0.04)


def test_a_check_in_a_branch_records_that_it_ran():
    branch = "if (c[0]) {\n#pragma proq assert a: q[0] in |1>\n}"
    body = f"bit[1] c;\nh q[0];\nc[0] = measure q[0];\n{branch}"
    shots = run_on("qiskit", compiled(body, method="ancilla"), 50)
    assert {(*s["c"], *s["proqran_a"], *s["proq_a"]) for s in shots} == {(0, 0, 0), (1, 1, 0)}


def test_limits_name_the_way_out():
    loop = program("for int i in [0:1] {\n#pragma proq assert q in |000>\n}")
    assert "--unroll" in errors_of(loop, method="ancilla")
    assert "qubit[6] proq_aux;" in qasmproq.compile(loop, method="ancilla", unroll=True).qasm
    assert "allow 6" in errors_of(loop, method="ancilla", unroll=True, max_aux=4)


def test_stats_give_the_papers_columns(tmp_path, capsys):
    (tmp_path / "in.qasm").write_text(program("#pragma proq assert a: q in |+++>"))
    main([str(tmp_path / "in.qasm"), "--method", "ancilla", "--stats"])
    heading, row, _ = capsys.readouterr().err.splitlines()
    assert heading.split()[2:] == [
        "2q",
        "gates",
        "1q",
        "gates",
        "of",
        "which",
        "H",
        "measurements",
        "aux",
        "depth",
    ]
    assert row.split()[2:7] == ["3", "6", "6", "3", "3"]
