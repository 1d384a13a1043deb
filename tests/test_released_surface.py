"""What scripts and stored files depend on. Add to these lists; never change or remove an entry."""

import inspect
import json
import re
from dataclasses import fields

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES

STORED = sorted((FIXTURES / "stored").iterdir())

COMPILING = (
    "--only --skip -I -O --max-aux --method --on-fail --stats --explain --target --device --basis "
    "--barriers --unroll --aux {0,1,2} {inplace,ancilla,slices} {flag,abort} "
    "{auto,qiskit,braket,qdk,cirq,spec,qasm2}"
)
REPORTING = (
    "--format -o --output --confidence --strict --noise --noise-margin {text,json,junit,html}"
)
FLAGS = {
    "compile": f"-o --output --version --strip --depfile --control {COMPILING}",
    "run": f"--shots --seed --exact --backend {{auto,aer,qdk}} --set --set-file --trials --locate "
    f"--no-locate -j --jobs {REPORTING} {COMPILING}",
    "report": f"--control {REPORTING}",
    "infer": "-o --output --at --budget --set -I",
}
COMPILE_KEYWORDS = {
    "only": None,
    "skip": [],
    "include_paths": [],
    "optimization": 1,
    "max_aux": None,
    "target": "auto",
    "basis": [],
    "method": "inplace",
    "on_fail": "flag",
    "barriers": False,
    "unroll": False,
    "aux": [],
    "device": None,
}
SIGNATURES = {
    "add_assertion": "circuit qubits predicate * name=None eps=0.0",
    "add_condition": "circuit condition * registers=None name=None eps=0.0",
    "dumps": "circuit",
    "compile": "source * strip=False control=False **options",
    "run": "source * shots=1000 seed=None exact=False backend='auto' inputs=None noise=None "
    "confidence=0.95 noise_margin=None locate=None trials=1 **options",
    "check": "source * strict=False **options",
    "report": "compiled results * noise=None confidence=0.95 noise_margin=None control=None",
    "infer": "source * at=() budget=50 inputs=None include_paths=()",
}
ATTRIBUTES = {
    "Assertion": "name file line tolerance cost",
    "Compiled": "qasm assertions warnings slices control control_slices",
    "Cost": "two_qubit_gates one_qubit_gates measurements aux depth",
    "Finding": "name file line text segment verdict reached failures probability interval "
    "tolerance noise p_value shots_needed notes",
    "Inferred": "qasm assertions warnings",
    "Report": "verdict shots assertions bounds counts warnings",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    invocations = re.findall(r"(?m)^  (-\S+(?: \S+)*)", capsys.readouterr().out)
    offered = re.findall(r"\{.*?\}|(?<!\S)--?[A-Za-z][\w-]*", " ".join(invocations))
    assert set(offered) - {"-h", "--help"} == set(FLAGS[command].split())


def test_public_names():
    assert sorted(qasmproq.__all__) == sorted([*SIGNATURES, *ATTRIBUTES, "ProqError"])


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    signature = inspect.signature(getattr(qasmproq, name))
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    assert str(inspect.Signature(bare))[1:-1].replace(",", "") == SIGNATURES[name]


def test_compile_keywords_and_their_defaults():
    source = FIXTURES / "shor.qasm"
    assert qasmproq.compile(source, **COMPILE_KEYWORDS) == qasmproq.compile(source)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    assert set(ATTRIBUTES[name].split()) <= {f.name for f in fields(getattr(qasmproq, name))}


def assert_holds(new, old):
    """New keys may appear, and notes may be reworded."""
    if isinstance(old, dict):
        for key in old:
            assert key in new
            if key != "notes":
                assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
@pytest.mark.parametrize("compiled", ["inplace.qasm", "slices"])
def test_stored_programs_and_results_give_the_stored_report(folder, compiled):
    stem = compiled.removesuffix(".qasm")
    report = qasmproq.report(folder / compiled, folder / f"{stem}.counts.json")
    stored = json.loads((folder / f"{stem}.report.json").read_text())
    assert_holds(json.loads(report.render("json")), stored)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_sources_mean_what_they_did(folder):
    stored = json.loads((folder / "inplace.report.json").read_text())["assertions"]
    now = {f.name: f for f in qasmproq.run(folder / "source.qasm", exact=True).assertions}
    for then in stored:
        low, high = then["interval"]
        assert now[then["name"]].verdict == then["verdict"]
        assert low <= now[then["name"]].probability <= high
