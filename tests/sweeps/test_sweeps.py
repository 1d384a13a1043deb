"""Runs at many values of the inputs."""

import html
import json
import math
import shlex
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import ParameterVector
from scipy.stats import binom

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, program

RIGHT, BUGGY = (FIXTURES / "sweeps" / f"ansatz{end}.qasm" for end in ("", "_buggy"))
RANDOM = {"*": "random"}
HOLDS = "\n#pragma proq assert q[0] in |0>"
MIXED = "input float theta;\ninput uint[2] n;\ninput bit[2] b;\ninput array[float, 2] w;"


def drawn(declarations, inputs, seed=1):
    report = qasmproq.run(program(declarations + HOLDS), inputs=inputs, exact=True, seed=seed)
    return dict(report.assertions[0].inputs)


def refusal(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.run(source, exact=True, **options)
    return str(failure.value)


@pytest.mark.parametrize(
    "mode",
    [{"exact": True}, {}, {"noise": "2q=0.001"}, {"device": FIXTURES / "devices" / "heavy_hex"}],
    ids=["exact", "sampled", "noisy", "device"],
)
def test_the_ansatz_and_its_buggy_twin(mode):
    options = {"inputs": RANDOM, "trials": 2, "seed": 1, "shots": 300, "locate": False, **mode}
    assert qasmproq.run(RIGHT, **options).verdict != "fail"
    (failure,) = qasmproq.run(BUGGY, **options).assertions
    assert failure.verdict == "fail"
    assert failure.inspection.found


def test_one_bad_value_fails_the_run_and_its_flags_repeat_it(tmp_path, capsys):
    path = tmp_path / "p.qasm"
    path.write_text(program(f"{MIXED}\ninput float θ;\nif (n == 3) rx(θ + w[1]) q[0];{HOLDS}"))

    def entry(*flags):
        assert main(["run", str(path), "--format", "json", "--no-locate", *flags]) == 1
        return json.loads(capsys.readouterr().out)["assertions"][0]

    sweep = entry("--set", "*=random", "--trials", "8", "--seed", "3")
    assert 0 < sweep["failed_trials"] < 8
    values = sweep["inputs"]
    angle = float(values["θ"]) + float(values["w"].strip("{}").split(",")[1])
    assert values["n"] == "3"
    assert sweep["probability"] == pytest.approx(math.sin(angle / 2) ** 2, abs=0.06)
    again = entry(*shlex.split(sweep["rerun"]))
    assert (again["inputs"], again["failures"]) == (values, sweep["failures"])


def test_every_format_has_the_flags_in_one_piece():
    names = "".join(f"input float long_name_{i};\n" for i in range(40))
    source = program(f"{names}x q[0];{HOLDS}")
    report = qasmproq.run(source, inputs=RANDOM, trials=2, exact=True, locate=False)
    flags = report.assertions[0].rerun
    assert flags.count("--set") == 40
    for format in ("text", "json", "junit", "html"):
        assert flags in html.unescape(report.render(format))
    seed = json.loads(report.render("json"))["seed"]
    again = qasmproq.run(source, inputs=RANDOM, trials=2, exact=True, locate=False, seed=seed)
    assert again.render() == report.render()


def test_ranges():
    ranges = {
        "bool": {"true", "false"},
        "bit[2]": {"00", "01", "10", "11"},
        "int[2]": {"-2", "-1", "0", "1"},
        "uint": set(map(str, range(16))),
    }
    for kind, values in ranges.items():
        if kind != "bit[2]":
            text = drawn(f"input array[{kind}, 200] a;", RANDOM)["a"]
            assert set(text.strip("{}").split(", ")) == values
        assert drawn(f"input {kind} a;", RANDOM)["a"] in values
    for kind, given, low, high in [
        ("float", "random", -math.pi, math.pi),
        ("angle[8]", "random", 0, math.tau),
        ("float[32]", "random(1e-9, 2e-9)", 1e-9, 2e-9),
        ("int", "random(-20, 20)", -20, 20),
    ]:
        text = drawn(f"input array[{kind}, 20, 20] a;", {"a": given})["a"]
        numbers = np.array(json.loads(text.replace("{", "[").replace("}", "]")))
        margin = (high - low) / 20
        assert low <= numbers.min() < low + margin
        assert high - margin < numbers.max() <= high
    others = drawn("input complex z;\ninput duration d;", RANDOM)
    assert (others["z"][-2:], others["d"][-2:]) == ("im", "ns")


def test_the_most_specific_name_wins_and_moves_no_other_draw():
    declarations = "".join(f"input float {name};" for name in ("a", "b1", "b2", "c"))
    values = drawn(declarations, {"b2": 2, "b*": 1, "*": "random"})
    assert values == drawn(declarations, RANDOM) | {"b1": "1", "b2": "2"}
    assert values["a"] != values["c"]
    assert values != drawn(declarations, {"b2": 2, "b*": 1, "*": "random"}, seed=2)


def test_the_parameters_of_a_qiskit_circuit():
    circuit, vector = QuantumCircuit(1), ParameterVector("θ", 2)
    for parameter in vector:
        circuit.rx(parameter, 0)
    source = qasm3.dumps(circuit) + HOLDS
    for inputs, verdict in [
        (dict(zip(vector, np.array([0.5, -0.5]), strict=True)), "pass"),
        ({"θ[*]": "pi"}, "pass"),
        ({"_θ_*": "random", "_θ_0_": 0}, "fail"),
    ]:
        assert qasmproq.run(source, inputs=inputs, exact=True, seed=1).verdict == verdict


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "--set '*=random'"),
        ({"inputs": RANDOM | {"phi*": 1}}, "no input of <source> matches `phi*`"),
        ({"inputs": RANDOM | {"w[0]": 1}}, "give the whole of `w`"),
        ({"inputs": {"*": 0.5}}, "--set *=0.5 does not fit the input `n`"),
        ({"inputs": RANDOM | {"n": "random(0, 4)"}}, "a whole number from 0 to 3"),
        ({"inputs": RANDOM | {"theta": "random(2, 1)"}}, "the lower first"),
        ({"inputs": RANDOM | {"theta": "random(1"}}, "random(LOW, HIGH)"),
        ({"inputs": RANDOM | {"b": "random(0, 1)"}}, "with no range"),
        ({"inputs": RANDOM, "trials": 0}, "--trials must be"),
        ({"inputs": [RANDOM] * 2, "trials": 10_000}, "limit of 10,000"),
    ],
)
def test_bad_options(options, cause):
    assert cause in refusal(program(MIXED), **options)


def test_an_error_in_a_trial_names_its_values():
    message = refusal(program(f"input int n;\nx q[n];{HOLDS}"), inputs=[{"n": 1}, {"n": 7}])
    assert "out of range" in message
    assert "trial 2 of 2, with --set n=7" in message


def test_a_file_of_values(tmp_path):
    path = tmp_path / "values.json"
    path.write_text(
        '[{"n": 0, "*": "random"}, // the next one fails\n'
        ' {"theta": 1e-1, "n": 1.0, "b": "01", "w": [0.12345678901234567, "pi/2"],}]'
    )
    source = program(f"{MIXED}\nif (n == 1) x q[0];{HOLDS}")
    (finding,) = qasmproq.run(source, inputs=path, trials=3, exact=True).assertions
    assert (finding.trial, finding.failed_trials) == (4, 1)
    assert finding.rerun == "--set theta=1e-1 --set n=1 --set b=01 " + (
        "--set 'w=[0.12345678901234567, pi/2]'"
    )
    (qasm := tmp_path / "p.qasm").write_text(source)
    command = ["run", str(qasm), "--exact", "--set-file", str(path)]
    assert main([*command, "--set", "n=2"]) == 0
    assert main([*command, "-o", str(path)]) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "1:1: error: this is not valid JSON"),
        ('{"t": 1\n "u": 2}', "2:2: error: this is not valid JSON"),
        ("[]", "1:1: error: this list has no trial"),
        ("[0.1, 0.2]", "1:2: error: expected an object"),
        ('[{"t": 1},\n {}]', "2:2: error: the input `t` has no value"),
        ('{"t": 1, "t": 2}', "1:10: error: this input is given twice"),
        ('{"t": null}', "1:7: error: this is no value"),
        ('{"t": {"u": 1}}', "1:7: error: this is no value"),
        ('{"t": NaN}', "1:2: error: this value does not fit the input `t`"),
        ('{"t": 1, "tt": 1}', "1:10: error: <source> has no input `tt`"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(tmp_path, text, cause):
    (path := tmp_path / "values.json").write_text(text)
    assert cause in refusal(program("input float t;"), inputs=path)


def test_inputs_that_skip_an_assertion_do_not_make_it_inconclusive():
    source = program(f"input bool on;\nif (on) {{{HOLDS}\n}}")
    (finding,) = qasmproq.run(source, inputs=[{"on": False}, {"on": True}], exact=True).assertions
    assert (finding.verdict, finding.notes) == (
        "pass",
        ("it was not reached in 1 of the 2 trials",),
    )
    assert qasmproq.run(source, inputs=[{"on": False}] * 2, exact=True).verdict == "inconclusive"


@pytest.mark.parametrize("claim", ["assert q[0] in |0> with eps=0.5", "expect uniform(q[0])"])
def test_more_trials_do_not_fail_a_right_program_more_often(claim):
    """At this confidence, 12 uncorrected trials would fail 4 sweeps in 5, or more."""
    source = program(f"input float t;\nh q[0];\nrz(t) q[0];\n#pragma proq {claim}", qubits=1)
    options = {"inputs": RANDOM, "shots": 100, "confidence": 0.7, "trials": 12, "locate": False}
    verdicts = Counter(qasmproq.run(source, seed=seed, **options).verdict for seed in range(8))
    assert verdicts["fail"] <= binom.ppf(0.95, 8, 0.3)


def test_a_fix_holds_in_the_other_trials_or_says_that_it_does_not():
    def failure(lines):
        source = program(f"input float a;\ninput float b;\n{lines}{HOLDS}")
        return qasmproq.run(source, inputs=RANDOM, trials=5, exact=True, seed=1).assertions[0]

    general = failure("rx(a) q[0];\nry(b) q[0];\nry(b) q[0];\nrx(-a) q[0];")
    assert {suspect.fix for suspect in general.suspects} == {"ry(-b) q[0];"}
    assert general.diagnosis[-1] == "That holds in the other 4 trials too."
    particular = failure("rx(a * a) q[0];\nrx(exp(b)) q[0];\nrx(a * b) q[0];")
    assert particular.suspects[0].fix
    assert "for this trial only" in particular.diagnosis[-1]


def test_infer_takes_wildcards_but_nothing_random():
    assert "holds for theta0 = 0, theta1 = 0" in qasmproq.infer(RIGHT, inputs={"*": 0}).qasm
    with pytest.raises(qasmproq.ProqError, match="`theta0` cannot be random"):
        qasmproq.infer(RIGHT, inputs=RANDOM)
