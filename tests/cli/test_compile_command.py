import os
import subprocess
import sys

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, program

BELL = FIXTURES / "bell.qasm"


def qasmproq_process(*arguments, **options):
    command = [sys.executable, "-m", "qasmproq", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False, **options)


def test_a_file_is_compiled_quietly(tmp_path, capsys):
    assert main(["compile", str(BELL), "-o", str(tmp_path / "out.qasm")]) == 0
    assert (tmp_path / "out.qasm").read_text() == qasmproq.compile(BELL).qasm
    assert capsys.readouterr() == ("", "")


def test_standard_input_and_output():
    done = qasmproq_process("-", input=BELL.read_bytes().replace(b"\n", b"\r\n"))
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"proq_bell[1] = measure q[1];\r\n" in done.stdout


def test_the_same_input_gives_the_same_bytes_from_any_folder():
    here = qasmproq_process("hhl.qasm", cwd=FIXTURES, env=os.environ | {"PYTHONHASHSEED": "1"})
    assert here.stdout.decode() == qasmproq.compile(FIXTURES / "hhl.qasm").qasm


def test_stats_and_explain_go_to_standard_error(capsys):
    assert main([str(FIXTURES / "aux_qubit.qasm"), "--stats", "--explain", "-O0"]) == 0
    output, messages = capsys.readouterr()
    assert output == qasmproq.compile(FIXTURES / "aux_qubit.qasm", optimization=0).qasm
    steps = "factoring", "aux", "intersection", "unitary synthesis", "gate decomp", "verification"
    headings = [line for line in messages.splitlines() if ", after " in line]
    assert all(any(step in heading for heading in headings) for step in steps)
    assert "2q gates" in messages


@pytest.mark.parametrize(("flag", "shown"), [("--help", "example:"), ("--version", "qasmproq 0.")])
def test_help_and_version(flag, shown, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([flag])
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("h q[0;", "syntax error"),
        ("#pragma proq assert r in |0>", "unknown qubit"),
        ("#pragma proq assert q[0], q[0] in |00>", "listed twice"),
        ("#pragma proq assert q[7] in |0>", "out of range"),
        ("#pragma proq assert q in |00>", "3 are listed"),
        ("#pragma proq assert q[0] in |0> - |0>", "zero"),
        ("#pragma proq assert q[0] in projector([[1, 1], [1, 1]])", "projector"),
        ("#pragma proq assert q[0] in stabilizers(X, Z)", "commute"),
        ('#pragma proq assert q in state("absent.npy")', "absent.npy"),
        ("#pragma proq assert first: q in |000>", "already used"),
        ("#pragma proq asert q in |000>", "did you mean `assert`"),
        ("#pragma proq assert q in gzh(3)", "did you mean `ghz`"),
    ],
)
def test_bad_input_is_diagnosed_and_the_output_left_alone(line, cause, tmp_path, capsys):
    source, output = tmp_path / "in.qasm", tmp_path / "out.qasm"
    source.write_text(program(f"#pragma proq assert first: q in |000>\n{line}"))
    output.write_text("earlier")
    assert main([str(source), "-o", str(output)]) == 2
    messages = capsys.readouterr().err
    heading, excerpt, caret, *_ = messages.splitlines()
    assert heading.startswith(f"{source}:5:")
    assert (excerpt, caret.strip(" |~")) == (f"    5 | {line}", "^")
    assert cause in messages
    assert output.read_text() == "earlier"


def test_files_that_cannot_be_used(tmp_path, capsys):
    assert main([str(tmp_path / "absent.qasm")]) == 2
    assert main([str(tmp_path)]) == 2
    assert main([str(BELL), "-o", str(tmp_path / "absent" / "out.qasm")]) == 2
    assert capsys.readouterr().err.count("error: cannot") == 3


def test_a_misspelt_command_gets_a_hint(capsys):
    assert main(["reprot", "out.qasm", "counts.json"]) == 2
    assert "did you mean `report`?" in capsys.readouterr().err
