"""Whatever the device, a compiled program has the outcomes of its source."""

import re

import numpy as np

import qasmproq
from tests.mapping.device_oracle import (
    IONQ,
    IQM,
    RIGETTI,
    assert_braket_accepts,
    assert_ibm_accepts,
    assert_same,
    expected,
    fake_backend,
    judged,
    snapshot,
)
from tests.programs import HEADER
from tests.properties.seeds import for_seeds

WIDTH = 4
# Each with its numbers of angles and qubits.
GATES = [
    *((name, 0, 1) for name in ("h", "x", "s", "t", "sx")),
    *((name, 1, 1) for name in ("rx", "ry", "rz", "p", "inv @ ry")),
    *((name, 0, 2) for name in ("cx", "cz", "swap", "ch")),
    *((name, 1, 2) for name in ("cp", "crx", "cry", "negctrl @ rz", "twist", "pow(2) @ twist")),
    ("u3", 3, 1),
    ("ccx", 0, 3),
    ("ctrl @ twist", 1, 3),
]
DECLARATIONS = f"""{HEADER}input float theta;
gate twist(a) u, v {{ ry(a / 2) u; cx u, v; rz(-a) v; }}
qubit[{WIDTH}] q;
bit[{WIDTH}] c;
"""
INPUTS = {"theta": 0.83}


def _span(*vectors):
    basis = np.linalg.qr(np.array(vectors, dtype=complex).T)[0]
    return basis @ basis.conj().T


PREDICATES = {
    "|+>": _span([1, 1]),
    "|00> + |11>": _span([1, 0, 0, 1]),
    "|01> or |10>": np.diag([0, 1, 1, 0]),
    "not |11>": np.diag([1, 1, 1, 0]),
    "3|00> + 2im|01> + |11>": _span([3, 2j, 0, 1]),
    "w(3)": _span([0, 1, 1, 0, 1, 0, 0, 0]),
    "weight(3, 1)": np.diag([0, 1, 1, 0, 1, 0, 0, 0]),
}


class RandomProgram:
    """`reference` has a barrier for each of `projectors`, where `source` has an assertion."""

    def __init__(self, seed, may_check_under_if):
        self.random, self.projectors, self.tested = np.random.default_rng(seed), [], []
        self.may_check_under_if = may_check_under_if
        lines = [self.gate() for _ in range(5)]
        for _ in range(2):
            lines += [self.statement() for _ in range(2)]
            lines.append(self.assertion())
        self.source = DECLARATIONS + "\n".join([*lines, self.gate(), "c = measure q;", ""])
        bound = self.source.replace("input float theta;", "").replace("theta", str(INPUTS["theta"]))
        self.reference = re.sub(r"#pragma proq assert \w+: (.*) in .*", r"barrier \1;", bound)

    def qubits(self, count):
        return ", ".join(f"q[{i}]" for i in self.random.permutation(WIDTH)[:count])

    def gate(self):
        name, angles, qubits = GATES[self.random.integers(len(GATES))]
        choices = ["theta", "1.0 - 2 * theta", f"{self.random.uniform(-3, 3):.3f}", "pi / 2"]
        arguments = f"({', '.join(self.random.choice(choices, angles))})" if angles else ""
        return f"{name}{arguments} {self.qubits(qubits)};"

    def statement(self):
        kind = self.random.choice(["gate", "gate", "reset", "if"])
        if kind != "if":
            return self.gate() if kind == "gate" else f"reset {self.qubits(1)};"
        self.tested.append(bit := self.random.integers(2))
        tests = [f"c[{bit}]", f"!c[{self.tested[0]}]", f"c == {1 << bit}"]
        inner = f"if ({self.random.choice(tests)}) {{ {self.gate()} }}"
        check = self.assertion() if self.may_check_under_if and self.random.random() < 0.3 else ""
        return (
            f"c[{bit}] = measure {self.qubits(1)};\n"
            f"if ({self.random.choice(tests)}) {{\n{self.gate()}\n{check}\n}} else {{ {inner} }}"
        )

    def assertion(self):
        predicate = self.random.choice(list(PREDICATES))
        self.projectors.append((name := f"a{len(self.projectors)}", PREDICATES[predicate]))
        width = len(PREDICATES[predicate]).bit_length() - 1
        return f"#pragma proq assert {name}: {self.qubits(width)} in {predicate}"


@for_seeds(6)
def test_on_ibm(seed):
    name = ("torino", "brisbane", "miami")[seed % 3]
    program = RandomProgram(seed, may_check_under_if=name != "miami")
    compiled = qasmproq.compile(program.source, device=snapshot(name), control=True)
    for qasm in (compiled.qasm, compiled.control):
        assert_ibm_accepts(qasm, fake_backend(name))
    wanted = expected(program.reference, program.projectors)
    assert_same(judged(compiled.qasm, INPUTS), wanted)
    assert_same(judged(compiled.control), {"0" * WIDTH: 1})


@for_seeds(6)
def test_on_braket(seed):
    device, program = (IQM, IONQ, RIGETTI)[seed % 3], RandomProgram(seed, may_check_under_if=False)
    compiled = qasmproq.compile(program.source, device=device, control=True)
    for qasm in compiled.slices.values() or [compiled.qasm]:
        assert_braket_accepts(qasm, device, INPUTS)
    if not compiled.slices:
        wanted = expected(program.reference, program.projectors)
        assert_same(judged(compiled.qasm, INPUTS), wanted)
        assert_same(judged(compiled.control), {"0" * WIDTH: 1})


@for_seeds(4)
def test_each_slice_fails_as_often_as_its_assertion_alone(seed):
    is_ibm = seed % 2
    program = RandomProgram(seed, may_check_under_if=is_ibm)
    device = snapshot("torino") if is_ibm else RIGETTI
    compiled = qasmproq.compile(program.source, device=device, method="slices", control=True)
    assert list(compiled.slices) == [name for name, _ in program.projectors]
    for name, qasm in compiled.slices.items():
        if is_ibm:
            assert_ibm_accepts(qasm, fake_backend("torino"))
        else:
            assert_braket_accepts(qasm, device, INPUTS)
        alone = [(n, p if n == name else np.eye(len(p))) for n, p in program.projectors]
        wanted = expected(program.reference, alone)[name]
        assert_same({name: judged(qasm, INPUTS)[name]}, {name: wanted})
        assert_same({name: judged(compiled.control_slices[name])[name]}, {})
