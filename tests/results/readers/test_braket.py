import json

import pytest

from tests.results.readers.saved import CHECKS, SHOTS, assert_blames_the_coin, compiled

# Nothing measures into c[1].
SOURCE = f"OPENQASM 3.0;\nqubit[4] q;\nbit[4] c;{CHECKS}c[0] = measure q[0]; c[3] = measure q[1];"
OUTCOME = "c=1000"
ALWAYS_FAILS = SOURCE.replace("h q[3];", "x q[3];")

FORMS = {
    "counts": lambda result: result.measurement_counts,
    "printed counts": lambda result: str(result.measurement_counts),
    "rows": lambda result: result.measurements,
    "printed rows": lambda result: repr(result.measurements),
    "probabilities": lambda result: {
        "measurement_probabilities": result.measurement_probabilities,
        "shots": SHOTS,
    },
}


def for_braket(source=SOURCE, **options):
    return compiled(source, target="braket", **options)


def task_of(program):
    """What the service stores as results.json."""
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    return StateVectorSimulator().run(Program(source=program.qasm), shots=SHOTS)


def result_of(task):
    from braket.tasks import GateModelQuantumTaskResult

    return GateModelQuantumTaskResult.from_string(task.json())


def failures_in(result):
    return sum(n for bits, n in result.measurement_counts.items() if "1" in bits[4:])


@pytest.fixture(scope="module")
def task():
    return task_of(for_braket())


@pytest.mark.parametrize("form", FORMS)
def test_each_form(folder, task, form):
    result = result_of(task)
    report = folder.report(for_braket(), FORMS[form](result))
    assert_blames_the_coin(report, failures_in(result), outcome=OUTCOME)


def test_a_tasks_json_with_shots_or_only_probabilities(folder, task):
    result = result_of(task)
    shares = {"measurements": None, "measurementProbabilities": result.measurement_probabilities}
    for content in (task.json(), task.copy(update=shares).json()):
        report = folder.report(for_braket(), content)
        assert_blames_the_coin(report, failures_in(result), outcome=OUTCOME)


def test_probabilities_alone_are_refused(folder, task):
    assert "no shot count" in folder.refusal(
        for_braket(), result_of(task).measurement_probabilities
    )


def test_a_task_that_ran_another_program_of_the_same_width_is_refused(folder, task):
    other = for_braket(SOURCE.replace("coin", "dice"))
    assert "the program that it quotes is not" in folder.refusal(other, task.json())
    assert "not compiled for Braket" in folder.refusal(compiled(), task.json())


def test_a_task_whose_source_lost_its_comments_is_read(folder, task):
    saved = json.loads(task.json())
    action = saved["additionalMetadata"]["action"]
    action["source"] = action["source"].partition("// proq-manifest")[0]
    assert folder.report(for_braket(), saved) == folder.report(for_braket(), task.json())


def test_some_shots_abort(folder):
    program = for_braket(on_fail="abort")
    result = result_of(task_of(program))
    report = folder.report(program, result.measurement_counts)
    assert_blames_the_coin(report, failures_in(result), outcome=OUTCOME)


def test_bits_are_missing_when_every_shot_aborts(folder):
    program = for_braket(ALWAYS_FAILS, on_fail="abort")
    counts = result_of(task_of(program)).measurement_counts
    assert set(map(len, counts)) == {8}
    report = folder.report(program, counts)
    assert [(f.reached, f.failures) for f in report.assertions] == [
        (SHOTS, 0),
        (SHOTS, SHOTS),
        (0, 0),
    ]
    assert "every shot aborts" in report.warnings[0]
    # A program that does not abort cannot have given them, nor can a shot that passed.
    assert "has 8 bits" in folder.refusal(for_braket(ALWAYS_FAILS), counts)
    assert "has 8 bits" in folder.refusal(program, {"10000000": 5})
