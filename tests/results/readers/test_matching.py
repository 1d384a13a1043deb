import pytest

import qasmproq
from tests.programs import HEADER
from tests.results.readers.saved import (
    FAILED,
    PASSED,
    SHOTS,
    assert_blames_the_coin,
    compiled,
    on_aer,
)

# The slices have the same width, and each one's results would change the others' verdicts.
SOURCE = f"""{HEADER}qubit[2] q;
bit[1] c;
x q[0];
#pragma proq assert a: q in |10>
x q[1];
#pragma proq assert a_b: q in |10>
#pragma proq assert a1: q in |11>
"""
VERDICTS = [("a", "pass"), ("a_b", "fail"), ("a1", "pass")]
LOOP = f"{HEADER}qubit[1] q;\nbit[1] c;\nfor int i in [0:1] {{\n@@\nx q;\n}}\n".replace(
    "@@", "#pragma proq assert a: q in |0>"
)


def sliced(source=SOURCE, **options):
    program = compiled(source, method="slices", **options)
    return program, {name: on_aer(qasm).get_counts() for name, qasm in program.slices.items()}


def verdicts(report):
    return [(finding.name, finding.verdict) for finding in report.assertions]


def test_files_of_different_forms_add_up(folder):
    report = folder.report(compiled(), {PASSED: 20, FAILED: 4}, f"{FAILED},5", [FAILED, PASSED])
    assert_blames_the_coin(report, 10, shots=31)


def test_every_bad_file_is_named(folder):
    refusal = folder.refusal(compiled(), {"0": 1}, {PASSED: 1}, "{")
    assert [f"run{i}.txt" in refusal for i in range(3)] == [True, False, True]


@pytest.mark.parametrize("pattern", ["{}.json", "{}.qasm.json", "{}-run2.json", "{}_counts.json"])
def test_slices_are_matched_by_file_name(folder, pattern):
    program, results = sliced()
    for name, counts in results.items():
        folder.save(pattern.format(name), counts)
    report = qasmproq.report(program, folder.path)
    assert verdicts(report) == VERDICTS
    assert [finding.reached for finding in report.assertions] == [SHOTS] * 3


def test_slices_are_matched_by_key(folder):
    program, results = sliced()
    report = folder.report(program, dict(reversed(results.items())), {"a": results["a"]})
    assert verdicts(report) == VERDICTS
    assert [finding.reached for finding in report.assertions] == [2 * SHOTS, SHOTS, SHOTS]


def test_a_slice_without_results_is_inconclusive(folder):
    program, results = sliced()
    report = folder.report(program, {"a": results["a"]})
    assert verdicts(report) == [("a", "pass"), ("a_b", "inconclusive"), ("a1", "inconclusive")]


def test_results_that_name_no_slice_are_refused(folder):
    program, results = sliced()
    assert "matches none of the slices" in folder.refusal(program, results["a"])
    assert "did you mean `a_b`?" in folder.refusal(program, results | {"a_c": results["a"]})
    assert "whose is which" in folder.refusal(program, {"a": list(results.values())})
    with pytest.raises(qasmproq.ProqError, match="matches none"):
        qasmproq.report(program, folder.save("a12.json", results["a1"]))


def test_a_single_slice_takes_one_file_of_any_name_but_not_its_neighbours_files(folder):
    program, results = sliced()
    assert verdicts(folder.report(program.slices["a1"], results["a1"])) == [("a1", "pass")]
    files = [folder.save(f"{name}.json", counts) for name, counts in results.items()]
    with pytest.raises(qasmproq.ProqError, match=r"a_b\.json matches none"):
        qasmproq.report(program.slices["a1"], files)


def test_iterations_are_slices_of_their_own(folder):
    program, results = sliced(LOOP, unroll=True)
    files = [folder.save(f"{name}.json", counts) for name, counts in results.items()]
    assert verdicts(qasmproq.report(program, files)) == [("a", "pass"), ("a.2", "fail")]
    with pytest.raises(qasmproq.ProqError, match=r"or of its iteration `a\.2`"):
        qasmproq.report(program, folder.save("a_2.json", results["a.2"]))
