"""The impossible is refused with its limit, text stays text, and old output outlives a failure."""

import json
import os
import pickle
import signal
import subprocess
import sys

import numpy as np
import openqasm3
import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import errors_of, program

resource = pytest.importorskip("resource")

COMMAND = [sys.executable, "-m", "qasmproq"]


def asserting(predicate, before="", qubits=2):
    return program(f"{before}#pragma proq assert q in {predicate}", qubits)


def doubling(first, step):
    """Sixty lines, each of which defines `a{n}` by `step` from the one before."""
    return (
        first + "\n" + "".join(step.format(new=f"a{n + 1}", old=f"a{n}") + "\n" for n in range(60))
    )


def nested(text):
    return "(" * 10_000 + text + ")" * 10_000


LETS = "#pragma proq let a0 = {}", "#pragma proq let {new} = {old} * {old}"
ALIASES = "let a0 = q;", "let {new} = {old} ++ {old};"
GATES = "gate a0 b { h b; }", "gate {new} b {{ {old} b; {old} b; }}"

# A source, and the words of its refusal.
IMPOSSIBLE = {
    "power": (asserting("|+>^100000000"), "limit of 10,000 qubits"),
    "sum": (asserting("dicke(50, 25) + |->^50", qubits=50), "limit is 4,194,304 amplitudes"),
    "complement": (asserting("not (w(60) or |+>^60)", qubits=60), "limit is 4,194,304"),
    "number": (asserting("9**9**9 * |00>"), "limit is 1.8e308"),
    "constant": (asserting("k * |00>", "const int k = 9**9**9;\n"), "limit is 4096 bits"),
    "index": (program("#pragma proq assert q[9**9**9] in |0>"), "limit is 4096 bits"),
    "brackets": (asserting(nested("|00>")), "limit of 50"),
    "brackets in a statement": (program(f"rz({nested('1')}) q;"), "limit of 64"),
    "signs": (program(f"rz({'-' * 10_000}1) q;"), "limit of 64"),
    "blocks": (program("{" * 10_000 + "}" * 10_000), "limit of 100"),
    "include cycle": (program('include "cycle.inc";'), "includes itself"),
    "include depth": (program('include "a0.inc";'), "limit of 32"),
    "include count": (program('include "a30.inc";'), "limit of 1000"),
    "lets": (asserting("a60", doubling(LETS[0].format("|+>"), LETS[1])), "limit of 10,000"),
    "numbers in lets": (asserting("a60|00>", doubling(LETS[0].format(2), LETS[1])), "limit is"),
    "aliases": (
        program(doubling(*ALIASES) + "#pragma proq assert a60 in |0>"),
        "limit of 1,000,000",
    ),
    "gates": (asserting("apply(a60, |0>) or |1>", doubling(*GATES), 1), "limit of 1,000,000 steps"),
    "register": (asserting("|00>", "bit[10**30] c;\n"), "1,000,000"),
    "directive": (asserting("|00> + " * 150_000 + "|11>"), "limit of 1,000,000 characters"),
    "terabytes": (asserting('state("terabytes.npy")'), "limit of 4,194,304 entries"),
    "header": (asserting('state("header.npy")'), "is not a .npy file"),
    "large text": (asserting('state("large.txt")'), "limit of 32 MiB"),
    "large include": (program('include "large.txt";'), "limit of 256 MiB"),
    "many numbers": (asserting('state("many.txt")'), "limit of 1,048,576 numbers"),
    "many stabilizers": (asserting('stabilizers("many.txt")'), "limit of 100,000 lines"),
    "printed array": (asserting('state("printed.txt")'), "limit of 1,000,000 characters"),
}


def write_impossible_files(folder):
    for name, (source, _) in IMPOSSIBLE.items():
        (folder / f"{name}.qasm").write_text(source)
    (folder / "cycle.inc").write_text('include "cycle.inc";')
    for n in range(60):
        (folder / f"a{n}.inc").write_text(f'include "a{n + 1}.inc";' * 2)
    with (folder / "terabytes.npy").open("wb") as stream:
        header = {"descr": "<c16", "fortran_order": False, "shape": (2**40,)}
        np.lib.format.write_array_header_1_0(stream, header)
    (folder / "header.npy").write_bytes(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{")
    with (folder / "large.txt").open("wb") as stream:
        stream.truncate(2**32)
    (folder / "many.txt").write_text("0\n" * (2**20 + 1))
    (folder / "printed.txt").write_text(str([0.5] * 2**18))


def capped(limit, amount):
    return lambda: resource.setrlimit(limit, (amount, amount))


# One process takes every command through every file, since starting one takes most of a second.
RUN_ALL = """
import contextlib, io, json, sys
from qasmproq.cli.main import main

def outcome(arguments):
    with contextlib.redirect_stderr(io.StringIO()) as messages:
        return main([*arguments, "-o", "out"]), messages.getvalue()

print(json.dumps({name: outcome([*sys.argv[1].split(), f"{name}.qasm"]) for name in sys.argv[2:]}))
"""


@pytest.fixture(scope="module", params=["compile", "run", "run --exact", "infer"])
def refusals(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("impossible")
    write_impossible_files(folder)
    process = subprocess.run(
        [sys.executable, "-c", RUN_ALL, request.param, *IMPOSSIBLE],
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        preexec_fn=capped(resource.RLIMIT_AS, 2 * 10**9),
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(process.stdout)


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_the_impossible_is_refused_within_two_gigabytes(refusals, name):
    status, messages = refusals[name]
    assert status == 2
    assert IMPOSSIBLE[name][1] in messages


def test_the_complement_of_a_wide_w_state_has_a_cheap_form(tmp_path):
    (tmp_path / "in.qasm").write_text(asserting("not w(60)", qubits=60))
    cap = capped(resource.RLIMIT_AS, 2 * 10**9)
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    command = [*COMMAND, "in.qasm"]
    qasm = subprocess.check_output(command, cwd=tmp_path, env=environment, preexec_fn=cap)
    assert b"bit[1] proq_line4;" in qasm


def test_a_flood_of_errors_is_cut_short():
    messages = errors_of("}" * 5000)
    assert messages.count(": error: ") == 1000
    assert "the rest are not listed" in messages


class MakesAFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.mark.parametrize("name", ["objects.npy", "pickle.npy", "pickle.pkl", "pickle.txt"])
def test_array_files_are_never_unpickled(tmp_path, name):
    witness = MakesAFolder(tmp_path / "unpickled")
    if name == "objects.npy":
        np.save(tmp_path / name, np.array([witness, witness]))
    else:
        (tmp_path / name).write_bytes(pickle.dumps(witness))
    (tmp_path / "in.qasm").write_text(asserting(f'state("{name}")'))
    errors_of(tmp_path / "in.qasm")
    assert not witness.path.exists()


AWKWARD = ["a\nreset q;", "a\rreset q;", "a\u2028reset q;", "a*/reset q;", "\x1b[2J", "a\\"]


@pytest.mark.parametrize("text", AWKWARD)
def test_source_text_stays_inside_comments(tmp_path, text):
    one_line = text.replace("\n", "\f").replace("\r", "\v").replace("*/", "//")
    directive = f"#pragma proq assert q /* {one_line} */ in |00>"
    path = tmp_path / f"{text.replace('/', '')}.qasm"
    path.write_text(program(directive, 2), encoding="utf-8")
    qasm, clean = qasmproq.compile(path).qasm, qasmproq.compile(asserting("|00>")).qasm
    assert openqasm3.dumps(openqasm3.parse(qasm)) == openqasm3.dumps(openqasm3.parse(clean))
    assert qasm.replace("\n", "").isprintable()
    report = qasmproq.report(qasm, {"01": 10})
    assert report.render().replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["a;b", "a\vb", "$(b)", "`b`", "a\\", "a=b", "%", "~a"])
def test_a_name_that_make_would_act_on_stays_out_of_a_depfile(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text("1 0 0 0")
    (tmp_path / "in.qasm").write_text(asserting(f'state("{name}")'))
    assert main(["in.qasm", "-o", "out.qasm", "--depfile", "out.d"]) == 2
    assert "a depfile cannot name" in capsys.readouterr().err
    assert not list(tmp_path.glob("out.*"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", ["compile", "run --exact --format html", "infer"])
def test_a_full_disk_leaves_the_old_output(tmp_path, command):
    (tmp_path / "in.qasm").write_text(asserting("|00>", "// padding\n" * 100))
    (tmp_path / "out").write_text("old")
    before = contents(tmp_path)
    process = subprocess.run(
        [*COMMAND, *command.split(), "in.qasm", "-o", "out"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=capped(resource.RLIMIT_FSIZE, 500),
        capture_output=True,
    )
    assert process.returncode == 2
    assert b"cannot write out: file too large" in process.stderr
    assert contents(tmp_path) == before


# It waits at the worst moment: the new output is on the disk, and about to replace the old.
PAUSE_BEFORE_RENAMING = """
import signal, sys
from qasmproq.cli.main import main

def pause(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("out"):
        print(flush=True)
        sys.stdin.read()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(pause)
sys.exit(main(["in.qasm", "-o", "out"]))
"""


def test_ctrl_c_leaves_the_old_output(tmp_path):
    (tmp_path / "in.qasm").write_text(asserting("|00>"))
    (tmp_path / "out").write_text("old")
    before = contents(tmp_path)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", PAUSE_BEFORE_RENAMING]
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        assert process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b""
    assert process.returncode == 130
    assert contents(tmp_path) == before


@pytest.mark.parametrize("exact", [False, True])
def test_a_run_refuses_aliases_that_double(exact):
    source = asserting("|00>", doubling(*ALIASES) + "h a60;\n")
    with pytest.raises(qasmproq.ProqError, match="joins more than the limit"):
        qasmproq.run(source, exact=exact)


def test_a_full_disk_leaves_all_the_old_slices(tmp_path):
    early, late = "#pragma proq assert early: q in |00>\n", "#pragma proq assert late: q in |00>\n"
    (tmp_path / "in.qasm").write_text(program(early + "z q;\n" * 2000 + late, 2))
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "early.qasm").write_text("old")
    process = subprocess.run(
        [*COMMAND, "in.qasm", "-o", "out", "--method", "slices"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=capped(resource.RLIMIT_FSIZE, 5000),
        capture_output=True,
    )
    assert b"file too large" in process.stderr
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {
        "early.qasm": "old"
    }
