"""Whatever the program and the budget, Aer never sees an inferred assertion fail."""

import random

import pytest

import qasmproq
from tests.programs import program, raised, shots_on_aer

CLIFFORD = ["h {0};", "h {0};", "s {0};", "x {0};", "cx {0}, {1};", "cx {0}, {1};", "cz {0}, {1};"]
OTHERS = ["t {0};", "ry(0.7) {0};", "cp(pi/3) {0}, {1};", "ccx {0}, {1}, {2};"]
COLLAPSING = ["c[0] = measure {0};", "unread[0] = measure {0};", "reset {0};", "barrier q;"]
HEADERS = ["if (c[0])", "for int i in [0:2]"]


def statements(rng, width, gates, count, may_nest=True):
    for _ in range(count):
        qubits = [f"q[{index}]" for index in rng.sample(range(width), 3)]
        if may_nest and rng.random() < 0.1:
            yield f"{rng.choice(HEADERS)} {{"
            yield from statements(rng, width, gates, 3, may_nest=False)
            yield "}"
        else:
            yield rng.choice(COLLAPSING if rng.random() < 0.15 else gates).format(*qubits)


def check(seed, width, gates):
    rng = random.Random(seed)
    body = ["bit[1] c;", "bit[1] unread;", *statements(rng, width, gates, 4 * width)]
    source = program("\n".join(body), width)
    lines = rng.sample(range(6, source.count("\n")), 3) if seed % 2 else ()
    inferred = qasmproq.infer(source, at=lines, budget=rng.choice([2, 8, 50]))
    report = qasmproq.run(inferred.qasm, exact=True)
    assert all(finding.probability < 1e-9 for finding in report.assertions)
    assert not any(map(raised, shots_on_aer(qasmproq.compile(inferred.qasm).qasm, 30)))
    return len(inferred.assertions)


@pytest.mark.parametrize(("width", "gates"), [(4, CLIFFORD + OTHERS), (11, CLIFFORD)])
def test_all_that_is_inferred_holds(width, gates):
    assert sum(check(seed, width, gates) for seed in range(6)) > 12
