"""Files as people save them give the same checks and verdicts as clean ones."""

import codecs
import re

import numpy as np
import openqasm3
import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import HEADER, errors_of, program

CLEAN = f"""{HEADER}// Bell pair – café
qubit[2] q;
bit[2] c;
h q[0];
cx q[0], q[1];
#pragma proq assert right: q in |00> + |11>
for int i in [0:1] {{
    x q[i];
    @proq.assert looped: q in stabilizers(XX)
    z q;
}}
c = measure q;
reset q;
#pragma proq assert wrong: q in |01>
"""
VERDICTS = {"right": "pass", "looped": "pass", "wrong": "fail"}

SAVED = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "mixed line ends": CLEAN.replace(";\n", ";\r\n").replace(")\n", ")\r").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "joined lines": re.sub(r"([;{}])\n", r"\1 ", CLEAN).encode(),
    "split statements": CLEAN.replace(", ", ", // target\n  ").replace(" = ", "\n=\n").encode(),
    "unicode names": re.sub(r"\bc\b", "résultat", re.sub(r"\bq\b", "ψ", CLEAN)).encode(),
    "no version": CLEAN.split("\n", 1)[1].encode(),
    "pasted directives": re.sub(
        r"(?m)^ *[#@].*", lambda line: "\xa0" + line[0].replace(" ", "\xa0"), CLEAN
    ).encode(),
}


def statements(qasm):
    """The program as the reference parser reads it, whatever its layout and version line."""
    text = openqasm3.dumps(openqasm3.parse(qasm)).removeprefix("OPENQASM 3.0;\n")
    return text.replace("ψ", "q").replace("résultat", "c")


def verdicts(report):
    return {finding.name: finding.verdict for finding in report.assertions}


@pytest.fixture(params=SAVED)
def saved(request, tmp_path):
    (tmp_path / "in.qasm").write_bytes(SAVED[request.param])
    return tmp_path / "in.qasm"


@pytest.mark.parametrize("strip", [False, True])
def test_a_saved_source_gets_the_same_checks(saved, strip):
    output = saved.with_name("out.qasm")
    assert main([str(saved), "-o", str(output), *["--strip"] * strip]) == 0
    text = output.read_bytes().decode("utf-8")
    assert statements(text) == statements(qasmproq.compile(CLEAN, strip=strip).qasm)
    assert "café" in text


@pytest.mark.parametrize("how", [{"exact": True}, {"backend": "aer"}, {"backend": "qdk"}], ids=str)
def test_a_saved_source_gets_the_same_verdicts(saved, how):
    assert verdicts(qasmproq.run(saved, shots=20, seed=1, **how)) == VERDICTS


def test_inferred_assertions_hold_in_a_saved_source(saved):
    inferred = qasmproq.infer(saved)
    assert len(inferred.assertions) == len(qasmproq.infer(CLEAN).assertions) > 0
    added = {assertion.name: "pass" for assertion in inferred.assertions}
    assert verdicts(qasmproq.run(inferred.qasm, exact=True)) == VERDICTS | added


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_output_has_the_line_ends_of_its_source(newline):
    source = CLEAN.replace("\n", newline)
    for text in (qasmproq.compile(source).qasm, qasmproq.infer(source).qasm):
        assert set(re.findall(r"\r\n|\r|\n", text)) == {newline}


@pytest.mark.parametrize("text", ["", "\n", "// nothing yet", "/* nothing\r\nyet */\r\n"])
def test_a_source_without_statements(text, tmp_path):
    path = tmp_path / "in.qasm"
    path.write_bytes(codecs.BOM_UTF8 + text.encode())
    assert qasmproq.compile(path).qasm == qasmproq.infer(path).qasm == text
    for exact in (False, True):
        report = qasmproq.run(path, exact=exact)
        assert not report.assertions
        assert report.warnings


def checks(directive, folder=None):
    """What a directive compiles to on two qubits."""
    source = program(directive, qubits=2)
    if folder:
        (folder / "in.qasm").write_text(source)
    return statements(qasmproq.compile(folder / "in.qasm" if folder else source).qasm)


def failure_probability(preparation, predicate):
    source = program(f"{preparation}\n#pragma proq assert q in {predicate}", qubits=1)
    return qasmproq.run(source, exact=True).assertions[0].probability


@pytest.mark.parametrize(
    "typed",
    [
        "# pragma proq assert a: q in |00> - |11>",
        "#PRAGMA Proq ASSERT a: q IN |00> - |11> WITH Order=Big",
        "  #pragma   proq   assert   a  :  q [ 0 ] ,q[1]  in| 0 0 >-|11>  ;  // why",
        "#pragma /* why */ proq assert a: q in |00> - |11>",
        "#pragma\xa0proq\xa0assert\xa0a:\xa0q[0\xa0:\xa01]\xa0in\xa0|00>\u202f-\u200b|11>",
        "#pragma proq assert a: q[0], q[−1] ∈ (|00⟩ − |11⟩)/√2",
        "#pragma proq assert a： q[0]， q[1] in （｜00＞ — ｜11＞）\u200e",
        "#pragma proq assert a: q in |00> + exp(iπ)|11>",
        "#pragma proq assert a: q in |00> + exp(2πi/2)|11>",
        "#pragma proq assert a: q in 0.5j|00> - 0.5i|11>",
        "#pragma proq assert a: q in 1e-3|00> − .001|11>",
        "#pragma proq assert a: q in 0.707|00> - 0.707|11>",
        "#pragma proq assert a: q in state([ 0.70710678  0.          0.         -0.70710678])",
        "#pragma proq assert a: q in state(array([ 0.5+0.j,  0. +0.j,  0. +0.j, -0.5+0.j]))",
        "#pragma proq assert a: q in state([np.float64(0.5), 0, 0, np.complex128(-0.5+0j)])",
        "#pragma proq assert a: q in stabilizers(−X⊗X, Z⊗Z)",
    ],
)
def test_a_directive_as_typed(typed):
    source = program(f"x q[0]; h q[0]; cx q[0], q[1];\n{typed}", qubits=2)
    assert verdicts(qasmproq.run(source, exact=True)) == {"a": "pass"}
    orthogonal = qasmproq.run(source.replace("x q[0]; h", "h"), exact=True)
    assert orthogonal.assertions[0].probability == pytest.approx(1)


def test_a_gate_call_as_pasted():
    directive = "#pragma proq assert q[0] in apply(rx({}), |0>)"
    assert checks(directive.format("−π\xa0/\xa02")) == checks(directive.format("-π / 2"))


def test_rounded_amplitudes_are_taken_as_typed():
    norm = 0.577**2 + 0.816**2
    assert failure_probability("", "0.577|0> + 0.816|1>") == pytest.approx(0.816**2 / norm)


def test_a_rank_that_depends_on_rounding_is_warned_of():
    rounded = "span([0.333, 0, 0, 0.667], [0.447, 0, 0, 0.894])"
    (warning,) = qasmproq.compile(program(f"#pragma proq assert q in {rounded}", 2)).warnings
    assert "may be rounding" in warning


def test_a_root_of_an_imaginary_number_is_not_guessed_at():
    assert "`i/√2`" in errors_of(program("#pragma proq assert q in |0>/√2 + 1/√2i|1>", 1))


ROWS = np.array([[0.5, 0.25, 0, -0.75], [0, 1.5, 1, 0.125]])
ARRAYS = {
    "savetxt.txt": "5.0e-01 2.5e-01 0.0e+00 -7.5e-01\n0.0e+00 1.5e+00 1.0e+00 1.25e-01\n",
    "printed.txt": str(ROWS),
    "repr.txt": repr(ROWS.astype(np.complex64)),
    "lists.txt": str([list(row) for row in ROWS]),
    "pasted.txt": "0.5\xa00.25\xa00\xa0−0.75\u20280\t1.5\t1\t.125\r\x1a",
    "padded.csv": "0.5,0.25,0,-0.75,,\r\n,,,,,\r\n0,1.5,1,0.125,,\r\n",
    "semicolons.csv": "sep=;\r\n0,5;0,25;0;'-0,75\r\n0;1,5;1;1,25E-01\r\n",
    "quoted.csv": '"0,5","0,25",0,"-0,75"\r\n0,"1,5",1,"0,125"\r\n',
    "ROWS.JSON": '[[0.5, 0.25, 0, "−0.75"],\r\n [0, "１．５", 1, {"re": "0.125", "im": 0}]]',
}
STABILIZERS = {
    "commented.txt": "# Bell – café\r\n\r\n+XX  // first\r\n-ZZ",
    "pasted.txt": "X ⊗ X\u2028\u200b\n−ZZ\r\x1a",
    "sheet.csv": 'sep=;\r\n\'+XX;;\r\n"-ZZ";;\r\n;;\r\n',
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("function", "name", "text", "clean"),
    [
        *(("span", *file, f"span({ROWS.tolist()})") for file in ARRAYS.items()),
        *(("stabilizers", *file, "stabilizers(XX, -ZZ)") for file in STABILIZERS.items()),
    ],
    ids=[*ARRAYS, *STABILIZERS],
)
def test_a_saved_data_file(tmp_path, function, name, text, clean, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    directive = "#pragma proq assert q in "
    assert checks(f'{directive}{function}("{name}")', tmp_path) == checks(directive + clean)


def test_npy_files_of_any_layout(tmp_path):
    np.save(tmp_path / "rows.npy", np.asfortranarray(ROWS.astype(">f4")))
    directive = "#pragma proq assert q in span({})"
    assert checks(directive.format('"rows.npy"'), tmp_path) == checks(
        directive.format(ROWS.tolist())
    )


@pytest.mark.parametrize(
    ("function", "text", "cause"),
    [
        ("span", "0,6\n0,8\n", "decimal commas"),
        ("span", "0,707\n0\n0\n0,707\n", "decimal commas"),
        ("span", "0,6\t0,8\n", "decimal commas"),
        ("span", "1,0,0,0\n#DIV/0!,0,0,1\n", "a spreadsheet wrote its error"),
        ("span", "0.6,(0.8)\n", "`(0.8)` is not a number"),
        ("span", "0.6,NaN\n", "a.csv:1:5: error: `NaN` is not a number"),
        ("span", "amplitude\n0.6\n0.8\n", "no heading"),
        ("stabilizers", "XX\n#NAME?\n", "a spreadsheet wrote its error"),
    ],
)
def test_an_ambiguous_data_file_is_refused_with_the_cause(tmp_path, function, text, cause):
    (tmp_path / "a.csv").write_text(text)
    (tmp_path / "in.qasm").write_text(program(f'#pragma proq assert q in {function}("a.csv")', 2))
    assert cause in errors_of(tmp_path / "in.qasm")


@pytest.mark.parametrize(
    ("comment", "encoding", "warnings"),
    [("état créé", "cp1252", 0), ("проверка", "cp1251", 1), ("проверка", "utf-8", 0)],
)
def test_another_code_page_gets_a_warning(tmp_path, comment, encoding, warnings):
    (tmp_path / "in.qasm").write_bytes(f"// {comment}\nqubit q;\n".encode(encoding))
    assert len(qasmproq.compile(tmp_path / "in.qasm").warnings) == warnings


@pytest.mark.parametrize("operands", ["in, out", "out, in", "in[0:1], out[0]"])
def test_openqasm_2_may_call_a_register_in(operands):
    source = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg in[2];\nqreg out[1];\nh in;\nh out;\n'
    source += f"#pragma proq assert {operands} in |+++>\n"
    assert qasmproq.run(source, shots=20).verdict == "pass"
