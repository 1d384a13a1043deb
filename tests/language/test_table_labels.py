"""Headers, titles and index columns are never taken for amplitudes in silence."""

import numpy as np
import pandas
import pytest

import qasmproq
from tests.programs import code_of, errors_of, program


@pytest.fixture
def source(tmp_path):
    def saved(function, text, qubits=2, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        directive = f'#pragma proq assert q in {function}("{name}")'
        (tmp_path / "in.qasm").write_text(program(directive, qubits))
        return tmp_path / "in.qasm"

    return saved


def checks_of(predicate, qubits=2):
    return code_of(qasmproq.compile(program(f"#pragma proq assert q in {predicate}", qubits)).qasm)


def same_checks(result, predicate, qubits=2):
    def gates(lines):
        return [line for line in lines if not line.startswith("#pragma")]

    return gates(code_of(result.qasm)) == gates(checks_of(predicate, qubits))


def cause_of(path):
    """Without the hint, which may speak of headers whatever the cause."""
    return errors_of(path).splitlines()[0]


TABLES = {
    "rows": ("span", [[1.0, 0, 0, 0], [0, 0, 0, 1]]),
    "whole rows": ("span", [[1, 0, 0, 0], [0, 0, 0, 1]]),
    "row": ("state", [[0.6, 0, 0, 0.8j]]),
    "column": ("state", [[0], [0.6], [0.8], [0]]),
    "short column": ("span", [[0.6], [0.8]]),
    "projector": ("projector", [[1.0, 0], [0, 0]]),
}


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("name", TABLES)
def test_what_pandas_writes(source, name, separator):
    function, rows = TABLES[name]
    numbered = pandas.DataFrame(np.array(rows))
    qubits = max(numbered.shape).bit_length() - 1

    def saved(frame, **options):
        return source(function, frame.to_csv(sep=separator, **options), qubits)

    in_binary = numbered.rename(columns=lambda column: f"{column:0{qubits}b}")
    named = [numbered.add_prefix("a"), numbered.add_prefix("|").add_suffix(">")]
    for frame in [numbered, *named, *([in_binary] if numbered.shape[1] > 1 else [])]:
        for index in (True, False):
            cause = cause_of(saved(frame, index=index))
            assert cause.startswith("a.csv:1:1: error:") and "header" in cause
    if len(rows) > 1:
        assert "an index" in cause_of(saved(numbered, header=False))
    result = qasmproq.compile(saved(numbered, header=False, index=False))
    assert same_checks(result, f"{function}({rows})", qubits)
    assert not result.warnings


@pytest.mark.parametrize(
    ("function", "name", "text"),
    [
        ("span", "a.csv", '# Bell\n"0","1","2","3"\r\n1,0,0,1\r\n'),
        ("span", "a.csv", "00,10,01,11\n0.6,0.8,0,0\n"),
        ("span", "a.csv", ",1,2,3,4\n1,0.6,0.8,0,0\n"),
        ("span", "a.csv", "re,im\n0.6,0\n0,0.8\n"),
        ("span", "a.csv", "Bell state,,,\n,,,\n1,0,0,1\n"),
        ("span", "a.txt", "2 qubits - run 3\n1 0 0 1\n"),
        ("span", "a.txt", "psi =\n[1 0 0 1]\n"),
        ("span", "a.json", "Bell state (2 qubits)\n[1, 0, 0, 1]"),
        ("span", "a.json", '[["00", "01", "10", "11"], [1, 0, 0, 1]]'),
        ("span", "a.json", '[["a", "b", "c", "d"], [1, 0, 0, 1]]'),
        ("stabilizers", "a.csv", "0\nXX\nZZ\n"),
        ("stabilizers", "a.csv", ",0\n0,XX\n1,ZZ\n"),
        ("stabilizers", "a.txt", "Bell state\nXX\nZZ\n"),
    ],
)
def test_a_header_or_title_is_named(source, function, name, text):
    assert "header" in cause_of(source(function, text, name=name))


@pytest.mark.parametrize("text", [",0.5,0,1\n1,0,0,0\n", "0.5x,0,0,1\n1,0,0,0\n", "NaN\n1\n"])
def test_a_damaged_cell_is_not_called_a_header(source, text):
    assert "header" not in cause_of(source("span", text))


@pytest.mark.parametrize(
    ("name", "text", "rows"),
    [
        ("a.csv", "0,1,2,3\n", [0, 1, 2, 3]),
        ("a.csv", "0\n1\n2\n3\n", [0, 1, 2, 3]),
        ("a.csv", "0\n0.6\n0.8\n0\n", [0, 0.6, 0.8, 0]),
        ("a.csv", "0,1,0,0\n1,0,0,0\n", [[0, 1, 0, 0], [1, 0, 0, 0]]),
        ("a.csv", "0.0,1,2,3\n1,0,0,0\n", [[0, 1, 2, 3], [1, 0, 0, 0]]),
        ("a.csv", "1,2,3,4\n4,3,2,1\n", [[1, 2, 3, 4], [4, 3, 2, 1]]),
        ("a.csv", "# 0,1,2,3\ni,0,0,1\n0,1,0,0\n", [[1j, 0, 0, 1], [0, 1, 0, 0]]),
        ("a.csv", "```csv\n1,0,0,1\n```\n", [1, 0, 0, 1]),
        ("a.json", "[[0, 1, 2, 3], [1, 0, 0, 0]]", [[0, 1, 2, 3], [1, 0, 0, 0]]),
        ("a.json", '[["1j", "0", "0", "1"], [0, 1, 0, 0]]', [[1j, 0, 0, 1], [0, 1, 0, 0]]),
        ("a.json", '// Bell\n[1, /* 5,\n6, */ 0, 0, # x\n{"re": 1, "im": 0,},\n]', [1, 0, 0, 1]),
        ("a.json", "```json\n[[1, 0, 0, 1,],]\n```", [1, 0, 0, 1]),
    ],
)
def test_amplitudes_that_resemble_labels_are_read(source, name, text, rows):
    result = qasmproq.compile(source("span", text, name=name))
    assert same_checks(result, f"span({rows})")
    assert not result.warnings


@pytest.mark.parametrize(
    ("text", "rows", "qubits"),
    [
        ("0,1\n1,0\n", [[0, 1], [1, 0]], 1),
        ("1,2,3,4\n0.6,0,0,0.8\n", [[1, 2, 3, 4], [0.6, 0, 0, 0.8]], 2),
    ],
)
def test_a_row_that_could_be_either_is_read_with_a_warning(source, text, rows, qubits):
    result = qasmproq.compile(source("span", text, qubits))
    assert same_checks(result, f"span({rows})", qubits)
    (warning,) = (text for text in result.warnings if text.startswith("a.csv:1:1: warning"))
    assert "could be a header" in warning


@pytest.mark.parametrize("text", ["[1, 0,, 0, 1]", "[1, 0, 0, 1] /* open"])
def test_other_faults_in_json_keep_their_place(source, text):
    cause = cause_of(source("span", f"/* a\nb */\n{text}", name="a.json"))
    assert cause.startswith("a.json:3:") and "not JSON" in cause
