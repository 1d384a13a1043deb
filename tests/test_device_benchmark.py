"""The device benchmark's own loader and simulator, against Qiskit's."""

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

import qasmproq
from benchmarks.device import gate_counts, verdicts
from benchmarks.device.loading import Snapshot, load
from benchmarks.device.noisy_simulator import NoisyCircuit
from benchmarks.device.programs import bugs, programs
from tests.test_benchmarks import steps

PROGRAMS = programs(np.random.default_rng(0))
TWO_CHECKS = """OPENQASM 3.0;
include "stdgates.inc";
bit[2] a;
bit[2] b;
sx $0;
x $2;
cx $0, $1;
rz(pi/2) $1;
rz(-pi/2) $0;
cx $0, $1;
sx $0;
x $0;
a[0] = measure $0;
a[1] = measure $1;
sx $0;
cx $0, $1;
cx $1, $2;
x $2;
b[0] = measure $2;
cx $0, $1;
b[1] = measure $1;
"""


@pytest.fixture(scope="module")
def manila(tmp_path_factory):
    return Snapshot("manilaV2", tmp_path_factory.mktemp("devices"))


def test_the_programs_are_right_and_their_bugs_are_not():
    assert {qasmproq.run(text, exact=True).verdict for text in PROGRAMS.values()} == {"pass"}
    edit, stray = bugs(PROGRAMS["ghz(8)"], 1, 1, np.random.default_rng(0))
    assert edit.failure_rate >= 0.15
    assert 0.15 <= stray.failure_rate <= 0.25


def test_it_loads_what_qiskit_does(manila):
    qasm = qasmproq.compile(PROGRAMS["ghz(3), then ghz(5)"], barriers=True).qasm
    assert steps(load(qasm)) == steps(qasm3.loads(qasm))
    assert steps(manila.load(TWO_CHECKS)) == steps(qasm3.loads(TWO_CHECKS))


def test_the_simulator_agrees_with_aer(manila):
    circuit, backend = manila.load(TWO_CHECKS), manila.backend
    noise = NoiseModel.from_backend(backend, readout_error=False)
    for qubit in range(3):
        known = backend.properties().qubit_property(qubit)
        up, down = known["prob_meas1_prep0"][0], known["prob_meas0_prep1"][0]
        noise.add_readout_error(ReadoutError([[1 - up, up], [down, 1 - down]]), [qubit])
    passes = generate_preset_pass_manager(0, backend, scheduling_method="alap")
    aer = AerSimulator(noise_model=noise, seed_simulator=1, max_parallel_threads=1)
    theirs = aer.run(passes.run(circuit), shots=20_000).result().get_counts()
    outcomes = NoisyCircuit(circuit, backend, ["a", "b"]).outcomes(1)
    for key, count in outcomes.counts(20_000_000, np.random.default_rng(0)).items():
        # Its counts leave out what follows a failure.
        seen = sum(n for k, n in theirs.items() if k == key or k[3:] == key[3:] != "00")
        assert abs(seen - count / 1000) < 4 * np.sqrt(count / 1000) + 1


def test_one_program_meets_the_goals(manila, monkeypatch, capsys):
    monkeypatch.setattr(verdicts, "RIGHT_RUNS", 10)
    monkeypatch.setattr(verdicts, "EDITS", 1)
    chosen = {"ghz": PROGRAMS["ghz(3), then ghz(5)"]}
    assert verdicts.measure_verdicts(chosen, [manila], np.random.default_rng(0)) == 0
    assert "| with a bug | 1× | `fail` | 100.0% | 20 |" in capsys.readouterr().out
    ours, routed = gate_counts.added_gates(chosen["ghz"], manila, seed=0)
    assert ours == 4 + 8 <= routed
