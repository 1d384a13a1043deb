"""Directives that use the variable of a `for` loop."""

import pytest

import qasmproq
from tests.programs import compiled, errors_of, program

# The loop starts on line 5.
GROWING = """h q[0];
for int k in [1:4] {
  cx q[k - 1], q[k];
  #pragma proq assert grown: q[0:k] in ghz(k + 1)
}"""
SLIPPED = GROWING.replace("\n  #pragma", "\n  if (k == 3) z q[k];\n  #pragma")


def run(body, qubits=5, **options):
    return qasmproq.run(program(body, qubits), seed=1, shots=50, **options)


@pytest.mark.parametrize("options", [{"exact": True}, {}, {"method": "slices"}], ids=str)
def test_a_run_unrolls_by_itself_and_speaks_of_the_users_lines(options):
    assert run(GROWING, **options).verdict == "pass"
    failure = next(f for f in run(SLIPPED, **options).assertions if f.verdict == "fail")
    assert (failure.line, failure.inspection.visit) == (8, "k=3")
    assert failure.text == "assert grown: q[0:k] in ghz(k + 1)"
    assert max(lines.last for lines in failure.segment) <= 9
    assert 7 in {suspect.line for suspect in failure.suspects}


def test_compiling_asks_for_unroll_once():
    message = errors_of(program(GROWING, 5))
    assert (message.count("error:"), message.count("add --unroll")) == (1, 1)
    assert "proq_grown_4" in compiled(GROWING, 5, unroll=True)
    assert "for int k" in compiled(GROWING, 5, skip="grown")


@pytest.mark.parametrize(
    "directives",
    [
        "#pragma proq assert q[0:size - 1] in |1>^size",
        "#pragma proq let ones = |1>^size\n#pragma proq assert q in ones * any(4 - size)",
        "let done = q[0:size - 1];\n#pragma proq assert done in |1>^size",
        "#pragma proq assert q == 2 ** size - 1",
        "#pragma proq assert popcount(q) == size",
        "#pragma proq assert size == popcount(q[0:size - 1])",
    ],
)
def test_every_form_sees_the_variable_even_at_the_end_of_its_line(directives):
    loop = "for int size in [1:3] {{\n{} q[size - 1];\n" + directives + "\n}}"
    right = run(loop.format("x"), 4, exact=True)
    assert (right.verdict, right.warnings) == ("pass", ())
    (wrong,) = run(loop.format("if (size != 2) x"), 4, exact=True, locate=False).assertions
    assert (wrong.verdict, wrong.inspection.visit) == ("fail", "size=2")
    assert wrong.text == directives.rpartition("proq ")[2]
    assert "add --unroll" in errors_of(program(loop.format("x"), 4))


@pytest.mark.parametrize(
    "claim", ["q[k] in |1> if m[k] else |0>", "q[k] == m[k]", "popcount(m) <= k + 1"]
)
def test_measured_bits_beside_the_variable(claim):
    """The last one is always true for k=2 alone, which is worth no warning."""
    loop = "bit[3] m;\nfor int k in [0:2] {\nh q[k];\nm[k] = measure q[k];\n@\n"
    loop += f"#pragma proq assert {claim}\n}}"
    right = run(loop.replace("@", ""), 3, exact=True)
    assert (right.verdict, right.warnings) == ("pass", ())
    wrong = run(loop.replace("@", "if (k == 1) { x q[k]; m[2] = measure q[0]; }"), 3, exact=True)
    assert wrong.assertions[0].inspection.visit.startswith("k=1")


def test_nested_loops():
    body = """for int i in [0:1] { for int j in [i:2] {
      if (i == 1 && j == 2) x q[0];
      #pragma proq assert q[0:i + j] in |0>^(i + j + 1)
    } }"""
    assert run(body, exact=True).assertions[0].inspection.visit == "i=1, j=2"


def test_the_flags_name_the_iteration_where_no_exact_run_can():
    wide = "for int i in [1:19] rx(0.3) q[i];\nfor int i in [1:18] cz q[i], q[i + 1];\n"
    loop = "for int k in [0:3] {\nif (k != 2) x q[0];\n#pragma proq assert q[0] == (k + 1) % 2\n}"
    assert run(wide + loop, 20, locate=False).assertions[0].inspection.visit == "k=2"


def test_an_expect_names_its_iteration():
    body = "for int k in [0:1] {\nh q[0];\n#pragma proq expect uniform(q[0:k])\n}"
    first, second = run(body, exact=True).assertions
    assert (first.verdict, second.verdict, second.inspection.visit) == ("pass", "fail", "k=1")


def test_other_loops_stay():
    long = "for int i in [0:200000] {\nbreak;\n#pragma proq assert q[0] in |0>\n}\n"
    assert run(long + GROWING, exact=True).warnings == ()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ghz(k + 1)", "ghz(2)", "but 3 are listed (for k=2)"),
        ("\n}", "\nbreak;\n}", "not unrolled, because it has a `break`"),
        ("[1:4]", "[1:10**9]", "more statements than the limit"),
    ],
)
def test_errors(old, new, cause):
    with pytest.raises(qasmproq.ProqError) as failure:
        run(GROWING.replace(old, new), exact=True)
    assert str(failure.value).count(cause) == 1
    assert "add --unroll" not in str(failure.value)


@pytest.mark.parametrize(
    "inner", ["for int j in [0:2] {\nif (j == 2) break;", "for int j in [0:1] {\nj += 5;"]
)
def test_each_iteration_meets_its_own_check_beside_a_loop_that_is_not_constant(inner):
    body = f"for int k in [1:3] {{\nx q[k - 1];\n{inner}\n#pragma proq assert q == 2**k - 1\n}} }}"
    assert not any("fails" in warning for warning in qasmproq.infer(program(body)).warnings)
    (failure,) = run(body.replace("x q", "z q"), 3, exact=True).assertions
    assert failure.suspects[0].fix == "x q[k - 1];"


def test_infer_keeps_the_loop_and_checks_each_iteration():
    source = program(GROWING, 5)
    inferred = qasmproq.infer(source)
    assert inferred.assertions
    assert inferred.warnings == ()
    assert [line for line in inferred.qasm.splitlines() if "state" not in line] == (
        source.splitlines()
    )
    assert qasmproq.run(inferred.qasm, exact=True).verdict == "pass"
    assert "`grown` fails" in qasmproq.infer(program(SLIPPED, 5)).warnings[0]
