"""Each recipe of the manual runs on its vendor's package, and saves what `report` reads."""

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import HEADER
from tests.snippets import blocks

RECIPES = [code for _, code in blocks("docs/results-files.md", "What to save")]
BODY = """qubit[2] q;
bit[2] c;
x q[0];
#pragma proq assert right: q[0] in |1>
#pragma proq assert wrong: q[1] in |1>
c[0] = measure q[0];
c[1] = measure q[1];
"""


@pytest.mark.parametrize("recipe", RECIPES, ids=["ibm", "aer", "braket", "qdk", "cirq"])
def test_a_recipe(recipe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = recipe.splitlines()[0].split()[2:]
    (tmp_path / "in.qasm").write_text(("OPENQASM 3.0;\n" if "braket" in command else HEADER) + BODY)
    assert main(command) == 0
    exec(recipe, {})
    report = qasmproq.report(tmp_path / "out.qasm", "results.json")
    right, wrong = report.assertions
    assert (report.shots, report.warnings) == (1000, ())
    # IBM's fake backend is noisy.
    assert right.failures < 200
    assert wrong.failures > 0.8 * wrong.reached
