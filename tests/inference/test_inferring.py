"""`infer` as a user calls it. What it writes is judged by running it."""

import re

import pytest
from qiskit import qasm2

import qasmproq
from benchmarks.algorithms import exported
from qasmproq import ProqError
from tests.programs import CORPUS, HEADER


def chain(width):
    return "h q[0];\n" + "".join(f"cx q[{i}], q[{i + 1}];\n" for i in range(width - 1))


def said(inferred):
    """Each new assertion from its qubits on."""
    lines = inferred.qasm.splitlines()
    return [lines[assertion.line - 1].split(": ", 1)[1] for assertion in inferred.assertions]


def holding(source, exact=True, **options):
    """Infer, and check that all of it holds, fits the budget and left the rest alone."""
    inferred = qasmproq.infer(source, **options)
    names = [assertion.name for assertion in inferred.assertions]
    report = qasmproq.run(inferred.qasm, exact=exact, shots=20, inputs=options.get("inputs"))
    found = [finding for finding in report.assertions if finding.name in names]
    assert len(found) == len(names) > 0
    assert max(finding.probability for finding in found) < 1e-9
    assert max(a.cost.two_qubit_gates for a in inferred.assertions) <= options.get("budget", 50)
    added = rf"\n[ \t]*#pragma proq assert (?:{'|'.join(names)}):.*"
    assert re.sub(added, "", inferred.qasm) == source
    return inferred


def at_the_end(body, **options):
    source = HEADER + body
    return said(holding(source, at=[source.count("\n")], **options))[0]


@pytest.mark.parametrize(
    ("body", "predicate"),
    [
        ("qubit[5] q;\n" + chain(5), "q in ghz(5)"),
        ("qubit[5] q;\nh q[0:3];\nx q[4];\n", "q in |+>^4 * |1>"),
        ("qubit a;\nqubit[2] b;\nh a;\ns a;\nx b[1];\n", "a, b in |r01>"),
        ("qubit[2] q;\n" + chain(2) + "s q[1];\n", "q in |00> + im*|11>"),
        ("qubit[2] q;\n" + chain(2) + "t q[1];\n", "q in |00> + exp(im*pi/4)*|11>"),
        ("qubit q;\nry(pi/3) q;\n", "q in sqrt(3)*|0> + |1>"),
        ("qubit q;\nry(2 * arccos(0.6)) q;\n", "q in |0> + 4/3*|1>"),
        ("qubit q;\nrx(1) q;\n", "q in 0.877582562*|0> - 0.479425539*im*|1>"),
        ("qubit q;\nh q;\nrz(1.5707963) q;\n", "q in |r>"),
        (
            "qubit[4] q;\nh q[0:1];\ncx q[0:1], q[2:3];\n",
            "q[0], q[2], q[1], q[3] in (|00> + |11>)^2",
        ),
        (
            "qubit[3] q;\nh q;\ncz q[0], q[1];\ncz q[1], q[2];\n",
            "q in stabilizers(ZXZ, XZI, IZX)",
        ),
        (
            "qubit[3] q;\nx q[0];\ncry(2 * arccos(sqrt(1.0/3))) q[0], q[1];\ncx q[1], q[0];\n"
            "cry(pi/2) q[1], q[2];\ncx q[2], q[1];\n",
            "q in w(3)",
        ),
        ("h $3;\ncx $3, $10;\n", "$3, $10 in |00> + |11>"),
        ("qubit[2] q;\nlet r = q[{1, 0}];\nx r[0];\n", "q in |01>"),
    ],
)
def test_writes_what_a_person_would(body, predicate):
    assert at_the_end(body) == predicate


@pytest.mark.parametrize(
    ("ending", "predicate"),
    [
        ("bit c = measure q[0];\n", "q in |000> or |111>"),
        ("reset q[0];\n", "q in |0> * (|00> or |11>)"),
        ("h q[0];\nbit c = measure q[0];\nif (c) z q[1];\n", "q[1:2] in |00> + |11>"),
        ("h q[0];\nbit c = measure q[0];\n", "q in |000> + |011> or |100> - |111>"),
    ],
)
def test_a_mixed_state_gives_its_support(ending, predicate):
    assert at_the_end("qubit[3] q;\n" + chain(3) + ending) == predicate


def test_an_unlikely_branch_is_part_of_the_support():
    body = "qubit[2] q;\nry(0.002) q[0];\nbit c = measure q[0];\nif (c) h q[1];\n"
    assert at_the_end(body) == "q in |00> or |10> + |11>"


def test_in_a_loop_it_holds_in_every_iteration():
    source = HEADER + "qubit[2] q;\nfor int i in [0:599] {\n  ry(0.01) q[0];\n  cx q[0], q[1];\n"
    inferred = holding(source + "  cx q[0], q[1];\n}\n", at=[6])
    assert said(inferred) == ["q in |00> or |11>"]
    assert "\n  #pragma" in inferred.qasm


def test_in_a_subroutine_it_holds_in_every_call():
    source = HEADER + (
        "qubit[4] q;\ndef copy(qubit a, qubit b) {\n  cx a, b;\n  barrier a, b;\n}\n"
        "h q[0];\ncopy(q[0], q[1]);\ncopy(q[2], q[3]);\n"
    )
    assert said(holding(source))[0] == "a, b in |00> or |11>"


def test_a_state_too_mixed_to_list_still_shows_its_parities():
    body = "qubit[12] q;\nry(1) q[0:10];\ncx q[0], q[11];\nbit[12] c = measure q;\n"
    assert at_the_end(body) == "q[0], q[11] in |00> or |11>"


def exchanges(width):
    gate = "gate mix(t) a, b { cx a, b; cry(t) b, a; cx a, b; }\n"
    pairs = [(0.3 + 0.1 * (i + r), i) for r in range(4) for i in range(width - 1)]
    mixing = "".join(f"mix({angle:.1f}) q[{i}], q[{i + 1}];\n" for angle, i in pairs)
    return f"qubit[{width}] q;\n{gate}x q[0:2];\n{mixing}"


def test_a_smaller_budget_gets_the_weight_and_then_a_parity():
    assert at_the_end(exchanges(6), budget=25) == "q in weight(6, 3)"
    assert at_the_end(exchanges(6), budget=12) == "q in stabilizers(-ZZZZZZ)"


def test_factors_that_fit_are_kept_beside_one_that_does_not():
    body = exchanges(6) + "qubit[2] r;\nh r[0];\ncx r[0], r[1];\n"
    assert at_the_end(body, budget=2) == "r in |00> + |11>"


def test_local_projections_stand_in_for_a_long_chain():
    turns = "".join(f"ry({0.5 + i / 7:.2f}) q[{i}];\n" for i in range(8))
    body = "qubit[8] q;\n" + turns + chain(8) + "rx(0.4) q;\n"
    assert re.match(r"q\[0:\d\].* in .* or ", at_the_end(body, budget=8))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("qubit[2] q;\n" + chain(2), "no useful check after this line fits 0"),
        ("qubit q;\nh q;\nbit c = measure q;\n", "too mixed"),
        ("int i = 0;\n", "no qubit is in scope"),
        ("qubit q;\nend;\nh q;\n", "no run gets past here"),
    ],
)
def test_says_so_where_it_has_nothing_to_say(body, message):
    source = HEADER + body
    inferred = qasmproq.infer(source, at=[source.count("\n")], budget=0)
    assert inferred.qasm == source
    assert message in inferred.warnings[0]


def test_assertions_go_after_barriers_and_before_measurements():
    source = HEADER + "qubit[2] q;\nh q[0];\nbarrier q;\ncx q[0], q[1]; // Bell\n\nmeasure q;\n"
    assert [assertion.line for assertion in holding(source).assertions] == [6, 8]


def test_a_long_stretch_is_cut_where_the_check_is_cheap():
    there_and_back = "cx q[0], q[1];\ncx q[1], q[2];\nt q[2];\ncx q[1], q[2];\ncx q[0], q[1];\n"
    inferred = holding(HEADER + "qubit[3] q;\nh q[0];\n" + there_and_back * 20)
    costs = [assertion.cost.two_qubit_gates for assertion in inferred.assertions]
    assert costs == [0] * 10


def test_a_line_is_broken_only_where_it_must_be():
    inferred = qasmproq.infer(HEADER + "qubit q; h q; measure q;")
    assert inferred.qasm.endswith("h q;\n#pragma proq assert state1: q in |+>\n measure q;")


def test_line_ends_are_the_sources():
    inferred = qasmproq.infer((HEADER + "qubit q;\nh q;\n").replace("\n", "\r\n"))
    assert inferred.qasm.endswith("h q;\r\n#pragma proq assert state1: q in |+>\r\n")


def test_assertions_that_are_there_stay_and_are_not_repeated():
    source = HEADER + "qubit[2] q;\nh q;\n#pragma proq assert state1: q[0] in |+>\n"
    once = holding(source)
    assert [assertion.name for assertion in once.assertions] == ["state2"]
    assert qasmproq.infer(once.qasm).qasm == once.qasm


def test_it_holds_with_and_without_an_approximate_check_before_it():
    source = HEADER + (
        "qubit[2] q;\nry(0.2) q[0];\n#pragma proq assert near: q[0] in |0> with eps=0.05\n"
        "cx q[0], q[1];\n"
    )
    inferred = holding(source, at=[6])
    assert said(inferred) == ["q in |00> or |11>"]
    assert qasmproq.run(inferred.qasm, exact=True, skip="near").verdict == "pass"


def test_warns_of_an_assertion_that_already_fails():
    source = HEADER + "qubit q;\nh q;\n#pragma proq assert wrong: q in |0>\nh q;\n"
    assert "`wrong` fails" in qasmproq.infer(source).warnings[0]


def test_the_programs_own_names_do_not_change_what_is_written():
    lets = "".join(f"#pragma proq let {name} = |1>\n" for name in ("ghz", "sqrt", "ZXZ", "exp"))
    body = lets + "qubit[3] q;\nqubit r;\nh q;\ncz q[0], q[1];\ncz q[1], q[2];\nry(pi/3) r;\nt r;\n"
    assert at_the_end(body).endswith("(ZXZ, XZI, IZX) * (sqrt(3)*|0> + exp(im*pi/4)*|1>)")
    with pytest.raises(ProqError, match="change the meaning"):
        qasmproq.infer(HEADER + "#pragma proq let pi = 3\n" + body)


def test_inputs_need_values_and_are_noted():
    source = HEADER + "input float theta;\nqubit q;\nry(theta) q;\n"
    with pytest.raises(ProqError, match="--set theta="):
        qasmproq.infer(source)
    assert said(holding(source, inputs={"theta": "pi/2"})) == [
        "q in |+>  // holds for theta = pi/2"
    ]


def test_an_inputs_text_stays_in_its_comment():
    source = HEADER + "input float theta;\nqubit q;\nry(theta) q;\n"
    assert qasmproq.infer(source, inputs={"theta": "0 +\n0"}).qasm.endswith("theta = 0 + 0\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [(0, "no line 0"), (11, "no line 11"), (4, "`gate`"), (7, "a statement"), (9, "a comment")],
)
def test_refuses_lines_where_nothing_can_stand(line, message):
    source = HEADER + "qubit[2] q;\ngate g a {\n  h a;\n}\ncx q[0],\n  q[1];\n/* a\nb */\n"
    with pytest.raises(ProqError, match=message):
        qasmproq.infer(source, at=[line])


def test_clifford_programs_may_be_wide():
    source = HEADER + "qubit[200] q;\n" + chain(200)
    assert said(holding(source, exact=False, at=[203], budget=400)) == ["q in ghz(200)"]
    assert said(holding(source, exact=False, at=[203])) == ["q[0:49] in (|00> or |11>)^25"]


def test_rounds_of_random_syndromes_do_not_split_a_wide_run():
    links = "".join(f"  cx d[{i}], a[{i}];\n  cx d[{i + 1}], a[{i}];\n" for i in range(59))
    source = HEADER + "qubit[60] d;\nqubit[59] a;\nbit[59] s;\nh d;\nfor int r in [0:2] {\n"
    source += links + "  s = measure a;\n  reset a;\n}\n"
    inferred = holding(source, exact=False, at=[source.count("\n")], budget=200)
    assert said(inferred) == [f"d, a in stabilizers({'X' * 60}) * |0>^59"]


def test_feedback_in_a_wide_program_keeps_what_all_branches_share():
    body = "qubit[30] q;\n" + chain(30) + "h q[0];\nbit c = measure q[0];\nif (c) z q[1];\n"
    assert at_the_end(body, exact=False, budget=60) == "q[1:29] in ghz(29)"


@pytest.mark.parametrize("gate", ["t q[3]", "rz(0.0001) q[3]", "ccx q[0], q[1], q[2]"])
def test_names_the_limit_and_the_gate_that_is_no_clifford(gate):
    with pytest.raises(ProqError, match=r":4:1: .*40 qubits, and the limit is 22"):
        qasmproq.infer(HEADER + f"qubit[40] q; h q;\n{gate};\n")


def test_refuses_too_many_qubits_before_simulating():
    with pytest.raises(ProqError, match="1,000 with Clifford"):
        qasmproq.infer(HEADER + "qubit[50000] q;\nh q;\n")


@pytest.mark.parametrize("name", exported(1))
def test_algorithms_exported_by_qiskit(name):
    holding(exported(1)[name])


@pytest.mark.parametrize(
    "path", sorted(CORPUS.glob("qasmbench/*.qasm")), ids=lambda path: path.stem
)
def test_qasmbench(path):
    try:
        qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    except qasm2.QASM2ParseError:
        with pytest.raises(ProqError):
            qasmproq.infer(path)
    else:
        holding(path.read_text())
