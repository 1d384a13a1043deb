"""A name means the same in every command."""

import pytest

import qasmproq
from tests.programs import errors_of, program

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
MODES = [{}, {"exact": True}, {"method": "slices"}]


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize(
    "source",
    [
        program("const float pi = 3; ry(pi) q[0]; t q[0];\n")
        + "#pragma proq assert q[0] in cos(1.5)|0> + sqrt(im) sin(pi / 2)|1>",
        program("const float euler = 0; rx(euler) q[0];\n#pragma proq assert q[0] in |0>"),
        program("def sin(float a) -> float { return pi; } rx(sin(0)) q[0];\n")
        + "#pragma proq assert q[0] in |1>",
        program("gate g a { x a; } int g = 1; g q[g];\n#pragma proq assert q[g] in |1>"),
        program("int k = 0; let a = q[k]; k = 1; x q[0];\n#pragma proq assert a, q[k] in |10>"),
        QASM2 + "gate g(euler, for) a { rx(euler^2 - 1/for) a; }\ng(sqrt(pi + 0.5), 2) q[0];\n"
        "#pragma proq assert q in |10>",
        QASM2 + "gate g a { z a; }\ng q[0];\n#pragma proq assert q[0] in apply(g, |0>) and |1>\n"
        "gate f a { x a; }\ngate g a { f a; }\n",
    ],
    ids=range(7),
)
def test_a_declared_name_wins(source, mode):
    assert qasmproq.run(source, shots=50, **mode).verdict == "pass"


def test_a_gate_defined_twice_is_a_warning_at_the_definition_that_counts():
    source = QASM2 + "gate g a { z a; }\ngate g a { x a; }\n#pragma proq assert q in |00>"
    (warning,) = qasmproq.compile(source).warnings
    assert warning.startswith("<source>:5:") and "also defined on line 4" in warning


@pytest.mark.parametrize("exact", [False, True])
def test_a_last_definition_that_calls_itself_is_refused(exact):
    with pytest.raises(qasmproq.ProqError, match="`g` calls itself"):
        qasmproq.run(QASM2 + "gate g a { z a; }\ngate g a { g a; }\ng q[0];", exact=exact)


def test_a_name_declared_twice_is_an_error_only_where_it_matters():
    twice = "qubit r;\nqubit r;\n"
    assert qasmproq.compile(program(twice + "#pragma proq assert q in |000>")).assertions
    assert "already declared, on line 4" in errors_of(
        program(twice + "#pragma proq assert r in |0>")
    )


def test_an_imaginary_number_beside_a_variable_i_is_a_warning():
    source = program("for int i in [0:0] {\n#pragma proq assert q[0] in |0> + 2i|1>\n}")
    assert "write `2*i` or `2im`" in "".join(qasmproq.compile(source).warnings)


def test_infer_refuses_a_program_with_its_own_pi():
    with pytest.raises(qasmproq.ProqError, match=r":4:1: .*would change the meaning"):
        qasmproq.infer(program("const float pi = 3;\nh q;"))


@pytest.mark.parametrize("exact", [False, True])
def test_a_size_may_be_an_input_or_the_length_of_an_array(exact):
    body = "input int n; array[int, 2, 1] a; qubit[n] r; bit[n] c; bit[sizeof(a, 1)] d;"
    source = program(body + "x r; c = measure r;\n#pragma proq assert q[sizeof(a)] in |0>")
    assert list(qasmproq.run(source, inputs={"n": 2}, exact=exact, shots=2).counts) == ["c=11 d=0"]
