import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

import qasmproq
from qasmproq.cli.main import main
from tests.programs import program, raised, shots_on_aer

TANGLED = program(
    "ry(0.7) q;\ncx q[0], q[1];\ncx q[2], q[3];\nrx(0.4) q;\ncx q[1], q[2];\nt q[2];", qubits=4
)


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in.qasm").write_text(TANGLED)
    return tmp_path / "in.qasm"


def test_a_long_vector_goes_to_a_file_beside_the_output(source, tmp_path, capsys):
    output = tmp_path / "sub" / 'my "best".qasm'
    output.parent.mkdir()
    assert main(["infer", str(source), "-o", str(output), "--at", "9"]) == 0
    assert 'q in state("my__best_.state1.npy")' in output.read_text()
    assert capsys.readouterr().err.startswith("added 1 assertion, whose checks cost")

    expected = Statevector(qasm3.loads(TANGLED)).reverse_qargs().data
    assert abs(np.vdot(expected, np.load(output.parent / "my__best_.state1.npy"))) > 1 - 1e-12
    assert not any(map(raised, shots_on_aer(qasmproq.compile(output).qasm)))


def test_on_standard_output_a_vector_stays_in_its_line(source, capsys):
    assert main(["infer", str(source), "--at", "9"]) == 0
    text = capsys.readouterr().out
    assert "q in state([" in text
    assert not any(map(raised, shots_on_aer(qasmproq.compile(text).qasm)))
    assert list(source.parent.iterdir()) == [source]


def test_infer_break_and_run(source, capsys):
    assert main(["infer", str(source), "-o", str(source), "--at", "5,7", "--at", "9"]) == 0
    source.write_text(source.read_text().replace("cx q[2], q[3]", "cx q[3], q[2]"))
    report = qasmproq.run(source, seed=1)
    first, second, _ = report.assertions
    assert (first.verdict, second.verdict) == ("pass", "fail")
    assert [(lines.first, lines.last) for lines in second.segment] == [(7, 9)]


def test_warns_that_an_include_is_left_behind(tmp_path, capsys):
    (tmp_path / "gates.inc").write_text("gate flip a { x a; }\n")
    (tmp_path / "in.qasm").write_text(program('include "gates.inc";\nflip q;'))
    (tmp_path / "sub").mkdir()
    assert main(["infer", str(tmp_path / "in.qasm"), "-o", str(tmp_path / "sub" / "a.qasm")]) == 0
    assert "may not find gates.inc" in capsys.readouterr().err


def test_an_error_leaves_the_output_alone(source, tmp_path):
    output = tmp_path / "out.qasm"
    output.write_text("old")
    assert main(["infer", str(source), "-o", str(output), "--budget", "-1"]) == 2
    assert main(["infer", str(source), "-o", str(output), "--at", "99"]) == 2
    assert output.read_text() == "old"
