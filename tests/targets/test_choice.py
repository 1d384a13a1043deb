"""How `auto` reads the dialect off the source."""

import pytest

import qasmproq
from qasmproq.settings import TARGET_NAMES
from qasmproq.targets.choice import TARGETS
from tests.programs import HEADER, errors_of, manifest_of
from tests.targets.running import QASM2_HEADER

CHECK = "\n#pragma proq assert q in |00> + |11>\n"


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (HEADER + "qubit[2] q; h q[0]; cx q[0], q[1];", "auto"),
        (HEADER + "qubit[2] q; h q[0]; // not for braket", "auto"),
        ("qubit[2] q; U(pi/2, 0, pi) q[0];", "auto"),
        ("gate h a { U(pi/2, 0, pi) a; } qubit[2] q; h q[0];", "auto"),
        ("qubit[2] q; h q[0]; cx q[0], q[1];", "auto"),
        ('include "vendor.inc"; qubit[2] q; h q[0]; cnot q[0], q[1];', "auto"),
        ("def f(qubit a) { U(1, 2, 3) a; } qubit[2] q; f(q[0]);", "auto"),
        ("qubit[2] q; bit[2] c; U(1, 2, 3) q[0]; c = measure q;", "auto"),
        ("qubit[2] q;\n#pragma other\n", "auto"),
        ("qubit[2] q; h q[0]; cnot q[0], q[1];", "braket"),
        ("qubit[2] q; rx(sin(0.1)) q[0];", "braket"),
        ("qubit[2] q; ctrl @ x q[0], q[1];", "braket"),
        ("gate g a, b { cnot a, b; } qubit[2] q; g q[0], q[1];", "braket"),
        ("qubit[2] q;\n#pragma braket noise bit_flip(0.1) q[0]", "braket"),
        (HEADER + 'include "qdk.inc"; qubit[2] q;', "qdk"),
        (QASM2_HEADER + "qreg q[2];", "qasm2"),
    ],
)
def test_auto_chooses(source, target):
    assert manifest_of(qasmproq.compile(source + CHECK).qasm)["target"] == target


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        (QASM2_HEADER + "qreg q[2];", "braket", "needs OpenQASM 3"),
        (QASM2_HEADER + "qreg q[2];", "spec", "needs OpenQASM 3"),
        (HEADER + "qubit[2] q;", "qasm2", "needs OpenQASM 2"),
        (HEADER + "qubit[2] q;", "ibm", "choose from auto, qiskit"),
    ],
)
def test_a_target_that_does_not_fit_is_an_error(source, target, message):
    assert message in errors_of(source + CHECK, target=target)


def test_the_flag_offers_every_target():
    assert tuple(TARGETS) == TARGET_NAMES
