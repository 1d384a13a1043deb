import os
import shutil
import subprocess
import sys

import pytest

from qasmproq.cli.main import main
from tests.programs import FIXTURES, program
from tests.snippets import ENVIRONMENT, blocks, run, succeed

PAGE = "docs/command-line.md"


@pytest.fixture
def folder(tmp_path):
    shutil.copy(FIXTURES / "bell.qasm", tmp_path)
    return tmp_path


def test_make_rebuilds_when_an_include_or_an_array_changes(folder):
    (folder / "Makefile").write_text(blocks(PAGE, "Make")[0][1])
    awkward = folder / "my lib #1 $x.inc", folder / "psi.txt"
    awkward[0].write_text("gate g a { }")
    awkward[1].write_text("1 0")
    body = f'include "{awkward[0].name}";\n#pragma proq assert q[0] in state("psi.txt")'
    (folder / "in.qasm").write_text(program(body))
    succeed("sh", "make build/in.qasm release/in.qasm && make -q build/in.qasm", folder)
    built = (folder / "build/in.qasm").stat().st_mtime
    for path in awkward:
        os.utime(path, (built + 10, built + 10))
        assert run("sh", "make -q build/in.qasm", folder).returncode == 1
        os.utime(path, (built - 10, built - 10))
    (folder / "in.qasm").write_text(program(""))
    awkward[1].unlink()
    succeed("sh", "make build/in.qasm", folder)


def test_a_name_that_make_would_act_on_never_reaches_a_depfile(folder, capsys):
    source = (folder / "bell.qasm").rename(folder / "a;b.qasm")
    assert main([str(source), "-o", str(folder / "out"), "--depfile", str(folder / "out.d")]) == 2
    assert "a depfile cannot name" in capsys.readouterr().err
    assert not list(folder.glob("out*"))


def test_an_input_is_never_overwritten(folder, capsys):
    (folder / "link.qasm").symlink_to("bell.qasm")
    assert main([str(folder / "bell.qasm"), "-o", str(folder / "link.qasm")]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert (folder / "bell.qasm").read_text() == (FIXTURES / "bell.qasm").read_text()


def test_a_write_that_fails_halfway_leaves_the_old_output(folder):
    (folder / "out.qasm").write_text("earlier")
    before = set(folder.iterdir())
    shutil.copy(FIXTURES / "hhl.qasm", folder / "bell.qasm")
    done = run("sh", "ulimit -f 1; qasmproq bell.qasm -o out.qasm", folder)
    assert (done.returncode, "cannot write" in done.stderr) == (2, True)
    assert (folder / "out.qasm").read_text() == "earlier"
    assert set(folder.iterdir()) == before


def test_a_closed_pipe_is_quiet(folder):
    (folder / "long.qasm").write_text(program("x q;\n" * 100_000))
    done = run("sh", "qasmproq long.qasm | head -c 8", folder)
    assert (done.stdout, done.stderr) == ("OPENQASM", "")


@pytest.mark.parametrize(("no_colour", "is_coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal(no_colour, is_coloured):
    screen, terminal = os.openpty()
    environment = ENVIRONMENT | {"NO_COLOR": no_colour, "TERM": "xterm"}
    subprocess.run([sys.executable, "-m", "qasmproq", "absent"], stderr=terminal, env=environment)
    assert (b"\x1b[" in os.read(screen, 1000)) == is_coloured
    os.close(screen)
    os.close(terminal)
