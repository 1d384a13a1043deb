"""Contracts in each command, mode and format, and their errors."""

import json
from xml.etree import ElementTree

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.contracts.writing import decided, program
from tests.programs import FIXTURES, HEADER

RIGHT, BUGGY = (FIXTURES / "contracts" / f"toffoli{end}.qasm" for end in ("", "_buggy"))


def verdicts(report):
    return [(finding.name, finding.verdict) for finding in report.assertions]


@pytest.mark.parametrize(
    "options",
    [
        {"exact": True},
        {"method": "slices"},
        {"method": "ancilla", "target": "braket"},
        {"noise": "2q=0.001"},
        {"device": FIXTURES / "devices" / "ionq_like.json"},
    ],
    ids=lambda options: next(iter(options)),
)
def test_the_toffoli_with_a_relative_phase(options):
    report = qasmproq.run(BUGGY, shots=200, seed=1, **options)
    assert verdicts(report)[:2] == [("flips", "pass"), ("exact", "fail")]
    assert report.assertions[2].verdict != "fail"
    assert report.assertions[1].suspects[0].fix == "  t a;"


def test_the_ansatz_conserves_number():
    def report(name):
        text = (FIXTURES / "sweeps" / f"{name}.qasm").read_text()
        text += "#pragma proq contract conserves: hop(t) takes weight(2, 1) to weight(2, 1)\n"
        text += "#pragma proq contract empty: hop(t) takes |00> to |00>\n"
        return [f.verdict for f in qasmproq.run(text, exact=True, inputs={"*": 0}).assertions]

    assert report("ansatz") == ["pass", "pass", "pass"]
    assert report("ansatz_buggy") == ["pass", "pass", "fail"]


def test_exit_status_and_selection(capsys):
    assert main(["run", str(RIGHT), "--exact"]) == 0
    assert main(["run", str(BUGGY), "--exact"]) == 1
    assert main(["run", str(BUGGY), "--exact", "--skip", "exact"]) == 0
    assert verdicts(qasmproq.run(BUGGY, only=["exact"])) == [("exact", "fail")]


def test_every_format_has_the_input_and_the_fix():
    report = qasmproq.run(BUGGY, exact=True)
    entry = json.loads(report.render("json"))["assertions"][1]
    assert (entry["is_contract"], entry["input"], entry["found"]) == (True, "|+00>", "|l00>")
    assert entry["suspects"][0]["line"] == 18
    (failure,) = ElementTree.fromstring(report.render("junit")).iter("failure")
    for text in (report.render(), failure.text, report.render("html")):
        assert "|+00" in text
        assert "toffoli_buggy.qasm:18" in text


def test_an_included_file_in_source_order(tmp_path):
    (tmp_path / "lib.inc").write_text(
        "gate g a {\n  z a;\n}\n#pragma proq contract own: g equals x\n"
    )
    (main_file := tmp_path / "main.qasm").write_text(
        f'{HEADER}qubit q;\n#pragma proq assert first: q in |0>\ninclude "lib.inc";\n'
        "for int i in [0:1] {\n#pragma proq assert last: q in |0>\n}\n"
    )
    first, own, last = qasmproq.run(main_file, exact=True, unroll=True).assertions
    assert (first.name, own.file, own.verdict, last.name) == ("first", "lib.inc", "fail", "last")
    assert (own.suspects[0].file, own.suspects[0].fix) == ("lib.inc", "  x a;")


def test_constants_lets_and_inputs_have_their_values():
    before = "const float half = pi;\ninput float turn;\n#pragma proq let one = |1>"
    assert decided("rx(half) takes |0> to one", before).verdict == "pass"
    assert "turn" in decided("rx(turn) equals x", before, inputs={"turn": "pi"}).notes[0]
    swept = decided("rx(turn) equals x", before, inputs={"turn": "random"}, trials=2, seed=1)
    assert (swept.verdict, swept.rerun[:11]) == ("fail", "--set turn=")
    with pytest.raises(qasmproq.ProqError, match="--set turn="):
        decided("rx(turn) equals x", before)


def test_openqasm_2():
    source = (
        'OPENQASM 2.0;\ninclude "qelib1.inc";\ngate g(t) a { h a; rz(t) a; h a; }\n'
        "#pragma proq contract g(t/2) equals rx(1/2*t)\n"
    )
    assert qasmproq.run(source).verdict == "pass"


@pytest.mark.parametrize("options", [{}, {"method": "slices"}, {"target": "qdk"}])
def test_compiling_removes_them_with_a_note(options):
    compiled = qasmproq.compile(BUGGY, **options)
    assert [assertion.name for assertion in compiled.assertions] == ["carry"]
    assert not [line for line in compiled.qasm.split("\n") if line.startswith("#pragma")]
    assert sum("note: this contract is left out" in text for text in compiled.warnings) == 2


def test_report_says_that_they_were_not_checked():
    report = qasmproq.report(qasmproq.compile(BUGGY), {"000 111": 10})
    assert [finding.name for finding in report.assertions] == ["carry"]
    assert sum("was not checked" in text for text in report.warnings) == 2


def test_infer_keeps_them():
    assert qasmproq.infer(RIGHT).qasm.count("#pragma proq contract") == 2


@pytest.mark.parametrize(
    ("contract", "message"),
    [
        ("h q equals h", "without its qubits"),
        ("h == h", "did you mean `equals`"),
        ("equals h", "expected a gate"),
        ("h takes |0>", "expected `to`"),
        ("h equals h with eps=0.1", "no options"),
        ("h takes |0> to |0> if v > 0 else |1>", "cannot depend on measured bits"),
        ("vendor equals h", "has no definition"),
        ("h equals f", "is a subroutine"),
        ("rz equals h", "takes 1 argument"),
        ("cx equals h", "the other is on 2"),
        ("cx takes |0> to |1>", "the gate is on 2"),
        ("h takes |0> to nothing", "unknown name"),
        ("h takes |0> and |1> to |0>", "rank 0"),
        ("rz(v) equals h", "`v` is a variable"),
        ("h takes |0> to apply(ry(v), |0>)", "`v` is a variable"),
        ("rz(k) equals h", "the `let` named `k`"),
        ("ctrl(n) @ x equals cx", "must be a constant"),
        ("gphase(t) equals id", "on no qubit"),
        ("twice: h equals h\n#pragma proq assert twice: q in |0>", "already used"),
        ("h equals h\nif (v > 0) {\n#pragma proq contract h equals h\n}", "in no block"),
    ],
)
def test_compiling_reports_their_errors(contract, message):
    before = "qubit q;\nfloat v;\ndef f(qubit a) { h a; }\n#pragma proq let k = 2"
    with pytest.raises(qasmproq.ProqError, match=message):
        qasmproq.compile(program(contract, before=before))


def test_what_has_no_meaning_is_refused():
    with pytest.raises(qasmproq.ProqError, match="at p="):
        decided("ry(arccos(p)) equals ry(arccos(p))")
    with pytest.raises(qasmproq.ProqError, match="`vendor` has no definition"):
        decided("g equals g", "gate g a { vendor a; }")


@pytest.mark.parametrize(
    "head", ["#pragma proq contrct", "#pragma porq contract", "#pragma contract", "@proq contract"]
)
def test_near_misses(head):
    with pytest.raises(qasmproq.ProqError, match=r"did you mean `.*contract`"):
        qasmproq.compile(f"{HEADER}qubit q;\n{head} h equals h\nh q;\n")
