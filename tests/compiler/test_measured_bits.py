"""Assertions that depend on measured bits, from their text to a verdict."""

import re
from collections import Counter

import pytest

import qasmproq
from tests.mapping.device_oracle import HEAVY_HEX, IQM
from tests.programs import HEADER, code_of, errors_of, manifest_of, program
from tests.toolchains import failed_assertions, run_on

# c is 3 or 7, so the order of its bits matters.
MEASURED = "bit[3] c;\nx q[0]; x q[1];\nh q[2];\n" + "".join(
    f"c[{i}] = measure q[{i}];\n" for i in range(3)
)
QASM2 = """OPENQASM 2.0;
include "qelib1.inc";
qreg q[3]; creg c[3];
x q[0]; x q[1]; h q[2];
measure q -> c;
"""
BRAKET = f"OPENQASM 3.0;\nqubit[3] q;\n{MEASURED}"


def asserting(claim, before=MEASURED, after="", qubits=3):
    return program(f"{before}#pragma proq assert a: {claim}\n{after}", qubits)


def counterexamples(report):
    return [line.split(None, 1)[1] for line in report.render().splitlines() if "counterex" in line]


@pytest.mark.parametrize(
    ("toolchain", "target", "head"),
    [
        ("qiskit", "qiskit", None),
        ("qdk", "auto", None),
        ("pyqasm", "auto", None),
        ("cirq", "cirq", None),
        ("pytket", "qasm2", QASM2),
    ],
)
def test_each_toolchain_reads_the_tests_as_they_are_meant(toolchain, target, head):
    claims = {"three": "c == 3", "copy": "q == c", "pair": "q[1:2] in |1+> if c == 3 else |11>"}
    lines = "".join(f"#pragma proq assert {name}: {claim}\n" for name, claim in claims.items())
    qasm = qasmproq.compile((head or program(MEASURED)) + lines, target=target).qasm
    seen = {(s["c"][2], *sorted(failed_assertions(qasm, s))) for s in run_on(toolchain, qasm, 40)}
    assert seen == {(0,), (0, "pair"), (1, "three")}


@pytest.mark.parametrize(
    ("claim", "plain"),
    [
        ("q in ghz(3) if c[0] else |010> - |101>", "q in ghz(3)"),
        ("q in w(3) if c == 2 else |101> + |110> + |000>", "q in w(3)"),
        ("q[0:1] in 2|00> + |11> if c[0] else 2|+0> + im|-1>", "q[0:1] in 2|00> + |11>"),
        ("q[0:1] in |00> + (-1 if c[0] ^ c[1] else 1) * |11>", "q[0:1] in |00> + |11>"),
        ("(q[0] ^ q[1]) == c[0]", "q[0] == q[1]"),
        ("q == 7 * c[0]", "q == 0"),
        ("popcount(c) == 2", "q == 0"),
    ],
)
def test_cases_that_differ_by_one_qubit_gates_cost_as_much_as_one(claim, plain):
    guarded, single = (qasmproq.compile(asserting(each)).qasm for each in (claim, plain))
    assert len(re.findall(r"\nc[xz] ", guarded)) == len(re.findall(r"\nc[xz] ", single))
    assert not re.search("  c[xz] ", guarded)


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "ancilla"}, {"method": "slices"}, {"max_aux": 0}, {"exact": True}],
    ids=str,
)
def test_a_failure_shows_the_values_and_the_line(options):
    report = qasmproq.run(asserting("c == 7"), shots=100, seed=1, **options)
    assert [text.split()[0] for text in counterexamples(report)] == ["c=3"]
    assert report.assertions[0].suspects[0].fix == "x q[2];"


@pytest.mark.parametrize("options", [{}, {"method": "ancilla"}], ids=str)
def test_a_report_shows_the_values_too(options):
    compiled = qasmproq.compile(asserting("c == 7"), **options)
    shots = run_on("qiskit", compiled.qasm, 50)
    keys = (" ".join("".join(map(str, b[::-1])) for b in reversed(s.values())) for s in shots)
    report = qasmproq.report(compiled, Counter(keys))
    assert report.assertions[0].failures == sum(not shot["c"][2] for shot in shots)
    assert counterexamples(report)[0].startswith("c=3 ")


@pytest.mark.parametrize("method", ["inplace", "ancilla"])
@pytest.mark.parametrize(("claim", "verdict"), [("c % 4 == 3", "pass"), ("c >= 6", "fail")])
def test_braket_is_judged_from_its_results(method, claim, verdict):
    compiled = qasmproq.compile(
        f"{BRAKET}#pragma proq assert a: {claim}\n", target="braket", method=method
    )
    assert any("judges it from the results" in warning for warning in compiled.warnings)
    assert "if" not in " ".join(code_of(compiled.qasm))
    rows = ("".join(map(str, shot["c"])) for shot in run_on("braket", compiled.qasm, 40))
    report = qasmproq.report(compiled, Counter(rows))
    assert report.assertions[0].verdict == verdict


@pytest.mark.parametrize(
    ("source", "obstacle"),
    [
        (asserting("c == 3", after="c[1] = measure q[0];"), "`c[1]` is overwritten on line 11"),
        (asserting("c == 3", after="let d = c[1:2];\nd[0] = measure q[0];"), "is overwritten"),
        (asserting("c == 3", after="if (c[0]) { c[2] = 1; }"), "is overwritten"),
        (asserting("c == 3", f"{MEASURED}if (c[2]) {{\n", "}"), "which shots come here"),
        (asserting("c == 3", f"output bit o;\n{MEASURED}"), "`c` is no `output`"),
        (asserting("c == 3", f"{{\n{MEASURED}", "}"), "`c` is local"),
    ],
    ids=["measured", "alias", "assigned", "branch", "output", "local"],
)
def test_results_that_could_mislead_are_refused(source, obstacle):
    message = errors_of(source, method="ancilla")
    assert obstacle in message and "--method inplace" in message
    assert manifest_of(qasmproq.compile(source).qasm)["assertions"][0]["cost"]["measurements"]


def test_only_the_bits_that_are_named_must_last():
    source = asserting("c[0:1] == 3", after="c[2] = measure q[0];")
    assert qasmproq.run(source, method="ancilla", shots=20).verdict == "pass"
    assert "`c[2]` is overwritten" in errors_of(source.replace("c[0:1] == 3", "c > 2"), device=IQM)


@pytest.mark.parametrize(
    "options",
    [
        {"noise": "readout=0.05,1q=0.01"},
        {"noise": "readout=0.05,1q=0.01", "method": "ancilla"},
        {"device": IQM},
        {"device": HEAVY_HEX},
    ],
    ids=["flag", "results", "results on a device", "flag on a device"],
)
def test_noise_on_the_bits_is_allowed_for(options):
    right, wrong = (
        qasmproq.run(asserting(claim), shots=600, seed=1, locate=False, **options).assertions[0]
        for claim in ("c % 4 == 3", "c == 7")
    )
    assert right.failures and right.verdict != "fail"
    assert wrong.verdict == "fail"


@pytest.mark.parametrize("options", [{"exact": True}, {}, {"on_fail": "abort"}], ids=str)
@pytest.mark.parametrize(
    "surroundings",
    [
        "for int i in [0:1] {{ h q[0]; c[0] = measure q[0];\n{}}}",
        "h q[0]; c[0] = measure q[0]; h q[2]; c[1] = measure q[2];\nif (c[1]) {{\n{}}}",
        "def f(qubit[3] q) {{ bit[2] c; h q[0]; c[0] = measure q[0];\n{}}}\nf(q);",
    ],
    ids=["loop", "branch", "subroutine"],
)
def test_in_blocks(surroundings, options):
    claims = "q[0] in |1> if c[0] else |0>", "q[0:1] in |10> if c[0] else |0> * any(1)", "!c[0]"
    body = "".join(f"#pragma proq assert {claim}\n" for claim in claims)
    source = program("bit[2] c;\n" + surroundings.format(body))
    report = qasmproq.run(source, shots=40, seed=1, locate=False, **options)
    assert [finding.verdict for finding in report.assertions] == ["pass", "pass", "fail"]


@pytest.mark.parametrize(
    ("claim", "has_flag"),
    [("c == 6", True), ("popcount(c) % 2 == 0", True), ("popcount(c) == 2", False)],
)
def test_wide_registers(claim, has_flag):
    for flips, verdict in ("x q[1]; x q[2];", "pass"), ("x q[1]; x q[2]; x q[69];", "fail"):
        source = asserting(claim, f"bit[70] c;\n{flips}\nc = measure q;\n", qubits=70)
        (finding,) = qasmproq.run(source, shots=5, locate=False).assertions
        assert finding.verdict == verdict
    cost = qasmproq.compile(source).assertions[0].cost
    assert (cost.two_qubit_gates, cost.measurements > 0) == (0, has_flag)


def test_a_long_syndrome_needs_no_list_of_cases():
    claim = " && ".join(f"(q[{i}] ^ q[{i + 1}]) == c[{i}]" for i in range(12))
    rounds = "".join(
        f"cx q[{i}], q[13]; cx q[{i + 1}], q[13];\nc[{i}] = measure q[13];\nreset q[13];\n"
        for i in range(12)
    )
    for late, verdict in ("", "pass"), ("x q[7];\n", "fail"):
        source = asserting(claim, f"bit[12] c;\nh q[2]; x q[5];\n{rounds}{late}", qubits=14)
        qasm = qasmproq.compile(source, target="qiskit").qasm
        raised = {bool(failed_assertions(qasm, shot)) for shot in run_on("qiskit", qasm, 3)}
        assert raised == {verdict == "fail"}
        assert qasmproq.run(source, exact=True, locate=False).verdict == verdict


@pytest.mark.parametrize(
    ("turn", "state"),
    [("h", "ghz(3)"), ("ry(1)", "cos(.5)|000> + sin(.5)|111>")],
    ids=["clifford", "other"],
)
def test_a_missing_gate_is_found_after_its_qubit_has_been_used_again(turn, state):
    gates = f"{turn} q[0];\ncx q[0], q[1];\ncx q[0], q[2];\ncx q[0], q[3];\n"
    before = f"bit[1] c;\n{gates}c[0] = measure q[3];\nreset q[3];\n"
    source = asserting("c == 0", before, f"#pragma proq assert q[0:2] in {state}", qubits=4)
    finding = qasmproq.run(source, exact=True).assertions[0]
    fixes = [suspect.fix or "" for suspect in finding.suspects]
    assert any(fix.count("cx") == 2 and fix.endswith("q[3];") for fix in fixes), fixes


def test_the_light_cone_has_the_lines_that_feed_the_bits():
    (finding,) = qasmproq.run(asserting("c[2] == 1"), exact=True, locate=False).assertions
    lines = {n for run in finding.light_cone for n in range(run.first, run.last + 1)}
    assert {6, 9} <= lines and not {5, 7, 8} & lines


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("c == 9", "`c` is from 0 to 7"),
        ("6 / c == 2", "where c=0, this divides by zero"),
        ("c == k", "`k` is an input"),
        ("q[0] in |1> if c[0]", "expected `else`"),
        ("q[0] in |1> if c[0] and c[1] else |0>", "write `&&`"),
        ("q[0] in |1> if q[1] else |0>", "`q[1]` is a qubit"),
        ("q[0] in |1> if c[0] else |00>", "on 2 qubits, but 1 is listed"),
        ("q[0] in |0> + (-1)^c * |1>", "choose by measured bits"),
        ("q[0] in |0> with eps=0.1 if c[0] else 0", "only constants can decide"),
        pytest.param("q[0] in " + "|1> if c[0] else " * 1024 + "|0>", "1,024 cases", id="long"),
        ("q > wide", "at most 10 measured bits"),
    ],
)
def test_errors(claim, message):
    assert message in errors_of(asserting(claim, f"input int k; bit[11] wide;\n{MEASURED}"))


def test_a_constant_choice_leaves_the_other_side_alone():
    source = f"{HEADER}const int n = 0;\nqubit q;\n#pragma proq assert q in ghz(n) if n else |0>\n"
    assert "if (" not in qasmproq.compile(source).qasm
