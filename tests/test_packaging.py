"""The package as users install it, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

import qasmproq
from tests.programs import FIXTURES, ROOT

API_TEST = """
import pathlib, pytest_qasmproq, qasmproq

def test_api():
    for module in (pytest_qasmproq, qasmproq):
        assert pathlib.Path.cwd().with_name("site") in pathlib.Path(module.__file__).parents
    assert "<style>" in qasmproq.check(pathlib.Path("shor.qasm"), exact=True).render("html")
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    copy, ignored = tmp_path / "checkout", shutil.ignore_patterns("__pycache__", "passes")
    for folder in ("qasmproq", "passes"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=ignored)
    for file in ("pyproject.toml", "README.md", "pytest_qasmproq.py"):
        shutil.copy(ROOT / file, copy)
    return copy


def as_wheel(checkout):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=checkout)
    return next(checkout.glob("dist/*.whl"))


def as_git_url(checkout):
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        run("git", *arguments, cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_the_command_the_api_and_the_plugin_work_in_another_folder(package, checkout, tmp_path):
    if package is as_git_url and not shutil.which("git"):
        pytest.skip("git is not installed")
    site, work = tmp_path / "site", tmp_path / "work"
    install = sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"
    run(*install, "--no-compile", "--target", site, package(checkout))
    installed = {path.relative_to(site / "qasmproq") for path in site.glob("qasmproq/**/*.py")}
    own = {path.relative_to(checkout / "qasmproq") for path in checkout.glob("qasmproq/**/*.py")}
    assert installed == own | {
        path.relative_to(checkout) for path in checkout.glob("passes/**/*.py")
    }

    work.mkdir()
    shutil.copy(FIXTURES / "shor.qasm", work)
    (work / "passes.py").write_text("raise SystemExit('shadowed')")
    # With -S no .pth file is read, so the editable install cannot stand in.
    path = os.pathsep.join(map(str, [work, site, sysconfig.get_path("purelib")]))
    python, there = (sys.executable, "-S"), {"cwd": work, "env": {**os.environ, "PYTHONPATH": path}}
    output = run(*python, site / "bin" / "qasmproq", "shor.qasm", **there)
    assert output == qasmproq.compile(FIXTURES / "shor.qasm").qasm

    (work / "test_api.py").write_text(API_TEST)
    tested = run(*python, "-m", "pytest", "--proq", "--proq-exact", "-q", **there)
    assert "5 passed in" in tested
