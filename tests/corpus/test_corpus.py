import re
import subprocess
import sys
from dataclasses import replace

import pytest

import qasmproq
from tests.corpus.trial import Outcome, try_file
from tests.programs import ROOT, program

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\ncreg c[1];\nif (c == 1) x q;\n'
QASM3 = program("if (true) x q[0];")


def saved(folder, text, name="in.qasm", encoding="utf-8"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def run_on(folder):
    command = [sys.executable, "-m", "tests.corpus", folder]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("text", "encoding", "boundaries"),
    [
        (QASM2, "utf-8", 3),
        (QASM3, "utf-8", 3),
        (QASM3, "utf-8-sig", 3),
        (QASM3.replace("\n", "\r\n"), "utf-16", 3),
        (program("box {\n#pragma proq assert q in |000>\n}"), "utf-8", 3),
        ("def f(qubit a) { h a; }\ngate g a { h a; }", "utf-8", 2),
        ("x $0;\n@vendor.note\nx $1;", "utf-8", 2),
        ("qubit q;\ncnot q, q;", "utf-8", 2),
        ("OPENQASM 3;", "utf-8", 0),
    ],
)
def test_every_boundary_is_tried(tmp_path, text, encoding, boundaries):
    assert try_file(saved(tmp_path, text, encoding=encoding)) == Outcome(boundaries=boundaries)


@pytest.mark.parametrize("text", [QASM2, QASM3], ids=["2", "3"])
@pytest.mark.parametrize(
    ("pattern", "replacement", "complaint"),
    [
        (r"\Z", " ", "differs from the file"),
        (r".*measure.*", "", "lacks `.*check at"),
        (r"(?s)x q(\[0\])?;(?=.*proq-manifest)", "z q[0];", "lacks `if"),
        (r"// assert", "assert", "Pars(e|ing)Error"),
    ],
)
def test_a_spoilt_output_is_a_fault(tmp_path, monkeypatch, text, pattern, replacement, complaint):
    def spoilt(source, compile=qasmproq.compile, **options):
        compiled = compile(source, **options)
        return replace(compiled, qasm=re.sub(pattern, replacement, compiled.qasm))

    monkeypatch.setattr(qasmproq, "compile", spoilt)
    faults = try_file(saved(tmp_path, text)).faults
    assert faults and all(re.search(complaint, fault) for fault in faults)


def test_the_summary_counts_rejected_files_apart_and_a_fault_fails_the_run(tmp_path):
    folder = tmp_path / "my programs"
    saved(folder, QASM3, "deep/down/good.qasm")
    saved(folder, "qubit q", "broken.qasm")
    done = run_on(folder)
    summary = "files: 2, rejected by the reference parser: 1, boundaries tried: 3, faults: 0\n"
    assert done.returncode == 0 and done.stdout.endswith(summary)

    saved(folder, program("#pragma proq assert q in |0>"), "refused.qasm")
    done = run_on(folder)
    assert done.returncode == 1 and "refused.qasm: unchanged: ProqError" in done.stdout


def test_a_folder_without_programs_is_an_error(tmp_path):
    done = run_on(tmp_path)
    assert done.returncode == 2 and "no .qasm file" in done.stderr
