"""A failed condition is shown as values of its registers, however it was run."""

import json
import re

import pytest

import qasmproq
from tests.localisation.slipped import failure, fixes, said
from tests.programs import FIXTURES, HEADER, shots_on_aer

FOLDER = FIXTURES / "conditions"
ADDER = FOLDER / "adder_buggy.qasm"
# It loses the carry that b[1] and the carry from below make by themselves.
WRONG_SUMS = {"a=1 b=3 out=0", "a=3 b=3 out=2"}
DEVICE = FIXTURES / "devices" / "iqm_like.json"


def counterexamples(finding):
    return {str(each) for each in finding.inspection.counterexamples}


@pytest.mark.parametrize("name", ["adder", "modular_power"])
@pytest.mark.parametrize(
    "options", [{"exact": True}, {"method": "slices"}, {"method": "ancilla"}, {"target": "qdk"}]
)
def test_fixtures(name, options):
    def verdicts(file):
        report = qasmproq.run(FOLDER / file, shots=100, seed=1, locate=False, **options)
        return [finding.verdict for finding in report.assertions]

    assert verdicts(f"{name}.qasm") == ["pass", "pass"]
    assert verdicts(f"{name}_buggy.qasm") == ["pass", "fail"]


def test_every_format_has_them():
    report = qasmproq.run(ADDER, exact=True, locate=False)
    for form in ("text", "json", "junit", "html"):
        assert all(text in report.render(form) for text in WRONG_SUMS)
    first, _ = json.loads(report.render("json"))["assertions"][1]["counterexamples"]
    assert first["values"] == {"a": 1, "b": 3, "out": 0}
    assert first["probability"] == pytest.approx(1 / 16)


def test_a_slice_costs_no_gate_and_its_results_give_them():
    compiled = qasmproq.compile(ADDER, method="slices", only=["sum"])
    assert compiled.assertions[0].cost.two_qubit_gates == 0
    shots = [f"{shot['proq_sum']:07b}" for shot in shots_on_aer(compiled.slices["sum"], 300)]
    report = qasmproq.report(compiled, {"sum": {key: shots.count(key) for key in shots}})
    assert counterexamples(report.assertions[0]) == WRONG_SUMS


def test_a_slice_for_a_device_has_a_control_that_passes():
    source = f"{HEADER}qubit[3] q;\n#pragma proq assert it: q[0] && q[1] != q[2]\n"
    compiled = qasmproq.compile(source, device=DEVICE, method="slices", control=True)
    assert compiled.assertions[0].cost.two_qubit_gates == 0
    assert len(re.findall(r"^prx\(", compiled.control_slices["it"], re.M)) == 2
    report = qasmproq.run(source, device=DEVICE, method="slices", seed=1, locate=False)
    assert "q[0]=0 q[1]=0 q[2]=0" in counterexamples(report.assertions[0])


def test_a_state_too_wide_to_look_at_gives_them_too():
    body = "qubit[20] a;\nqubit[20] b;\nh a;\ncx a, b;\nx b[19];\n#pragma proq assert a == b\n"
    found = failure(body, exact=False, shots=50, seed=1, locate=False).inspection.counterexamples
    assert len(found) == 4
    assert all(a ^ b == 1 << 19 for (_, a), (_, b) in (each.values for each in found))


def test_a_register_that_is_read_from_the_wrong_end():
    finding = failure(
        "qubit[3] r;\nqubit[2] w;\nx r[2];\nx w;\n#pragma proq assert r == 1 && w == 3\n"
    )
    assert "other end" in finding.notes[0]
    assert "reverse order" in said(finding)


def test_the_missing_gate_outranks_edits_that_change_the_inputs():
    assert all("ccx b[1], out[1], out[2];" in fix for _, fix in fixes(failure(ADDER)))
    body = "qubit a;\nqubit b;\nqubit s;\nh a;\nh b;\ncx a, s;\n#pragma proq assert s == (a ^ b)\n"
    assert "cx b, s;" in fixes(failure(body))[0][1]


def test_a_stray_gate_is_still_deleted():
    stray = (
        (FOLDER / "adder.qasm")
        .read_text()
        .replace("cx b[1], out[1];", "cx b[1], out[1];\nh out[0];")
    )
    assert fixes(failure(stray))[0] == (18, "")
