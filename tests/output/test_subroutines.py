import pytest

import qasmproq
from tests.programs import FIXTURES, HEADER, errors_of, manifest_of, program
from tests.toolchains import failed_assertions, run_on

EXPECT_ZERO = "def f(qubit a) {\n#pragma proq assert inner: a in |0>\n}\n"


def first_failures(body, toolchain, **options):
    """The assertions flagged in the earliest stage that has any, for each kind of shot."""
    source = program(f"bit[3] c;\n{body}\nc = measure q;")
    if toolchain == "braket":
        source = source.replace(HEADER, "OPENQASM 3.0;\n")
    qasm = qasmproq.compile(source, target=toolchain, **options).qasm
    assertions = manifest_of(qasm)["assertions"]
    checks = [(check, a["name"]) for a in assertions for check in a["checks"]]
    found = set()
    for shot in run_on(toolchain, qasm, 20):
        raised = [
            (check["stage"], name)
            for check, name in checks
            if any(any(shot[b["register"]][b["first"] :][: b["count"]]) for b in check["flags"])
        ]
        found.add(tuple(name for stage, name in raised if stage == min(raised)[0]))
    return found


@pytest.mark.parametrize("toolchain", ["qdk", "braket"])
@pytest.mark.parametrize(
    ("body", "first"),
    [
        ("f(q[0]); f(q[1]);", ()),
        ("x q[0]; f(q[0]); f(q[1]);", ("inner",)),
        ("x q[1]; for int i in [0:2] { f(q[i]); }", ("inner",)),
        ("def g(qubit b) { f(b); } x q[2]; g(q[0]); g(q[2]);", ("inner",)),
        ("x q; f(q[0]);\n#pragma proq assert outer: q[1] in |0>\nf(q[0]);", ("inner",)),
        ("x q[1]; f(q[0]);\n#pragma proq assert outer: q[1] in |0>\nf(q[1]);", ("outer",)),
        (
            "for int i in [0:1] { f(q[0]); x q;\n#pragma proq assert outer: q[1] in |0>\n}",
            ("outer",),
        ),
    ],
)
def test_the_first_failure_reaches_the_results(body, first, toolchain):
    assert first_failures(EXPECT_ZERO + body, toolchain) == {first}


@pytest.mark.parametrize("toolchain", ["qdk", "braket"])
def test_a_subroutine_gets_the_aux_qubit(toolchain):
    definition = "def f(qubit a, qubit b) {\n#pragma proq assert inner: a, b in not |11>\n}\n"
    calls = "x q[0]; f(q[0], q[1]); "
    assert first_failures(definition + calls, toolchain) == {()}
    assert first_failures(definition + calls + "x q[2]; f(q[0], q[2]);", toolchain) == {("inner",)}


def test_calls_in_expressions_and_recursion():
    body = (
        "def f(qubit a, int n) -> bit {\n#pragma proq assert inner: a in |0>\n"
        "if (n > 0) { x a; return f(a, n - 1); }\nreturn measure a;\n}\nif (f(q[0], N)) x q[1];"
    )
    assert first_failures(body.replace("N", "0"), "qdk") == {()}
    assert first_failures(body.replace("N", "2"), "qdk") == {("inner",)}


def test_the_fixture_passes_and_its_global_code_gets_no_if():
    qasm = qasmproq.compile(FIXTURES / "subroutine.qasm").qasm
    shots = run_on("qdk", qasm, 100)
    assert not any(failed_assertions(qasm, shot) for shot in shots)
    assert all(shot["proqran_pair"] == [1] for shot in shots)
    assert "if (" not in qasm[qasm.index("qubit[4] q;") :]


def test_the_segment_takes_in_the_subroutine_and_the_way_to_its_calls():
    body = "#pragma proq assert start: q in |000>\nx q[0];\nf(q[0]);\nx q;"
    inner = manifest_of(qasmproq.compile(program(EXPECT_ZERO + body)).qasm)["assertions"][0]
    assert [(lines["first"], lines["last"]) for lines in inner["segment"]] == [(4, 6), (8, 9)]


def test_a_subroutine_that_is_never_called_is_a_warning():
    assert "never runs" in qasmproq.compile(program(EXPECT_ZERO), target="qdk").warnings[0]


def test_the_portable_target_warns_that_pyqasm_cannot_run_it():
    (warning,) = qasmproq.compile(FIXTURES / "subroutine.qasm").warnings
    assert "pyqasm cannot run a check inside `def`" in warning


def test_a_subroutine_sees_no_global_qubit():
    assert "unknown qubit" in errors_of(program("def f() {\n#pragma proq assert q in |000>\n}"))


def test_an_end_that_would_lose_a_result_is_refused():
    assert "would lose" in errors_of(program(EXPECT_ZERO + "{ f(q[0]); end; }"))
