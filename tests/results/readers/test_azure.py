"""The order of an outcome is read off the QIR that QDK sends to Azure."""

import json
import re
from collections import Counter

import pytest

from tests.programs import HEADER
from tests.results.readers.saved import (
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    columns_by_register,
    compiled,
    shots_by_register,
)
from tests.toolchains import load_with_qiskit

SHOT_TUPLES = [tuple(shot.values()) for shot in shots_by_register()]
# Every register has one bit, so that their sizes do not show their order.
EVEN = f"""{HEADER}qubit[1] q;
bit[1] c;
#pragma proq assert first: q in |0>
x q[0];
#pragma proq assert second: q in |0>
"""


def itemised(shot):
    is_tuple = isinstance(shot, tuple)
    return {f"Item{i + 1}": value for i, value in enumerate(shot)} if is_tuple else shot


def histogram(shots):
    outcomes = {str(shot): shot for shot in shots}
    counts = Counter(map(str, shots))
    return {text: {"outcome": outcomes[text], "count": count} for text, count in counts.items()}


def output(*batches):
    def result(shots):
        entries = [
            {"Outcome": itemised(entry["outcome"]), "Display": text, "Count": entry["count"]}
            for text, entry in histogram(shots).items()
        ]
        return {"Histogram": entries, "Shots": list(map(itemised, shots))}

    return {"DataFormat": "microsoft.quantum-results.v2", "Results": list(map(result, batches))}


def shares(shots):
    return {text: entry["count"] / SHOTS for text, entry in histogram(shots).items()}


FORMS = {
    "output": output,
    "floats": lambda shots: json.loads(json.dumps(output(shots)), parse_int=float),
    "batches": lambda shots: output(shots[:7], shots[7:]),
    "raw shots": lambda shots: list(map(itemised, shots)),
    "histogram": histogram,
    "printed histogram": lambda shots: str(histogram(shots)),
    "batched histograms": lambda shots: [histogram(shots[:7]), histogram(shots[7:])],
    "shots": lambda shots: shots,
    "probabilities": lambda shots: {"shots": SHOTS, "probabilities": shares(shots)},
    "v1": lambda shots: {"shots": SHOTS, "Histogram": list(sum(shares(shots).items(), ()))},
}


def mirrored(shot):
    return tuple(bits[::-1] for bits in reversed(shot))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_in_each_order(folder, form):
    # With a wider `a`, the sizes of the registers fit only one order.
    source = SOURCE.replace("bit[2] a;", "bit[3] a;")
    shots = [(c, [*a, 0], *flags) for c, a, *flags in SHOT_TUPLES]
    mirrors = list(map(mirrored, shots))
    for target, given in [("auto", shots), ("qdk", shots), ("qiskit", shots), ("qiskit", mirrors)]:
        report = folder.report(compiled(source, target=target), FORMS[form](given))
        assert_blames_the_coin(report, 10, outcome="c=100 a=010")


def test_qdk_records_a_qiskit_circuit_in_the_mirror_image():
    from qdk import TargetProfile, openqasm
    from qdk.qiskit import QSharpBackend

    def recorded(qir):
        return re.findall(r"call void \S*result_record_output\(\D*64 (\d)", str(qir))

    source = f"{HEADER}qubit[3] q; bit[1] a; bit[2] b; a[0] = measure q[0];"
    source += "b[0] = measure q[1]; b[1] = measure q[2];"
    base = {"target_profile": TargetProfile.Base}
    assert recorded(openqasm.compile(source, **base)) == ["0", "1", "2"]
    assert recorded(QSharpBackend().qir(load_with_qiskit(source), **base)) == ["2", "1", "0"]


def test_the_target_settles_an_order_that_the_sizes_do_not(folder):
    shot = ([0], [0], [1])
    for target, given, warning in [
        ("qdk", shot, None),
        ("qiskit", mirrored(shot), None),
        ("auto", shot, "Azure reverses that"),
    ]:
        report = folder.report(compiled(EVEN, target=target), output([given] * 3))
        assert [finding.failures for finding in report.assertions] == [0, 3]
        assert [warning in text for text in report.warnings] == [True] * bool(warning)
    listed = folder.report(compiled(EVEN, target="qiskit"), [shot] * 3)
    assert "Azure reverses that" in listed.warnings[0]


def test_a_single_register_is_in_no_tuple(folder):
    source = f"{HEADER}qubit[2] q;\n#pragma proq assert q in |00>\n"
    report = folder.report(compiled(source), output([[0, 0], [0, 1], [0, 0]]))
    assert (report.shots, report.assertions[0].failures) == (3, 1)


def test_quantinuums_lists_by_register(folder):
    columns = columns_by_register().items()
    content = {name: ["".join(map(str, row))[::-1] for row in rows] for name, rows in columns}
    assert_blames_the_coin(folder.report(compiled(), content | {"access_token": ""}), 10)


def test_what_cannot_be_counted_is_refused(folder):
    short = output(SHOT_TUPLES)
    short["Results"][0]["Histogram"].pop()
    for content, cause in [
        (output([{"Error": {"Code": "Overflow"}}]), "ended in an error"),
        (output([([1, "-", 0], *SHOT_TUPLES[0][1:])]), "lost a qubit"),
        (output([SHOT_TUPLES[0][1:]]), "one value for each"),
        (short, "add up to 30"),
        (shares(SHOT_TUPLES), "no shot count"),
        ({"Histogram": FORMS["v1"](SHOT_TUPLES)["Histogram"]}, "no shot count"),
    ]:
        assert cause in folder.refusal(compiled(), content)
