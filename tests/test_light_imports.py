"""Importing the package and asking for help must not wait for the heavy packages."""

import subprocess
import sys

import pytest

from tests.programs import FIXTURES, ROOT

SIMULATORS = {"qiskit", "qiskit_aer", "qdk", "stim"}
HEAVY = {"numpy", "scipy", "networkx", "openqasm3", "antlr4", *SIMULATORS}


def packages_loaded_by(code):
    script = f"import atexit, sys\natexit.register(lambda: print('\\n', *sys.modules))\n{code}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return {module.partition(".")[0] for module in done.stdout.splitlines()[-1].split()}


def command(*words):
    return f"from qasmproq.cli.main import main\nsys.exit(main({list(words)}))"


@pytest.mark.parametrize(
    "code",
    [
        "from qasmproq import *",
        command("--help"),
        command("--version"),
        *(command(name, "--help") for name in ("compile", "run", "report", "infer")),
    ],
)
def test_nothing_heavy_is_loaded(code):
    loaded = packages_loaded_by(code)
    assert "qasmproq" in loaded
    assert not loaded & HEAVY


def test_compiling_a_bell_check_loads_no_vendor_simulator():
    loaded = packages_loaded_by(command(str(FIXTURES / "bell.qasm")))
    assert "numpy" in loaded
    assert not loaded & (SIMULATORS - {"stim"})


def test_the_pytest_plugin_loads_nothing_else_of_ours():
    without = packages_loaded_by("import pytest")
    assert packages_loaded_by("import pytest_qasmproq") - without == {"pytest_qasmproq"}
