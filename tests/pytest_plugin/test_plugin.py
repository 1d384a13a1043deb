"""`pytest --proq`, as an inner session in a user's folder."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from qasmproq.pytest_plugin import nodes
from tests.programs import FIXTURES, ROOT, program
from tests.projects import BUGGY, GOOD, ROTATED, UNREACHED, write, write_project

# Notes each run, in whichever process it happens.
SPY = """
from qasmproq.pytest_plugin import nodes

def run_file(job, real=nodes.run_file):
    with open("runs.log", "a") as log:
        print(job.path.name, job.run.seed, file=log)
    return real(job)

nodes.run_file = run_file
"""


@pytest.fixture
def session(tmp_path, monkeypatch, capsys):
    """Runs pytest in an empty project, and returns its status and what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr(nodes, "run_file", nodes.run_file)
    write(tmp_path, {"pytest.ini": "[pytest]\n"})

    def call(*words):
        status = pytest.main(["-p", "pytest_qasmproq", "-q", "--capture=sys", *map(str, words)])
        sys.modules.pop("conftest", None)
        return status, "".join(capsys.readouterr())

    return call


def test_it_collects_what_run_would_run_and_only_when_asked(session, tmp_path):
    write_project(tmp_path)
    assert session()[0] == pytest.ExitCode.NO_TESTS_COLLECTED
    assert re.findall(r"\S+::\S+", session("--proq", "--collect-only")[1]) == [
        "src/broken.qasm::wide",
        "src/deep/buggy.qasm::start",
        "src/deep/buggy.qasm::bell",
        "src/good.qasm::bell",
        "src/good.qasm::linked",
        "src/whole.qasm::inner",
    ]


def test_failures_and_errors_have_their_reports_and_places(session, tmp_path):
    write_project(tmp_path)
    write(tmp_path, {"src/typo.qasm": program("#pragma proq asert q in |000>")})
    junit = "--junitxml=r.xml", "-o", "junit_family=xunit1"
    status, output = session("--proq", "--proq-exact", *junit)
    assert status == 1 and "4 failed, 3 passed" in output
    assert "src/deep/buggy.qasm:7: fail: assert bell" in output
    assert "5 + h q[0];" in output
    assert "src/broken.qasm:4:32: error: the predicate is on 3 qubits" in output
    assert "FAILED src/typo.qasm::error - error: " in output
    assert ".py:" not in output
    inner = ElementTree.parse("r.xml").find(".//testcase[@name='inner']")
    # pytest counts lines from 0 here.
    assert (inner.get("file"), inner.get("line")) == ("src/parts/part.qasm", "1")
    assert "src/parts/part.qasm:2: fail" in inner.find("failure").text

    output = session("--proq", "--proq-exact", "--lf", "--tb=line")[1]
    assert "4 failed" in output and "passed" not in output.splitlines()[-1]
    assert "src/parts/part.qasm:2: failure probability 100%" in output


def test_selecting_tests_runs_only_their_files_and_each_once(session, tmp_path):
    write(tmp_path, {"a.qasm": GOOD, "b.qasm": BUGGY, "conftest.py": SPY})
    options = "--proq", "--proq-exact", "--proq-seed=4"
    assert "2 passed in" in session(*options, "a.qasm::linked", "a.qasm::bell")[1]
    assert Path("runs.log").read_text() == "a.qasm 4\n"
    assert "1 passed, 3 deselected" in session(*options, "-k", "start", "-m", "proq")[1]


def test_what_was_not_tested_does_not_pass(session, tmp_path):
    never = "for int i in [1:0] {\n#pragma proq assert never: q[i] in |1>\n}"
    write(tmp_path, {"a.qasm": UNREACHED, "b.qasm": program(never)})
    status, output = session("--proq", "--proq-exact")
    assert status == 0 and "2 skipped" in output
    assert "a.qasm:7: rare is inconclusive: not tested" in output
    assert "b.qasm:5: never is inconclusive" in output
    assert "2 failed" in session("--proq", "--proq-exact", "--proq-strict")[1]


def test_contracts_and_each_iteration_of_an_expect_count(session, tmp_path):
    tilted = "#pragma proq assert q[2] in |0> + 0 * i * |1>"
    loop = f"h q[0];\nfor int i in [0:1] {{\n{tilted}\n#pragma proq expect even: uniform(q[i])\n}}"
    contract = (FIXTURES / "contracts" / "toffoli_buggy.qasm").read_text()
    write(tmp_path, {"a.qasm": program(loop), "b.qasm": contract})
    output = session("--proq", "--proq-exact")[1]
    assert "FAIL  even.2" in output and "FAILED a.qasm::even" in output
    assert "FAILED b.qasm::" in output


def test_a_project_keeps_its_inputs_and_includes_in_addopts(session, tmp_path, monkeypatch):
    whole = program('include "lib.inc";', 1)
    write(tmp_path, {"t/a.qasm": ROTATED, "t/b.qasm": whole})
    write(tmp_path, {"lib/lib.inc": "#pragma proq assert zero: q in |0>\n"})
    output = session("--proq", "--proq-exact")[1]
    assert "add --proq-set t=VALUE" in output and "name its folder with --proq-include" in output
    options = "--proq --proq-exact --proq-include=lib --proq-set=t=random --proq-trials=3"
    write(tmp_path, {"pytest.ini": f"[pytest]\naddopts = {options}\n"})
    monkeypatch.chdir("t")
    assert "2 passed in" in session()[1]


def test_a_failed_trial_gives_the_options_that_repeat_it(session, tmp_path):
    write(tmp_path, {"a.qasm": ROTATED.replace("rz", "rx")})
    options = "--proq", "--proq-exact"
    sweep = session(*options, "--proq-set=t=random", "--proq-trials=3", "--proq-seed=1")[1]
    again = session(*options, *re.findall(r"rerun with +(.*)", sweep)[0].split())[1]
    rate = re.compile(r"failure rate +(\S+)")
    assert rate.findall(again)[0] == rate.findall(sweep)[0]


def test_shots_seed_and_device_reach_the_run(session, tmp_path):
    write(tmp_path, {"a.qasm": BUGGY})
    device = f"--proq-device={FIXTURES / 'devices' / 'heavy_hex'}"
    output = session("--proq", "--proq-shots=200", "--proq-seed=5", device)[1]
    assert re.search(r"1 failed \(200 shots on \S+, seed 5\)", output)
    for words in (["--proq-shots=0"], ["--proq-set=t"], [device, "--proq-exact"]):
        status, output = session("--proq", *words)
        assert status == pytest.ExitCode.USAGE_ERROR and "error: --proq-" in output


def test_xdist_runs_each_file_once_with_one_seed(session, tmp_path):
    many = program("\n".join(["#pragma proq assert q in |0>"] * 12), 1)
    write(tmp_path, {"a.qasm": many, "b.qasm": BUGGY, "conftest.py": SPY})
    output = session(
        "--proq", "--proq-exact", "--proq-set=*=random", "-p", "xdist.plugin", "-n", 2
    )[1]
    assert "1 failed, 13 passed" in output and "b.qasm:7: fail: assert bell" in output
    (seed,) = re.findall(r"--proq-seed=(\d+)", output)
    assert sorted(Path("runs.log").read_text().splitlines()) == [f"a.qasm {seed}", f"b.qasm {seed}"]
