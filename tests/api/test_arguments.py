"""Each argument takes the values that users have at hand, and refuses the rest with a way out."""

import inspect
import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import qasmproq
from qasmproq.api.options import CompileOptions, RunOptions
from tests.programs import HEADER

SOURCE = f"{HEADER}qubit[1] q; bit[1] c;\nx q;\n#pragma proq assert one: q in |1>\nc = measure q;"
TURNED = (
    f"{HEADER}input float a; input float b; qubit q;\nrx(a - 2 * b) q;\n"
    "#pragma proq assert q in |0>"
)

CYCLE = []
CYCLE.append(CYCLE)
NEVER_RIGHT = [object(), b"x", 2.5j, [object()], {object(): object()}, np.eye(2), print, CYCLE]
SOMETIMES_RIGHT = [None, True, -1, 1.5, float("nan"), 10**5000, "", "no", "x" * 5000, "\0\ud800"]
SOMETIMES_RIGHT += [[], [None], ["\0"], {}, {(1, "a"): 1}, {"0 1": CYCLE}, Path("no/such")]
# Any other value counts by its truth.
SWITCHES = [("compile", name) for name in ("strip", "control", "barriers", "unroll")]
SWITCHES += [("run", "exact"), ("run", "locate"), ("check", "strict")]


def keywords_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [parameter.name for parameter in parameters if parameter.name != "options"]


ARGUMENTS = [
    *(
        ("compile", name)
        for name in [*keywords_of(qasmproq.compile), *CompileOptions.__annotations__]
    ),
    *(
        (call, name)
        for call in ("run", "report", "infer")
        for name in keywords_of(getattr(qasmproq, call))
    ),
    ("check", "source"),
    ("check", "strict"),
]


@pytest.fixture(scope="module")
def usual():
    source, exact = {"source": SOURCE}, {"source": SOURCE, "exact": True}
    results = {"compiled": qasmproq.compile(SOURCE), "results": {"0 1": 5}}
    return {"compile": source, "infer": source, "run": exact, "check": exact, "report": results}


@pytest.mark.parametrize("call, name", ARGUMENTS)
def test_a_bad_value_raises_only_the_products_error(usual, call, name):
    function = getattr(qasmproq, call)
    for value in ["no", np.eye(2)] if (call, name) in SWITCHES else NEVER_RIGHT:
        with pytest.raises(qasmproq.ProqError, match="\nhint: "):
            function(**usual[call] | {name: value})
    for value in SOMETIMES_RIGHT:
        with suppress(
            qasmproq.ProqError, AssertionError if call == "check" else qasmproq.ProqError
        ):
            function(**usual[call] | {name: value})


@pytest.mark.parametrize(
    "options, message",
    [
        ({"exact": "no"}, "`exact` cannot be `'no'`\nhint: pass True or False"),
        ({"shots": 10.5}, "`shots` cannot be `10.5`\nhint: pass a whole number"),
        ({"shots": True}, "`shots` cannot be `True`"),
        ({"backend": object()}, "this `object`\n.*goes in `device`"),
        ({"noise": 0.01}, '{"1q": '),
        ({"noise": {"2Q": 2}}, "`2q` must be between 0 and 1"),
        ({"noise": {"readut": 0.1}}, "did you mean `readout`"),
        ({"inputs": [0.1, 0.2]}, "a dict from names"),
    ],
)
def test_messages(options, message):
    with pytest.raises(qasmproq.ProqError, match=message):
        qasmproq.run(SOURCE, **options)


def test_loose_values_that_a_release_took_still_work():
    assert qasmproq.run(SOURCE, exact="1").shots is None
    assert "barrier" in qasmproq.compile(SOURCE, barriers=["any"]).qasm
    compiled = qasmproq.compile(SOURCE, only={"one": None})
    assert [assertion.name for assertion in compiled.assertions] == ["one"]
    assert qasmproq.report(compiled, []).verdict == "inconclusive"


def test_a_file_name_is_not_taken_for_a_compiled_program():
    with pytest.raises(qasmproq.ProqError, match=r"pass Path\('out.qasm'\)"):
        qasmproq.report("out.qasm", {"0": 1})


@pytest.mark.parametrize("function", [qasmproq.run, qasmproq.check])
def test_an_unknown_keyword_is_a_type_error(function):
    with pytest.raises(TypeError, match="'shot'; did you mean `shots`"):
        function(SOURCE, shot=10)


def test_the_options_of_check_are_those_of_run():
    own = RunOptions.__annotations__.keys() - CompileOptions.__annotations__.keys()
    assert own == set(keywords_of(qasmproq.run)) - {"source"}


def test_numpy_values_and_whole_floats():
    options = {"seed": np.int64(3), "confidence": np.float32(0.5), "locate": np.False_}
    report = qasmproq.run(SOURCE, shots=2e1, optimization=np.uint8(0), **options)
    saved = json.loads(report.render("json"))
    assert (saved["shots"], saved["seed"], saved["confidence"]) == (20, 3, 0.5)


def test_noise_as_a_dict():
    def report(noise):
        return qasmproq.report(qasmproq.compile(SOURCE), {"0 1": 90, "1 0": 10}, noise=noise)

    assert report({"1q": np.float64(0.01), "readout": "20%"}) == report("1q=0.01,readout=0.2")
    assert report({"readout": 0.2}).assertions[0].noise == pytest.approx(0.2)


def test_parameters_as_keys():
    from qiskit.circuit import Parameter

    a, b = Parameter("a"), Parameter("b")
    right, wrong = {a: np.float32(1), b: np.array(0.5)}, {(a, b): np.array([0.5, 1])}
    assert qasmproq.run(TURNED, exact=True, inputs=right).verdict == "pass"
    (finding,) = qasmproq.run(TURNED, exact=True, inputs=[right, wrong], locate=False).assertions
    assert (finding.trial, finding.probability) == (2, pytest.approx(np.sin(0.75) ** 2))


def test_a_parameter_vector_as_a_key():
    from qiskit import QuantumCircuit, qasm3
    from qiskit.circuit import ParameterVector

    theta, circuit = ParameterVector("θ", 12), QuantumCircuit(1)
    for parameter in theta:
        circuit.rz(parameter, 0)
    circuit.rx(theta[2] - theta[10], 0)
    source = qasm3.dumps(circuit) + "#pragma proq assert q in |0>"

    def finding(inputs):
        return qasmproq.run(source, exact=True, inputs=inputs, locate=False, seed=1).assertions[0]

    assert finding({theta: np.arange(12) / 10}).probability == pytest.approx(np.sin(0.4) ** 2)
    assert len({value for _, value in finding({theta: "random"}).inputs}) == 12
    for wrong in ([0.1] * 11, 0.1):
        with pytest.raises(qasmproq.ProqError, match="a list of 12 values"):
            finding({theta: wrong})
    with pytest.raises(qasmproq.ProqError, match=r"`θ\[2\]` twice"):
        finding({theta: [0] * 12, theta[2]: 1})


@pytest.mark.parametrize("names", [("t", "t_"), ("a b", "a_b"), ("a*", "ab")])
def test_parameters_that_the_export_renames(names):
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter

    (first, second), circuit = map(Parameter, names), QuantumCircuit(1)
    circuit.rx(first - 2 * second, 0)
    qasmproq.add_assertion(circuit, [0], "|0>")
    for inputs in ({first: 1, second: 0.5}, [{names[0]: 1, "*": 0.5}]):
        assert qasmproq.run(circuit, exact=True, inputs=inputs).verdict == "pass"
