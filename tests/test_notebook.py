"""The manual's notebook runs in a real kernel, and shows what its text says."""

import nbformat
from nbclient import NotebookClient

from tests.programs import ROOT


def test_the_notebook(tmp_path, monkeypatch):
    # Else a user's own kernel named python3, or their IPython profile, would be taken.
    for name in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert {output.output_type for output in outputs} == {"execute_result"}
    _, buggy, found, mended, compiled, on_device = (output.data for output in outputs)
    assert "1 failed, 1 passed" in buggy["text/html"]
    assert "With this edit, every assertion passes." in buggy["text/plain"]
    assert "('ghz', 'fail', '(|110> + |000>)/sqrt(2)')" in found["text/plain"]
    assert "2 passed (1,000 shots" in mended["text/plain"]
    assert compiled["text/plain"].startswith("<Compiled: 2 assertions")
    assert "2 passed (1,000 shots on" in on_device["text/plain"]
