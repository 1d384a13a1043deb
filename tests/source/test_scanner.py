import openqasm3
import pytest

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.source.scanner import scan
from tests.programs import CORPUS, compiled, errors_of, needs_corpus, program

VALID = [
    "",
    "// only a comment",
    "/* #pragma proq assert q in |0> */",
    'include "a;{b.inc";',
    "if (a) x q; else if (b) { y q; } else z q;",
    "if (a) if (b) x q; else y q;",
    "for int i in {1, 2} x q[i]; for int i in a[1:2] x q; for uint[4] i in [0:2:n] { break; }",
    "for int i in a b = 1;",
    "while (a) { if (b) continue; }",
    "switch (i) { case 1, 2 { x q; } default { } }",
    "box [1ns] { delay[durationof({ x q; })] q; }",
    "array[int[8], 2, 2] a = {{1, 2}, {3, 4}}; let b = q[{0, 1}] ++ r;",
    "def f(readonly array[int, #dim = 2] a, qubit b) -> bit { return measure b; }",
    "cal { frame { a } \n#pragma proq assert q in |0>\n }",
    "defcal rx(angle[20] a) $0 -> bit { play(a); }",
    "@other.tool note; {\nctrl @ inv @ x q, r;",
    "#pragma vendor assert x in y\npragma braket verbatim\nbox { }",
    "{ x q; { } }",
    "gate g(θ) a, b { rz(θ / 2) a; /* ; } */ ctrl(1) @ U(0, 0, .5e-3) a, b; }",
    'bit[4] c = "01_01"; duration d = 1.5 ms; complex z = 2.0im; int k = 0x1F + 0b10 + 1_000;',
    "h q;\r// old line ends\rx q;\r",
]


@pytest.mark.parametrize("text", VALID)
def test_a_program_without_directives_is_unchanged(text):
    assert qasmproq.compile(text).qasm == text


@pytest.mark.parametrize("text", VALID[3:])
def test_statements_agree_with_the_reference_parser(text):
    ours = [s for s in scan(SourceFile("", text), False, Diagnostics()) if s.kind != "<annotation>"]
    assert len(ours) == len(openqasm3.parse(text).statements)


@needs_corpus
def test_public_programs_compile_to_themselves():
    paths = sorted(CORPUS.glob("*/*.qasm"))
    assert len(paths) > 50
    for path in paths:
        assert qasmproq.compile(path).qasm.encode() == path.read_bytes(), path


@pytest.mark.parametrize(
    ("body", "place", "cause"),
    [
        ("h q[0]\ncx q[0], q[1];", "5:1", "`;` missing at the end of line 4"),
        ("h q[0]\n#pragma proq assert q in |000>", "4:1", "does not end with `;`"),
        ("cx q[0],\n@proq.assert q in |000>\nq[1];", "4:1", "between statements"),
        ("cx q[0],\npragma proq assert q in |000>\nq[1];", "5:1", "unexpected `pragma`"),
        ("cx q[0],, q[1];", "4:9", "unexpected `,`"),
        ("rz(1.2.3) q;", "4:7", "unexpected `.3`"),
        ("int k = 0b12;", "4:12", "unexpected `2`"),
        ("x\u00a0q;", "4:2", "U+00A0"),
        ("if (a) { x q;", "4:8", "never closed"),
        ("x q; }", "4:6", "closes nothing"),
        ("if a { x q; }", "4:4", "expected `(`"),
        ("if (a +) x q;", "4:8", "unexpected `)`"),
        ("for i in [0:1] { }", "4:5", "unexpected `i`"),
        ("/* open", "4:1", "never closed"),
        ("break;", "4:1", "outside loop"),
        ("if (a) { qubit r; }", "4:10", "must be global"),
        ("OPENQASM 3;", "4:1", "first statement"),
        ("#define N 3", "4:1", "neither a pragma"),
        ("x q;\n@proq.assert q in |000>", "5:1", "no statement after it"),
        ("if (a) { }\n#pragma proq assert q in |000>\nelse { }", "6:1", "follows no `if`"),
        ("if (a)\n#pragma proq assert q in |000>\nx q;", "5:1", "put braces"),
        ("gate g a {\n#pragma proq assert a in |0>\n}", "5:1", "`gate` body"),
        ("switch (a) {\n#pragma proq assert q in |000>\n}", "5:1", "inside the braces of a case"),
        ("{" * 10_000, "4:101", "limit of 100"),
        (f"rz({'(' * 10_000}1{')' * 10_000}) q;", "4:1", "limit of 64"),
    ],
    ids=lambda value: value[:30],
)
def test_syntax_errors_name_their_place_and_cause(body, place, cause):
    message = errors_of(program(body))
    assert f"<source>:{place}: error:" in message
    assert cause in message


def test_each_statement_of_a_faulty_shape_is_reported():
    message = errors_of(program("cx q[0] q[1];\nh q;\ncz q[2] q[1];"))
    assert ":4:9:" in message
    assert ":6:9:" in message


@pytest.mark.parametrize(
    "start",
    ["#pragma proq ", "pragma proq.", "# pragma proq ", "#PRAGMA PROQ ", "Pragma proq ", "@proq."],
)
def test_every_spelling_of_a_directive_is_compiled(start):
    assert "proq_a[0] = measure q[0];" in compiled(f"\u00a0 {start}assert a: q[0] in |0>\nx q;")


@pytest.mark.parametrize(
    "start",
    ["#pragma porq assert", "#pragma proq asert", "#pragma assert", "#proq assert", "@prog.assert"],
)
def test_a_near_miss_is_never_passed_on(start):
    assert "<source>:4:" in errors_of(program(f"{start} q[0] in |0>\nx q;"))


def test_openqasm_2_may_use_the_later_keywords_as_names():
    text = "OPENQASM 2.0;\nqreg in[2];\ncreg output[2];\nopaque box(a) b;\nbox(2^3) in[0];\n"
    assert qasmproq.compile(text).qasm == text
