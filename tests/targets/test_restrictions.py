"""What a target cannot express is said at the assertion's line, with an option that helps."""

import pytest

import qasmproq
from tests.programs import HEADER, errors_of, program
from tests.targets.running import QASM2_HEADER, passing_shots
from tests.toolchains import accepts

CHECK = "#pragma proq assert a: q[0] in |0>"
MEASURED = "bit[1] c; c[0] = measure q[1];"
LOOP = f"for int i in [0:1] {{\n{CHECK}\n}}"
INDEXED = LOOP.replace("q[0]", "q[i]")
BRANCH = f"{MEASURED} if (c == 0)\n@proq.assert a: q[0] in |0>\nx q[0];"
BOX = f"{MEASURED} box {{ x q[1];\n{CHECK}\n}}"
SUBROUTINE = "def f(qubit r) {\n#pragma proq assert a: r in |0>\n}\nf(q[0]);"
WHILE = f"{MEASURED} while (c[0]) {{\n{CHECK}\n}}"
PLAIN = f"{MEASURED}\n{CHECK}"


@pytest.mark.parametrize(
    ("body", "options", "message", "hint", "cure"),
    [
        (LOOP, {"target": "cirq"}, "inside `for`", "--unroll", {"unroll": True}),
        (INDEXED, {"target": "qiskit"}, "with a variable", "--unroll", {"unroll": True}),
        (BRANCH, {"target": "cirq"}, "inside `if`", "--skip a", {"skip": ["a"]}),
        (BOX, {"target": "qdk"}, "inside `box`", "--skip a", {"skip": ["a"]}),
        (SUBROUTINE, {"target": "qiskit"}, "inside `def`", "--target qdk", {"target": "qdk"}),
        (SUBROUTINE, {"target": "cirq"}, "inside `def`", "--target qdk", {"target": "qdk"}),
        (
            PLAIN,
            {"target": "cirq", "barriers": True},
            "no `barrier`",
            "--barriers",
            {"barriers": False},
        ),
        (
            PLAIN,
            {"target": "cirq", "on_fail": "abort"},
            "cannot stop",
            "--on-fail flag",
            {"on_fail": "flag"},
        ),
        (
            LOOP,
            {"target": "qiskit", "method": "ancilla"},
            "cannot repeat",
            "--unroll",
            {"unroll": True},
        ),
        (
            WHILE,
            {"target": "qiskit", "method": "ancilla"},
            "cannot repeat",
            "--method inplace",
            {"method": "inplace"},
        ),
    ],
)
def test_the_hint_cures_the_error(body, options, message, hint, cure):
    error = errors_of(program(body), **options)
    assert ":5:" in error.splitlines()[0]
    assert message in error
    assert hint in error.partition("hint:")[2]
    options = options | cure
    assert accepts(options["target"], qasmproq.compile(program(body), **options).qasm)


@pytest.mark.parametrize("target", ["qdk", "cirq"])
def test_physical_qubits(target):
    source = f"{HEADER}#pragma proq assert $0 in |0>\n"
    error = errors_of(source, target=target)
    assert ":3:" in error
    assert "--target qiskit" in error
    passing_shots("qiskit", source, target="qiskit")


def test_openqasm_2_cannot_abort():
    error = errors_of(f"{QASM2_HEADER}qreg q[1];\n{CHECK}\n", on_fail="abort")
    assert ":4:" in error
    assert "--method slices" in error


def test_openqasm_2_for_cirq_has_no_barrier():
    assert "--barriers" in errors_of(
        f"{QASM2_HEADER}qreg q[1];\n{CHECK}\n", target="cirq", barriers=True
    )


def test_a_braket_result_type_takes_no_measurement():
    error = errors_of(f"qubit[1] q;\n{CHECK}\n#pragma braket result probability q[0]\n")
    assert ":2:" in error
    assert "--method slices" in error


def test_end_would_skip_the_ancilla_measurements():
    assert "--method inplace" in errors_of(program(f"{CHECK}\nend;"), method="ancilla")


@pytest.mark.parametrize(
    ("body", "target", "message"),
    [
        (f"const int n = 1;\n{CHECK}", "qiskit", "does not accept `const`"),
        (f"barrier q;\n{CHECK}", "cirq", "does not accept `barrier`"),
        (CHECK, "braket", "has no stdgates.inc"),
    ],
)
def test_what_the_target_rejects_in_the_program_itself_is_a_warning(body, target, message):
    result = qasmproq.compile(program(body), target=target)
    assert message in result.warnings[0]
    assert not accepts(target, result.qasm)


def test_auto_warns_where_a_check_loses_qdk():
    assert accepts("qdk", qasmproq.compile(program(BOX), strip=True).qasm)
    result = qasmproq.compile(program(BOX))
    assert not accepts("qdk", result.qasm)
    (warning,) = result.warnings
    assert ":5:" in warning
    assert "QDK cannot run a check inside `box`" in warning
