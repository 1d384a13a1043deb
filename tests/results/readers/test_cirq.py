import json

import pytest

from tests.results.readers.saved import (
    QASM2_SOURCE,
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    compiled,
)

cirq = pytest.importorskip("cirq")

FORMS = {
    "to_json": cirq.to_json,
    "measurements": lambda result: result.measurements,
    "records": lambda result: result.records,
    "printed": lambda result: str(result.measurements),
}


def on_cirq(program, shots=SHOTS):
    from cirq.contrib.qasm_import import circuit_from_qasm

    return cirq.Simulator(seed=1).run(circuit_from_qasm(program.qasm), repetitions=shots)


def failures_in(result):
    return int(result.records["proq_coin_0"].sum())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("source", [SOURCE, QASM2_SOURCE], ids=["qasm3", "qasm2"])
def test_each_form(folder, source, form):
    # Shots are packed eight to a byte, so this leaves some padding.
    result = on_cirq(compiled(source), shots=13)
    report = folder.report(compiled(source), FORMS[form](result))
    assert_blames_the_coin(report, failures_in(result), shots=13)


@pytest.mark.parametrize("form", ["to_json", "records"])
def test_a_bit_keeps_its_last_measurement_or_else_is_zero(folder, form):
    source = SOURCE.replace("bit[2] a;", "bit[12] a;")
    program = compiled(source + "a[1] = measure q[1]; a[10] = measure q[0];", target="cirq")
    result = on_cirq(program)
    report = folder.report(program, FORMS[form](result))
    assert_blames_the_coin(report, failures_in(result), outcome="c=100 a=000000000010")


def test_results_that_do_not_fit_are_refused(folder):
    stripped = cirq.to_json(on_cirq(compiled(strip=True)))
    assert "lack the key `proq_coin_0`" in folder.refusal(compiled(), stripped)
    whole = cirq.to_json(on_cirq(compiled()))
    assert "is no bit of the program" in folder.refusal(compiled(only="coin"), whole)


@pytest.mark.parametrize("shape", [[10**13, 1, 1], [1, 10**13, 1], [SHOTS // 2, 1, 2]])
def test_a_shape_that_the_digits_do_not_fill_is_refused(folder, shape):
    saved = json.loads(cirq.to_json(on_cirq(compiled())))
    saved["records"]["c_0"]["shape"] = shape
    assert "`c_0` does not hold one bit a shot" in folder.refusal(compiled(), saved)
