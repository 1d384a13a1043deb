"""Every example program, on every toolchain that takes it without its assertions."""

from collections import Counter
from functools import cache

import pytest
from scipy.stats import binomtest, chi2_contingency

import qasmproq
from tests.programs import FIXTURES, manifest_of
from tests.toolchains import accepts, failed_assertions, run_on

SHOTS = 200
# Braket takes no seed, so this is the chance that one of its tests fails a right program.
SIGNIFICANCE = 1e-6

NAMES = sorted(path.stem for path in FIXTURES.glob("*.qasm"))
OWN_TARGET = {
    "qiskit": "qiskit",
    "qdk": "qdk",
    "cirq": "cirq",
    "braket": "braket",
    "pytket": "qasm2",
}
# Its last assertion has an `eps`, so a right run raises that flag now and then.
APPROXIMATE = "grover"
CULPRITS = {
    "shor": "A2",
    "hhl": "R",
    "ghz_qasm2": "whole",
    "teleportation_braket": "arrived",
    "syndrome": "parities",
    "teleportation_uncorrected": "sent",
}
# What a toolchain has to run, so that a broken installation cannot empty the matrix.
AT_LEAST = {
    "qiskit": {"bell", "ghz_qasm2", "hhl", "shor", "teleportation"},
    "qdk": {"bell", "ghz_qasm2", "hhl", "shor", "teleportation"},
    "cirq": {"bell", "ghz_qasm2", "shor"},
    "braket": {"bell_braket", "teleportation_braket"},
    "pytket": {"ghz_qasm2"},
    "pyqasm": {"bell", "shor", "teleportation"},
}


@cache
def qasm_of(name, **options):
    return qasmproq.compile(FIXTURES / f"{name}.qasm", **options).qasm


@cache
def fixtures_for(toolchain):
    names = [name for name in NAMES if accepts(toolchain, qasm_of(name, strip=True))]
    if toolchain == "pyqasm":
        # It cannot measure inside a subroutine, so no check there can suit it.
        names = [name for name in names if "\ndef " not in qasm_of(name)]
    assert set(names) >= AT_LEAST[toolchain]
    return names


@cache
def shots_of(toolchain, qasm, seed=1):
    return run_on(toolchain, qasm, SHOTS, seed)


def same_output_p_value(plain_shots, shots):
    """Pearson's test on the bits that the program without assertions has."""
    sizes = {name: len(bits) for name, bits in plain_shots[0].items()}
    tallies = [
        Counter(str([shot[name][:size] for name, size in sizes.items()]) for shot in run)
        for run in (plain_shots, shots)
    ]
    outcomes = sorted(tallies[0] + tallies[1])
    return chi2_contingency([[tally[outcome] for outcome in outcomes] for tally in tallies]).pvalue


TOOLCHAINS_AND_TARGETS = [(tool, t) for tool, own in OWN_TARGET.items() for t in ("auto", own)]
TOOLCHAINS_AND_TARGETS.append(("pyqasm", "auto"))


@pytest.mark.parametrize(("toolchain", "target"), TOOLCHAINS_AND_TARGETS)
def test_correct_programs_raise_no_flag_and_keep_their_output(toolchain, target):
    for name in fixtures_for(toolchain):
        if not name.endswith("_buggy") and name != APPROXIMATE:
            qasm = qasm_of(name, target=target)
            shots = shots_of(toolchain, qasm)
            assert len(shots) == SHOTS, name
            assert all(assertion["checks"] for assertion in manifest_of(qasm)["assertions"]), name
            assert not any(failed_assertions(qasm, shot) for shot in shots), name
            plain = shots_of(toolchain, qasm_of(name, strip=True), seed=2)
            assert same_output_p_value(plain, shots) > SIGNIFICANCE, name


@pytest.mark.parametrize(("toolchain", "target"), TOOLCHAINS_AND_TARGETS)
def test_buggy_twins_raise_the_right_flag(toolchain, target):
    twins = [name for name in fixtures_for(toolchain) if name.endswith("_buggy")]
    assert twins
    for name in twins:
        qasm, culprit = qasm_of(name, target=target), CULPRITS[name.removesuffix("_buggy")]
        caught = sum(culprit in failed_assertions(qasm, shot) for shot in shots_of(toolchain, qasm))
        assert caught > SHOTS / 20, name


@pytest.mark.parametrize("toolchain", ["qiskit", "qdk", "cirq", "pyqasm"])
def test_an_approximate_program_raises_its_flag_as_often_as_theory_says(toolchain):
    qasm = qasm_of(APPROXIMATE, target=OWN_TARGET.get(toolchain, "auto"))
    raised = Counter(n for shot in shots_of(toolchain, qasm) for n in failed_assertions(qasm, shot))
    assert set(raised) == {manifest_of(qasm)["assertions"][-1]["name"]}
    # Two rounds of Grover's search among eight items miss with this probability.
    assert binomtest(raised.total(), SHOTS, 7 / 128).pvalue > SIGNIFICANCE


def test_the_comparison_of_outputs_notices_a_bug():
    names = ("ghz_qasm2", "ghz_qasm2_buggy")
    right, wrong = (shots_of("qiskit", qasm_of(name, strip=True), seed=2) for name in names)
    assert same_output_p_value(right, wrong) < SIGNIFICANCE
