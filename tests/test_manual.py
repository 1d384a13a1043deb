"""The manual's examples run, and print what it says. Its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, ROOT
from tests.snippets import ENVIRONMENT, blocks, run, succeed

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
CI_STEPS = [code for _, code in blocks("docs/recipes.md", "CI")]


def pages_with(language):
    return [page for page in PAGES if any(kind == language for kind, _ in blocks(page))]


def without_samples(report):
    """A seed repeats a run only on one version of the simulator."""
    return re.sub(r"[\d,.]+%|[\d,]+(?= of | shots)|(?<=  )\d+$", "N", report, flags=re.M)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "fixtures").symlink_to(FIXTURES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def printed_by(command, capsys):
    """A plain `qasmproq` runs in this process, which saves importing the simulators each time."""
    first, _, filters = command.partition(" | ")
    messages = piped = ""
    if first.startswith("qasmproq ") and not re.search(r"[;&<>$]", first):
        main(shlex.split(first)[1:])
        piped, messages = capsys.readouterr()
        command = filters or "cat"
    shell = ["sh", "-c", f"exec 2>&1; {command}"]
    done = subprocess.run(shell, input=piped, env=ENVIRONMENT, capture_output=True, text=True)
    return messages + done.stdout


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_print_what_the_page_shows(page, folder, capsys):
    for language, code in blocks(page):
        if name := re.match(r"(?://|#) (\w+\.(?:qasm|py))\n", code):
            (folder / name[1]).write_text(code)
        for step in re.split(r"(?m)^\$ ", code)[1:] if language == "console" else ():
            command, shown = step.split("\n", 1)
            comparable = without_samples if "--seed" in command else str
            assert comparable(printed_by(command, capsys)) == comparable(shown)


@pytest.mark.parametrize("page", pages_with("qasm"))
def test_whole_programs_compile(page):
    for language, code in blocks(page):
        if language == "qasm" and "OPENQASM" in code and "#pragma proq" in code:
            assert qasmproq.compile(code).assertions


def test_the_first_commands_of_the_readme(folder):
    commands = next(code for language, code in blocks("README.md") if language == "sh")
    compiling, running = (line for line in commands.splitlines() if line.startswith("qasmproq"))
    succeed("sh", compiling, folder)
    assert "proq_bell" in (folder / "out.qasm").read_text()
    assert "FAIL  A2" in succeed("sh", f"{running.partition('#')[0]} || test $? = 1", folder)


def test_the_demo_fits_a_screen_and_ends_on_the_fix(tmp_path):
    tools = f"VENV={tmp_path} BIN={Path(sys.executable).parent} --old-file={tmp_path}/.installed"
    lines = succeed("sh", f"make --no-print-directory demo {tools}", ROOT).splitlines()
    assert len(lines) <= 24
    assert lines[2].startswith("4 passed")
    assert "19 + cx q[2], q[4];" in lines[-2]


def test_the_examples_of_qiskit_circuits(capsys):
    names = {}
    for language, code in blocks("docs/qiskit.md"):
        if language == "python":
            exec(code, names)
    assert "bell" in capsys.readouterr().out
    assert qasmproq.check(names["circuit"], exact=True).verdict == "pass"


def test_the_recipe_for_qiskit_fails_as_shown():
    (_, code), (_, shown) = blocks("docs/recipes.md", "A Qiskit circuit")
    with pytest.raises(AssertionError, match=re.escape(shown)):
        exec(f"{code}test_fourier()", {})


@pytest.mark.parametrize("step", CI_STEPS, ids=["command", "pytest"])
def test_a_ci_step_fails_on_a_bug_and_names_it_in_the_xml(step, tmp_path):
    (tmp_path / "circuits").mkdir()
    shutil.copy(FIXTURES / "shor_buggy.qasm", tmp_path / "circuits")
    done = run("sh", step.split("run: ")[1], tmp_path)
    assert done.returncode == 1, done.stdout + done.stderr
    (written,) = tmp_path.glob("*.xml")
    failed = ElementTree.parse(written).findall(".//testcase[failure]")
    assert [case.get("name") for case in failed] == ["A2"]


def test_the_python_example(folder):
    printed = succeed("python", "\n".join(code for _, code in blocks("docs/python.md")), folder)
    shown = ("['A2']", '"verdict": "pass"', "assert state1", "1 passed (100 shots)")
    assert all(part in printed for part in shown)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", (ROOT / page).read_text())
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_pages_that_the_source_names_exist():
    sources = [path for top in ("qasmproq", "passes") for path in (ROOT / top).rglob("*.py")]
    named = {page for path in sources for page in re.findall(r"docs/\S+\.md", path.read_text())}
    assert named and named <= set(PAGES)


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"({page})" not in (ROOT / "README.md").read_text()] == []
