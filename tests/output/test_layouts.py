"""Comments, annotations and bodies without braces, where a target or an option rewrites code."""

import pytest

import qasmproq
from tests.outlines import outline_of
from tests.programs import compiled, errors_of, manifest_of, program

CLAIM = "@proq.assert q[0] in |0>\n"


@pytest.mark.parametrize("index", ["-1", "- 1", "/* last ] */ -1", "// last\n-1", "(-1)", "n - 2"])
def test_braket_keeps_the_last_bit_apart_from_the_flags(index):
    qasm = compiled(
        f"const int n = 1; bit[2] c;\n{CLAIM}c[{index}] = measure q[2];", target="braket"
    )
    assert outline_of(qasm)[-1] == "c[1] = measure q[2];"


@pytest.mark.parametrize("index", ["0: /* last */ -1", "0: /* last */", "{0, -1}"])
def test_braket_refuses_other_indices_that_reach_the_flags(index):
    source = program(f"bit[2] c;\n{CLAIM}c[{index}] = measure q[1:2];")
    assert "this would reach them" in errors_of(source, target="braket")


@pytest.mark.parametrize("before", ["", "h q;\n", f"h q; {CLAIM}  "])
def test_annotations_move_with_brakets_register(before):
    body = f"{before}@first a\n{CLAIM}@second b\nbit[3] c;\n{{ c = measure q; }}"
    annotated = [line for line in outline_of(compiled(body, target="braket")) if "@" in line]
    assert annotated == [f"@first a @second b bit[{4 + before.count(CLAIM)}] c;"]


def test_a_header_is_rewritten_and_given_braces_at_once():
    qasm = compiled(f"bit[3] c = measure q;\nfor bit b in c {CLAIM}x q;", target="braket")
    assert outline_of(qasm)[-1] == "for bit b in c[0:2] { } do: x q;"


@pytest.mark.parametrize("use", ["i /* more */ += 1;", "bit b = i // low\n[0];"])
def test_an_unrolled_counter_stays_a_variable_where_one_is_needed(use):
    outline = outline_of(compiled(f"for int i in [0:1] {{\n{CLAIM}{use}\n}}", unroll=True))
    assert outline[-1].endswith(("i += 1;", "bit b = i[0];"))


@pytest.mark.parametrize("call", ["cnot q[0], /* @ the target */ q[1];", "inv @ /**/ si q[0];"])
def test_a_comment_does_not_hide_the_dialect(call):
    assert manifest_of(qasmproq.compile(f"qubit[2] q;\n{CLAIM}{call}").qasm)["target"] == "braket"
