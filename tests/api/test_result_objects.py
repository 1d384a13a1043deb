"""The SDKs' own result objects, of programs whose outcomes read differently in any other order."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import qasmproq
from tests.programs import HEADER
from tests.results.readers import test_braket as braket
from tests.results.readers.saved import (
    QASM2_SOURCE,
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    compiled,
    on_aer,
    on_sampler,
)
from tests.toolchains import load_with_qiskit

WITH_INPUT = SOURCE.replace("x q[0];", "input float turn; rz(turn) q[0]; x q[0];")
SLICED = {"first": "pass", "coin": "fail", "last": "pass"}


def refusal(*arguments, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.report(*arguments, **options)
    return str(failure.value)


def verdicts(report):
    return {finding.name: finding.verdict for finding in report.assertions}


def on_braket(program, shots=SHOTS):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    task = Program(source=program) if isinstance(program, str) else program
    return LocalSimulator().run(task, shots=shots).result()


def on_braket_as_a_set(*texts, inputs=None):
    from braket.ir.openqasm import Program, ProgramSet

    programs = [Program(source=text, inputs=inputs) for text in texts]
    task = ProgramSet(programs=programs)
    return on_braket(task, SHOTS * task.num_executables)


def on_cirq(qasm):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    return cirq.Simulator(seed=1).run(circuit_from_qasm(qasm), repetitions=SHOTS)


@pytest.fixture(scope="module")
def sampled():
    return on_sampler(load_with_qiskit(compiled().qasm))


@pytest.mark.parametrize(
    "part",
    [
        lambda result: result,
        lambda result: result[0],
        lambda result: result[0].data,
        lambda result: result[0].join_data(),
        lambda result: [result],
    ],
)
def test_a_samplers_result_and_its_parts(sampled, part):
    failures = sampled[0].data.proq_coin.get_counts()["01"]
    assert_blames_the_coin(qasmproq.report(compiled(), part(sampled)), failures)


def test_several_results_add_up(sampled):
    failures = sampled[0].data.proq_coin.get_counts()["01"]
    report = qasmproq.report(compiled(), [sampled, [sampled[0], sampled]])
    assert_blames_the_coin(report, 3 * failures, 3 * SHOTS)


@pytest.mark.parametrize("target", ["auto", "cirq"])
def test_a_backends_result_and_its_counts_are_read_under_any_target(target):
    program = compiled(target=target)
    result = on_aer(program.qasm)
    failures = result.get_counts()["000 01 0 10 001"]
    for given in (result, result.get_counts()):
        assert_blames_the_coin(qasmproq.report(program, given), failures)


def test_a_list_of_shots_is_not_taken_for_paths():
    shots = on_aer(compiled().qasm).get_memory()
    assert_blames_the_coin(qasmproq.report(compiled(), shots), shots.count("000 01 0 10 001"))


def test_counts_keep_the_lone_bits_that_their_strings_drop():
    source = f"{HEADER}qubit[2] q; bit a; bit[1] c; x q[0];\n#pragma proq assert q in |10>\n"
    program = compiled(source + "a = measure q[0]; c[0] = measure q[1];")
    report = qasmproq.report(program, on_aer(program.qasm).get_counts())
    assert (report.verdict, report.counts, report.warnings) == ("pass", {"a=1 c=0": SHOTS}, ())


def test_counts_that_were_edited_are_read_as_they_are_now():
    counts = on_aer(compiled().qasm).get_counts()
    del counts["000 01 0 10 001"]
    report = qasmproq.report(compiled(), counts)
    assert (report.verdict, report.shots) == ("pass", sum(counts.values()))


def test_counts_of_a_circuit_with_other_registers_are_read_by_position():
    inner = compiled().circuit
    outer = QuantumCircuit(inner.num_qubits, inner.num_clbits).compose(inner)
    counts = AerSimulator().run(outer, shots=SHOTS, seed_simulator=1).result().get_counts()
    assert_blames_the_coin(qasmproq.report(compiled(), counts), counts["00001010001"])


def test_results_of_the_source_are_refused():
    circuit = load_with_qiskit(qasmproq.compile(SOURCE, strip=True).qasm)
    result = on_aer(qasmproq.compile(SOURCE, strip=True).qasm)
    for given in (result, result.get_counts(), on_sampler(circuit)):
        assert "not its source" in refusal(compiled(), given)


def test_one_register_of_a_sampler_is_refused(sampled):
    assert "with every register" in refusal(compiled(), sampled[0].data.c)


def test_a_sweep_is_refused_and_one_point_of_it_is_read():
    program = compiled(WITH_INPUT)
    result = on_sampler((load_with_qiskit(program.qasm), [[0.1], [0.2]]))
    assert "a sweep" in refusal(program, result)
    assert "a sweep" in refusal(program, result[0].join_data())
    failures = result[0].data.proq_coin[1].get_counts()["01"]
    assert_blames_the_coin(qasmproq.report(program, result[0].join_data()[1]), failures)


def test_a_job_a_circuit_and_an_estimators_result_say_what_to_pass():
    from qiskit import QuantumCircuit
    from qiskit.primitives import StatevectorEstimator

    job = StatevectorEstimator().run([(QuantumCircuit(1), "Z")])
    assert "`result()`" in refusal(compiled(), job)
    assert "the result of running it" in refusal(compiled(), QuantumCircuit(1))
    assert "SamplerV2" in refusal(compiled(), job.result())


def test_a_braket_task():
    program = braket.for_braket()
    result = on_braket(program.qasm)
    report = qasmproq.report(program, result)
    assert_blames_the_coin(report, braket.failures_in(result), outcome=braket.OUTCOME)
    assert "the program that it quotes" in refusal(braket.for_braket(skip="last"), result)


def test_a_braket_task_as_stored_and_with_only_probabilities():
    program = braket.for_braket()
    task = braket.task_of(program)
    result = braket.result_of(task)
    expected = qasmproq.report(program, result)
    assert qasmproq.report(program, task) == expected
    task.measurements, task.measurementProbabilities = None, result.measurement_probabilities
    assert qasmproq.report(program, braket.result_of(task)) == expected


def test_a_braket_program_set_and_its_parts():
    program = braket.for_braket()
    result = on_braket_as_a_set(program.qasm, program.qasm)
    first, second = (sum(1 in row[-6:] for row in own[0].measurements) for own in result)
    report = qasmproq.report(program, result)
    assert_blames_the_coin(report, first + second, 2 * SHOTS, braket.OUTCOME)
    for part in (result[0], result[0][0]):
        assert_blames_the_coin(qasmproq.report(program, part), first, outcome=braket.OUTCOME)


def test_a_failed_executable_is_left_out_with_a_warning():
    from braket.task_result import ProgramSetExecutableFailure

    program = braket.for_braket()
    result = on_braket_as_a_set(program.qasm, program.qasm)
    why = {"failureReason": "timeout", "retryable": True, "category": "DEVICE"}
    result[1].entries[0] = ProgramSetExecutableFailure(inputsIndex=0, failureMetadata=why)
    report = qasmproq.report(program, result)
    assert report.shots == SHOTS
    assert "timeout" in report.warnings[0]


def test_a_braket_sweep_is_refused():
    source = braket.SOURCE.replace("x q[0];", "input float turn; rz(turn) q[0]; x q[0];")
    program = braket.for_braket(source)
    result = on_braket_as_a_set(program.qasm, inputs={"turn": [0.1, 0.2]})
    assert "different parameter values" in refusal(program, result)


def test_a_cirq_result():
    program = compiled(target="cirq")
    result = on_cirq(program.qasm)
    failures = int(result.measurements["proq_coin_0"].sum())
    assert_blames_the_coin(qasmproq.report(program, result), failures)


def test_a_pytket_result():
    from pytket import Bit
    from pytket.backends.backendresult import BackendResult
    from pytket.utils.outcomearray import OutcomeArray

    from tests.results.readers.saved import SIZES, shots_by_register

    bits = [Bit(name, i) for name, size in SIZES.items() for i in range(size)]
    rows = [[bit for name in SIZES for bit in shot[name]] for shot in shots_by_register(10)]
    result = BackendResult(c_bits=bits, shots=OutcomeArray.from_readouts(np.array(rows)))
    assert_blames_the_coin(qasmproq.report(compiled(QASM2_SOURCE), result), 10)


@pytest.mark.parametrize(
    "target, run_all",
    [
        ("qiskit", lambda texts: on_sampler(*map(load_with_qiskit, texts))),
        ("qiskit", lambda texts: [on_aer(text).get_counts() for text in texts]),
        ("braket", lambda texts: on_braket_as_a_set(*texts)),
        ("cirq", lambda texts: list(map(on_cirq, texts))),
    ],
)
def test_slices_in_any_order_or_by_name(target, run_all):
    source = braket.SOURCE if target == "braket" else SOURCE
    program = compiled(source, target=target, method="slices")
    names = list(reversed(program.slices))
    results = run_all([program.slices[name] for name in names])
    report = qasmproq.report(program, results)
    assert verdicts(report) == SLICED
    assert qasmproq.report(program, dict(zip(names, results, strict=True))) == report


def test_a_control():
    from qiskit_ibm_runtime import SamplerV2
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    backend = FakeManilaV2()
    source = f"{HEADER}qubit[2] q; bit[2] c; x q[0];\n#pragma proq assert q in |10>\nc = measure q;"
    program = qasmproq.compile(source, device=backend, control=True)
    sampler = SamplerV2(backend, options={"simulator": {"seed_simulator": 1}})
    own, control = sampler.run(map(load_with_qiskit, [program.qasm, program.control])).result()
    report = qasmproq.report(program, own, control=control)
    assert (report.verdict, max(report.counts, key=report.counts.get)) == ("pass", "c=10")
    counts = [pub.join_data().get_counts() for pub in (own, control)]
    assert report == qasmproq.report(program, counts[0], control=counts[1])
    assert "shots of the control" in " ".join(str(report).split())
