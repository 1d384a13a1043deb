import pytest

import qasmproq
from tests.programs import code_of, compiled, errors_of, manifest_of, program
from tests.toolchains import failed_assertions, run_on

LADDER = """bit[3] c;
h q[0];
for int i in [0:1] {
  #pragma proq let pair = |00> or |11>
  cx q[i], q[i + 1]; // step i
  #pragma proq assert link: q[i], q[i + 1] in pair
}
c = measure q;"""


@pytest.mark.parametrize("toolchain", ["qiskit", "cirq", "qdk"])
def test_an_unrolled_loop_runs_without_feed_forward(toolchain):
    qasm = compiled(LADDER, unroll=True, target=toolchain)
    assert not any(line.startswith(("if", "for")) for line in code_of(qasm))
    assert "cx q[1], q[2]; // step i" in qasm
    shots = run_on(toolchain, qasm, 50)
    assert not any(failed_assertions(qasm, shot) for shot in shots)
    assert {tuple(shot["c"]) for shot in shots} == {(0, 0, 0), (1, 1, 1)}


def test_each_iteration_has_its_own_flags_under_one_name():
    result = qasmproq.compile(program(LADDER), unroll=True)
    (link,) = manifest_of(result.qasm)["assertions"]
    assert (link["name"], link["line"], result.warnings) == ("link", 9, ())
    assert [check["flags"][0]["register"] for check in link["checks"]] == [
        "proq_link",
        "proq_link_2",
    ]
    assert [(lines["first"], lines["last"]) for lines in link["segment"]] == [(1, 9)]


def test_inner_ranges_may_depend_on_the_outer_variable():
    body = "for int i in {2, 0} for int j in [0:i - 1] {\n#pragma proq assert q[j], q[i] in |00>\n}"
    measured = [line[-3] for line in code_of(compiled(body, unroll=True)) if "measure" in line]
    assert measured == ["0", "2", "1", "2"]


def test_the_variable_is_replaced_only_where_it_is_the_variable():
    body = "for int r in [-1:-1] {\nrz(2 - r) q[0];\n#pragma proq assert r: q[r] in |r>\n}"
    qasm = compiled(body, unroll=True)
    assert "rz(2 - (-1)) q[0];" in qasm
    assert "// assert r: q[-1] in |r>" in qasm


@pytest.mark.parametrize(
    "statements", ["int k = i; x q[k];", "if (bool(i[0])) x q[1]; else x q[0];"]
)
def test_bodies_with_names_of_their_own_or_bits_of_the_variable(statements):
    body = f"for uint[2] i in [0:1] {{\n{statements}\n#pragma proq assert q[i] in |1>\n}}"
    qasm = compiled(body, unroll=True)
    assert not any(failed_assertions(qasm, shot) for shot in run_on("qdk", qasm, 5))


@pytest.mark.parametrize(
    ("loop", "reason"),
    [
        ("int n = 1; for int i in [0:n] {", "not constant"),
        ("for int i in [0:1] { if (i == 1) break;", "`break`"),
        ("for int i in [1:0] {", "never runs"),
    ],
)
def test_loops_that_cannot_be_expanded_say_so(loop, reason):
    source = program(f"{loop}\n#pragma proq assert q in |000>\n}}")
    assert reason in qasmproq.compile(source, unroll=True).warnings[0]


def test_loops_without_assertions_stay():
    assert "for int i" in compiled(
        "for int i in [0:1] x q;\n#pragma proq assert q in |000>", unroll=True
    )


def test_errors_point_at_what_was_written():
    message = errors_of(program(LADDER.replace("[0:1]", "[0:2]")), unroll=True)
    assert message.startswith("<source>:9:35: error: index 3 is out of range")
    assert "q[i + 1] in pair" in message


def test_too_many_iterations_are_refused():
    source = program("for int i in [0:10**12] {\n#pragma proq assert q in |000>\n}")
    assert "limit" in errors_of(source, unroll=True)


@pytest.mark.parametrize(
    ("header", "body"),
    [
        ("uint[2] k in [2:2]", "if (~k == 1 && (k << 1) == 0) x q[0];"),
        ("uint[2] k in {6}", "if (k[1] && popcount(k) == 1) x q[0];"),
        ("int[3] k in [7:7]", "if (k == -1) x q[k + 1];"),
        ("float k in [1:1]", "rx(k / 2 * 2 * pi) q[0];"),
        ("angle[4] k in {3 * pi / 2}", "rx(k + k) q[0];"),
        ("angle k in {angle(1.0) / 3}", "if (k == angle(1.0) / 3) x q[0];"),
        ('bit[2] k in {"10"}', 'if (~k == "01") x q[0];'),
        ("bit k in {1}", "if (~k == 0) x q[0];"),
        ("complex k in {1 - 2im}", "rx(real(k * k) * pi) q[0];"),
        ("int k in [1:1]", "k += 1; if (k == 2) x q[0];"),
        ("int k in [0:0]", "if (k != 0) x q[1 / k]; { int k = 2; x q[k - 2]; }"),
        ("int k in [1:1]", "bit[2] c; c[k] = 1; switch (k) { case 1 { x q[(k - 1) * (k + 1)]; } }"),
    ],
)
def test_the_variable_keeps_its_type(header, body):
    source = program(f"for {header} {{\n{body}\n#pragma proq assert q in |100>\n}}")
    for options in ({}, {"exact": True}):
        assert (
            qasmproq.run(source, unroll=True, shots=4, target="spec", **options).verdict == "pass"
        )


@pytest.mark.parametrize(
    "predicate",
    [
        "|1>^k * |0>^(3 - k)",
        "cos(pi k)|1>^k|0>^(3-k)",
        "apply(ry(0 * k), |1>) * any(2) * |0>^(k - k)",
    ],
)
def test_a_predicate_sees_the_variable(predicate):
    source = program(
        f"for int k in [1:3] {{\nx q[k - 1];\n#pragma proq assert q in {predicate}\n}}"
    )
    assert qasmproq.run(source, unroll=True, exact=True).verdict == "pass"
    with pytest.raises(qasmproq.ProqError, match="add --unroll"):
        qasmproq.compile(source)


def test_a_predicate_sees_a_variable_that_stays_declared():
    body = (
        "for uint[2] k in [1:1] {\nif (k[0]) x q[0];\n#pragma proq assert q[0:k] in |1>^k * |0>\n}"
    )
    assert qasmproq.run(program(body), unroll=True, exact=True).verdict == "pass"


@pytest.mark.parametrize("unroll", [False, True])
def test_a_let_keeps_its_name_in_a_loop(unroll):
    body = "#pragma proq let k = |0>\nfor int k in [0:1] {\n#pragma proq assert q[k] in k\n}"
    assert qasmproq.run(program(body), unroll=unroll, exact=True).verdict == "pass"
