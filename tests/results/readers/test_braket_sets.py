import json

import pytest

import qasmproq
from tests.results.readers.saved import SHOTS, assert_blames_the_coin, zipped
from tests.results.readers.test_braket import OUTCOME, SOURCE, for_braket

FLAGS = 6
WITH_INPUT = SOURCE.replace("x q[0];", "input float turn; rz(turn) q[0]; x q[0];")


def run_set(*programs):
    """Each program is a text, or a text and its inputs."""
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program, ProgramSet

    pairs = (program if isinstance(program, tuple) else (program, None) for program in programs)
    task = ProgramSet(programs=[Program(source=text, inputs=inputs) for text, inputs in pairs])
    result = StateVectorSimulator().run(task, shots=SHOTS * task.num_executables)
    return json.loads(result.json())


def executables(result):
    return [e for program in result["programResults"] for e in program["executableResults"]]


def failures_in(result):
    return sum(1 in row[-FLAGS:] for e in executables(result) for row in e["measurements"])


def as_stored(result):
    """The files that the service writes to S3."""
    files = {"metadata.json": result["taskMetadata"]}
    for i, program in enumerate(result["programResults"]):
        parts = {f"executables/{j}.json": e for j, e in enumerate(program["executableResults"])}
        links = {"executableResults": list(parts), "source": "source.json"}
        parts |= {"source.json": program["source"], "results.json": program | links}
        files |= {f"programs/{i}/{name}": part for name, part in parts.items()}
    programs = [f"programs/{i}/results.json" for i in range(len(result["programResults"]))]
    links = {"programResults": programs, "taskMetadata": "metadata.json", "s3Location": ["b", "p"]}
    return files | {"results.json": result | links}


@pytest.fixture
def twice():
    return run_set(for_braket().qasm, for_braket().qasm)


def test_the_same_program_twice_adds_up(folder, twice):
    report = folder.report(for_braket(), twice)
    assert_blames_the_coin(report, failures_in(twice), 2 * SHOTS, OUTCOME)
    for executable in executables(twice):
        rows = ["".join(map(str, row)) for row in executable.pop("measurements")]
        executable["measurementProbabilities"] = {row: rows.count(row) / SHOTS for row in rows}
    assert folder.report(for_braket(), twice) == report


def test_the_files_from_s3_in_a_zip_or_a_folder(folder, twice):
    files, expected = as_stored(twice), folder.report(for_braket(), twice)
    assert (
        folder.report(for_braket(), zipped({f"task/{n}": c for n, c in files.items()})) == expected
    )
    for name, content in files.items():
        (folder.path / "task" / name).parent.mkdir(parents=True, exist_ok=True)
        folder.save(f"task/{name}", content)
    assert qasmproq.report(for_braket(), folder.path / "task") == expected
    assert "whole folder from S3" in folder.refusal(for_braket(), files["results.json"])
    assert "whole folder from S3" in folder.refusal(for_braket(), files["programs/0/results.json"])
    files["results.json"]["programResults"] *= 2
    assert "twice" in folder.refusal(for_braket(), zipped(files))


def test_inputs_add_up_only_if_they_are_equal(folder):
    program = for_braket(WITH_INPUT)
    same = run_set((program.qasm, {"turn": [0.1, 0.1]}))
    assert_blames_the_coin(folder.report(program, same), failures_in(same), 2 * SHOTS, OUTCOME)
    one, other = ((program.qasm, {"turn": [turn]}) for turn in (0.1, 0.2))
    for result in (run_set((program.qasm, {"turn": [0.1, 0.2]})), run_set(one, other)):
        assert "different parameter values" in folder.refusal(program, result)
    (warning,) = folder.report(program, run_set(one), run_set(other)).warnings
    assert "parameter values may differ" in warning


def test_different_programs_are_refused(folder):
    result = run_set(for_braket().qasm, for_braket().qasm.replace("h q[3];", "x q[3];"))
    assert "different programs" in folder.refusal(for_braket(), result)


def test_a_failed_executable_is_left_out_with_a_warning(folder, twice):
    kept = {"programResults": twice["programResults"][:1]}
    failure = {"failureReason": "too deep", "retryable": False, "category": "COMPILATION"}
    twice["programResults"][1]["executableResults"] = [
        {"inputsIndex": 0, "failureMetadata": failure}
    ]
    report = folder.report(for_braket(), twice)
    assert_blames_the_coin(report, failures_in(kept), outcome=OUTCOME, warning="too deep")


def test_each_slice_takes_the_program_that_quotes_it(folder):
    program = for_braket(method="slices")
    report = folder.report(program, run_set(*reversed(program.slices.values())))
    assert [(f.name, f.verdict, f.reached) for f in report.assertions] == [
        ("first", "pass", SHOTS),
        ("coin", "fail", SHOTS),
        ("last", "pass", SHOTS),
    ]
