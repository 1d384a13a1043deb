"""Assertions that depend on measured bits, judged exactly from the text as Qiskit reads it."""

import itertools
import random
from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qasmproq
from tests.mapping.device_oracle import (
    HEAVY_HEX,
    IONQ,
    assert_same,
    expected,
    judged,
    loaded,
)
from tests.programs import program
from tests.properties.seeds import for_seeds

BEFORE = """bit[2] m; bit[1] n; bit[3] out;
ry(0.9) q[0]; ry(1.3) q[1]; ry(0.4) q[2]; cx q[0], q[1]; rx(0.7) q[0]; cx q[1], q[2]; t q[2];
ry(1.1) q[3]; cx q[0], q[3]; m[0] = measure q[3];
ry(1.7) q[4]; m[1] = measure q[4];
ry(2) q[5]; n[0] = measure q[5];
"""
# A check that disturbs what passes, even by a phase, changes these results.
AFTER = """
rx(0.6) q[0]; cx q[0], q[1]; ry(0.8) q[1]; cx q[1], q[2]; rx(1.2) q[2];
out[0] = measure q[0]; out[1] = measure q[1]; out[2] = measure q[2];"""

ON_BITS = {
    "m[0]": lambda m, n: m & 1,
    "!m[1]": lambda m, n: m < 2,
    "m == 2": lambda m, n: m == 2,
    "m != 1": lambda m, n: m != 1,
    "n == 1": lambda m, n: n,
    "m[0] && n[0]": lambda m, n: m & n,
    "m[1] ^ n[0]": lambda m, n: m >> 1 ^ n,
    "m + n > 2": lambda m, n: m + n > 2,
    "popcount(m) + n == 1": lambda m, n: m.bit_count() + n == 1,
    "m * m % 3 == n || m == 3": lambda m, n: m * m % 3 == n or m == 3,
}
MIXED = {
    "q[0:2] == 7 * m[0]": lambda q, m, n: q == 7 * (m & 1),
    "(q[0] ^ q[1]) == m[1]": lambda q, m, n: (q ^ q >> 1) & 1 == m >> 1,
    "q[0:2] > m + n": lambda q, m, n: q > m + n,
    "q[0:1] == m + n": lambda q, m, n: q & 3 == m + n,
    "n == 0 || popcount(q[0:2]) == m": lambda q, m, n: not n or q.bit_count() == m,
    "q[2] == n && m != 2": lambda q, m, n: q >> 2 == n and m != 2,
}


def span(*kets):
    """Each is a sum of product states, with their amplitudes."""
    columns = [sum(a * Statevector.from_label(k).data for k, a in ket.items()) for ket in kets]
    basis = np.linalg.qr(np.array(columns).T)[0]
    return basis @ basis.conj().T


ON_ONE = {
    "|0>": span({"0": 1}),
    "|1>": span({"1": 1}),
    "|->": span({"-": 1}),
    "(3|0> + 2im|1>)": span({"0": 3, "1": 2j}),
    "apply(x, 3|0> + 2im|1>)": span({"1": 3, "0": 2j}),
    "apply(h, apply(s, |+>))": span({"+": 1, "-": 1j}),
    "any(1)": np.eye(2),
}
ON_TWO = {
    "(|00> + |11>)": span({"00": 1, "11": 1}),
    "(|01> - |10>)": span({"01": 1, "10": -1}),
    "(|0+> + im|1->)": span({"0+": 1, "1-": 1j}),
    "(2|00> + |11>)": span({"00": 2, "11": 1}),
    "(2|+1> + |-0>)": span({"+1": 2, "-0": 1}),
    "(|00> or |11>)": span({"00": 1}, {"11": 1}),
    "(not |1+>)": np.eye(4) - span({"1+": 1}),
    "apply(cx, |+1>)": span({"01": 1, "10": 1}),
}


def choice(rng, options, depth):
    """Its text, and a function from the bits to its projector."""
    if not depth or rng.random() < 0.15:
        text = rng.choice(list(options))
        return text, lambda m, n: options[text]
    condition = rng.choice(list(ON_BITS))
    (yes, if_yes), (no, if_no) = (
        choice(rng, options, depth - rng.choice([1, 2, 2][:depth])) for _ in "ab"
    )
    test = ON_BITS[condition]
    return f"({yes} if {condition} else {no})", lambda m, n: (if_yes if test(m, n) else if_no)(m, n)


def random_claim(rng):
    kind = rng.choice(["choice", "choice", "mixed", "bits"])
    if kind == "choice":
        # Half of the time, the cases differ only by one-qubit gates.
        tables = [ON_ONE, ON_TWO]
        if rng.random() < 0.5:
            tables = [dict(list(ON_ONE.items())[:6]), dict(list(ON_TWO.items())[:3])]
        parts = [choice(rng, table, rng.choice([1, 2])) for table in rng.sample(tables, 2)]
        text = " * ".join(text for text, _ in parts)
        return f"q[0:2] in {text}", lambda m, n: reduce(np.kron, (of(m, n) for _, of in parts))
    if kind == "bits":
        text = rng.choice(list(ON_BITS))
        return text, lambda m, n: np.eye(8) * bool(ON_BITS[text](m, n))
    text = rng.choice(list(MIXED))
    numbers = [int(f"{index:03b}"[::-1], 2) for index in range(8)]
    return text, lambda m, n: np.diag([float(MIXED[text](q, m, n)) for q in numbers])


def case(seed):
    """The source, and how often it fails or gives each result."""
    claim, projector = random_claim(random.Random(seed))
    values = list(itertools.product(range(4), range(2)))
    tests = (f"if (m == {m}) {{ if (n == {n}) {{ barrier q[0:2]; }} }}" for m, n in values)
    ideal = program(BEFORE + "".join(tests) + AFTER, 6)
    wanted = expected(ideal, [("a", projector(m, n)) for m, n in values])
    return program(f"{BEFORE}#pragma proq assert a: {claim}{AFTER}", 6), wanted


def assert_only_gates_under_if(circuit, may_nest):
    for step in circuit.data:
        for block in step.operation.blocks if step.name == "if_else" else ():
            assert not {"measure", "reset"} & block.count_ops().keys()
            assert may_nest or "if_else" not in block.count_ops()
            assert_only_gates_under_if(block, may_nest)


@for_seeds(6)
def test_a_check_projects_as_its_case_says(seed):
    source, wanted = case(seed)
    target, method = [("auto", "inplace"), ("qiskit", "inplace"), ("qiskit", "ancilla")][seed % 3]
    qasm = qasmproq.compile(source, target=target, method=method).qasm
    assert_only_gates_under_if(loaded(qasm), may_nest=target == "auto")
    assert_same(judged(qasm), wanted)
    (sliced,) = qasmproq.compile(source, target=target, method="slices").slices.values()
    assert judged(sliced)["a"] == pytest.approx(wanted["a"], abs=1e-7)
    (finding,) = qasmproq.run(source, exact=True, locate=False).assertions
    assert finding.probability == pytest.approx(wanted["a"], abs=1e-7)


@for_seeds(2)
def test_so_does_one_for_a_device(seed):
    source, wanted = case(seed)
    compiled = qasmproq.compile(source, device=IONQ if seed % 2 else HEAVY_HEX)
    if compiled.slices:
        assert judged(compiled.slices["a"])["a"] == pytest.approx(wanted["a"], abs=1e-6)
    else:
        assert_same(judged(compiled.qasm), wanted)
