"""IBM's and IQM's own mid-circuit instructions mean the same in every mode of `run`."""

import pytest
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import types
from qiskit_ibm_runtime.circuit import MeasureReset, MidCircuitMeasure, MidCircuitReset

import qasmproq
from tests.programs import HEADER, manifest_of

MODES = {"aer": {"backend": "aer"}, "exact": {"exact": True}}
CALIBRATION = 'defcalgrammar "openpulse";\ndefcal measure_2 $0 -> bit { return 0; }\n'
ACTIVE_RESET = """OPENQASM 3.0;
bit[1] c;
#pragma braket verbatim
box {
prx(pi, 0) $1;
measure_ff(0) $1;
cc_prx(pi, 0, 0) $1;
}
#pragma proq assert cleared: $1 in |0>
c[0] = measure $1;
"""
# Each leaves $0 in |0>.
RIGHT = {
    "measure_2": "bit[1] c;\nh $0;\nc[0] = measure_2 $0;\nif (c[0]) x $0;",
    "calibrated": f"{CALIBRATION}bit c;\nh $0;\nc = measure_2 $0;\nif (c) x $0;",
    "initialiser": "h $0;\nbit c = measure_3 $0;\nif (c) x $0;",
    "reset_2": "h $0;\nreset_2 $0;",
    "measure_reset": "h $0;\ncx $0, $1;\nbit c = measure_reset $0;\ncx $1, $0;\nif (c) x $0;",
    "keys": "h $1;\nh $2;\ncx $1, $0;\nmeasure_ff(4) $1;\nmeasure_ff(7) $2;\ncc_prx(pi, 1, 4) $0;",
    "key in a loop": "for int i in [0:2] { h $0; measure_ff(0) $0; cc_prx(pi, 0, 0) $0; }",
    "key in a branch": "h $0;\nbit c = measure $0;\nif (c) measure_ff(0) $0;\ncc_prx(pi, 0, 0) $0;",
    "own gate": "gate reset_2 a { x a; }\nx $0;\nreset_2 $0;\nreset_2 $0;\nx $0;",
}
LAST = "\n#pragma proq assert zero: $0 in |0>\n"


def verdict(source, **options):
    (finding,) = qasmproq.run(source, shots=200, seed=1, **options).assertions
    return finding.verdict


@pytest.mark.parametrize("body", RIGHT.values(), ids=RIGHT)
def test_a_right_program_passes(body):
    assert [verdict(HEADER + body + LAST, **mode) for mode in MODES.values()] == ["pass"] * 2


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
@pytest.mark.parametrize("instruction", ["measure_2", "measure_ff(0)"])
def test_a_measurement_collapses_the_state(instruction, mode):
    assert verdict(f"{HEADER}h $0;\n{instruction} $0;\nh $0;{LAST}", **mode) == "fail"


def test_qiskits_export():
    circuit = QuantumCircuit(2, 2)
    circuit.h([0, 1])
    circuit.append(MidCircuitMeasure(), [0], [0])
    circuit.append(MidCircuitReset(), [0])
    circuit.append(MeasureReset(), [1], [1])
    results = {"measure_2": types.Bool(), "measure_reset": types.Bool(), "reset_2": None}
    defcals = {name: qasm3.DefcalInstruction(name, 0, 1, kind) for name, kind in results.items()}
    source = qasm3.dumps(circuit, implicit_defcals=defcals) + "#pragma proq assert q in |00>\n"
    assert verdict(source) == "pass"


@pytest.mark.parametrize(("angle", "expected"), [("pi", "pass"), ("0", "fail")])
def test_feed_forward_agrees_with_brakets_simulator(angle, expected):
    source = ACTIVE_RESET.replace("cc_prx(pi", f"cc_prx({angle}")
    qasm = qasmproq.compile(source).qasm
    result = LocalSimulator().run(Program(source=qasm), shots=20).result()
    assert qasmproq.report(qasm, dict(result.measurement_counts)).verdict == expected
    assert verdict(source) == verdict(source, exact=True) == expected
    is_failed = verdict(source, noise="1q=0.001,readout=0.001") == "fail"
    assert is_failed == (expected == "fail")


def test_the_segment_holds_what_fed_the_measurement():
    body = "#pragma proq assert $0, $1 in |00>\nx $1;\nmeasure_ff(0) $1;\n"
    body += "#pragma proq assert $0 in |0>\ncc_prx(pi, 0, 0) $0;"
    source = HEADER + body + LAST
    segment = manifest_of(qasmproq.compile(source).qasm)["assertions"][-1]["segment"]
    culprit = source.splitlines().index("x $1;") + 1
    assert any(lines["first"] <= culprit <= lines["last"] for lines in segment)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cc_prx(pi, 0, 1) $0;", "no `measure_ff` has this feedback key"),
        ("measure_ff $0;", "takes 1 argument"),
        ("measure_ff(0.5) $0;", "constant integer"),
        ("inv @ reset_2 $0;", "no modifier"),
    ],
)
@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_a_wrong_use_is_an_error_at_its_line(line, cause, mode):
    with pytest.raises(qasmproq.ProqError, match=f"(?s):2:1: error: .*{cause}"):
        verdict(f"measure_ff(0) $0;\n{line}{LAST}", **mode)
