"""The example programs, compiled and run on Aer."""

from collections import Counter
from functools import cache
from pathlib import Path

import pytest
import qiskit_qasm3_import
from qiskit import transpile
from qiskit_aer import AerSimulator
from scipy.stats import chi2_contingency

import qasmproq

FIXTURES = Path(__file__).parent.parent / "fixtures"
SHOTS = 2000
# The seeds are fixed; this is the chance that a new Aer's random numbers fail a right program.
SIGNIFICANCE = 1e-3

ASSERTIONS = {
    "aux_qubit": ["implies"],
    "bell": ["bell"],
    "ghz": ["halfway", "ends_agree", "whole"],
    "hhl": ["P", "S", "R", "Q"],
    "intersection": ["inside"],
    "shor": ["A0", "A1", "A2", "A3"],
    "teleportation": ["ready", "arrived"],
}


def simulate(qasm, seed):
    """Each shot as a dictionary from a register's name to its value."""
    circuit = qiskit_qasm3_import.parse(qasm)
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    runnable = transpile(circuit, simulator, optimization_level=0)
    counts = simulator.run(runnable, shots=SHOTS, seed_simulator=seed).result().get_counts()
    names = [register.name for register in circuit.cregs]
    return [
        {name: int(bits, 2) for name, bits in zip(names, reversed(outcome.split()), strict=True)}
        for outcome in Counter(counts).elements()
    ]


@cache
def compiled(name, **options):
    return qasmproq.compile(FIXTURES / f"{name}.qasm", **options)


@cache
def shots_of(name, **options):
    return simulate(compiled(name, **options).qasm, seed=1)


def raised_flags(shot):
    """The assertions that failed, in source order."""
    return [
        name.removeprefix("proq_")
        for name, value in shot.items()
        if name.startswith("proq_") and value
    ]


def same_output_p_value(shots, other_shots):
    """Pearson's test that register c has one distribution in both runs."""
    tallies = [Counter(shot["c"] for shot in run) for run in (shots, other_shots)]
    outcomes = sorted(tallies[0] + tallies[1])
    return chi2_contingency([[tally[outcome] for outcome in outcomes] for tally in tallies]).pvalue


@cache
def stripped_shots_of(name):
    # Aer seeds shot i with seed + i, so an independent run needs a distant seed.
    return simulate(compiled(name, strip=True).qasm, seed=1 + 10 * SHOTS)


@pytest.mark.parametrize("optimization", [0, 1])
@pytest.mark.parametrize("name", ASSERTIONS)
def test_a_correct_program_raises_no_flag_and_keeps_its_output(name, optimization):
    assertions = compiled(name, optimization=optimization).assertions
    assert [assertion.name for assertion in assertions] == ASSERTIONS[name]
    shots = shots_of(name, optimization=optimization)
    assert all(f"proq_{assertion}" in shots[0] for assertion in ASSERTIONS[name])
    assert not any(raised_flags(shot) for shot in shots)
    assert same_output_p_value(shots, stripped_shots_of(name)) > SIGNIFICANCE


def test_the_checks_in_the_hhl_loop_run_in_every_shot():
    shots = shots_of("hhl", optimization=1)
    assert all(shot[f"proqran_{name}"] for shot in shots for name in "PSR")


@pytest.mark.parametrize(("name", "culprit"), [("shor", "A2"), ("hhl", "R")])
def test_a_buggy_twin_raises_the_right_flag_first(name, culprit):
    shots = shots_of(f"{name}_buggy")
    first_flags = Counter(flags[0] for flags in map(raised_flags, shots) if flags)
    assert list(first_flags) == [culprit]
    assert first_flags[culprit] > SHOTS / 3


@pytest.mark.parametrize("name", ["shor", "hhl"])
def test_a_buggy_twin_differs_in_one_line(name):
    right, buggy = (
        (FIXTURES / f"{name}{suffix}.qasm").read_text().splitlines() for suffix in ("", "_buggy")
    )
    assert sum(a != b for a, b in zip(right, buggy, strict=True)) == 1


def test_the_comparison_of_outputs_notices_a_bug():
    p_value = same_output_p_value(stripped_shots_of("shor"), stripped_shots_of("shor_buggy"))
    assert p_value < SIGNIFICANCE


def test_a_failure_outlives_a_later_iteration_that_would_pass():
    source = """OPENQASM 3.0;
include "stdgates.inc";
qubit q;
for int i in [0:1] {
  x q;
  #pragma proq assert zero: q in |0>
}
"""
    shots = simulate(qasmproq.compile(source).qasm, seed=1)
    assert all(raised_flags(shot) == ["zero"] for shot in shots)
