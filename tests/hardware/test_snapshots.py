"""The manifest's predictions against the exact rates on one of IBM's snapshots, with idling."""

import json
from functools import cache

import numpy as np
import pytest

import qasmproq
from benchmarks.device.loading import Snapshot
from benchmarks.device.noisy_simulator import NoisyCircuit
from benchmarks.device.programs import programs

PREFIX = "// proq-manifest"
PROGRAMS = programs(np.random.default_rng(0))
NAMES = ["Shor, 4 assertions", "Fourier transform, product", "w(3), then weight(4, 1)", "dense 4"]


@pytest.fixture(scope="module", params=["brisbane", "marrakesh"])
def snapshot(request, tmp_path_factory):
    return Snapshot(request.param, tmp_path_factory.mktemp("device"))


@cache
def compiled(name, snapshot):
    return qasmproq.compile(PROGRAMS[name], device=snapshot.path, control=True)


def predicted_over_true(qasm, simulated, key, snapshot):
    """For each check, that ratio of its own rate and then of each flag's."""
    lines = (line.removeprefix(PREFIX) for line in qasm.splitlines() if line.startswith(PREFIX))
    assertions = json.loads("".join(lines))["assertions"]
    registers = [f"proq_{assertion['name']}" for assertion in assertions]
    outcomes = NoisyCircuit(snapshot.load(simulated), snapshot.backend, registers).outcomes(1)
    for assertion, register in zip(assertions, registers, strict=True):
        prediction, chances = assertion["checks"][0][key], outcomes.checks[register]
        values = np.arange(len(chances))
        flags = [chances @ (values >> flag & 1) for flag in range(len(prediction["flags"]))]
        yield np.divide([prediction["rate"], *prediction["flags"]], [1 - chances[0], *flags])


@pytest.mark.parametrize("name", NAMES)
def test_no_rate_is_below_the_truth_or_far_above_it(name, snapshot):
    qasm = compiled(name, snapshot).qasm
    ratios = list(predicted_over_true(qasm, qasm, "noise", snapshot))
    assert min(map(min, ratios)) > 1
    # These misreads are asymmetric, and on Marrakesh far below the mean that is also allowed for.
    assert max(ratio[0] for ratio in ratios) < (2.5 if snapshot.name == "marrakesh" else 1.5)


@pytest.mark.parametrize("name", NAMES)
def test_scaling_by_a_control_keeps_the_prediction_near_the_truth(name, snapshot):
    both = compiled(name, snapshot)
    program = predicted_over_true(both.qasm, both.qasm, "noise", snapshot)
    control = predicted_over_true(both.qasm, both.control, "control_noise", snapshot)
    for own, of_control in zip(program, control, strict=True):
        assert 0.9 < own[0] / of_control[0] < 1.5
