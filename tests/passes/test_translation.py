"""A fault in any rewrite that follows synthesis must stop the compilation."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest

import qasmproq
from qasmproq.diagnostics import Code
from qasmproq.output import spelling
from qasmproq.passes import angles, translation
from qasmproq.passes.circuit import Circuit, Gate, Measure
from qasmproq.passes.verification.equivalence import is_deferral_of, is_equivalent
from tests.programs import program

DENSE = program("#pragma proq assert q in |000> + 0.3*|011> + im*|110> + 0.2*|101>")
WIDE = program(f"#pragma proq assert q in |{'0' * 40}> + 0.5*|{'1' * 40}>", 40)
THROUGH_AUX = program("#pragma proq assert q in not |00+>")
LOCAL = program("#pragma proq assert q in |000> + |111> with local=2")
IN_A_LOOP = program("for int i in [0:1] {\n#pragma proq assert q in |000> + |111>\n}")


def assert_unverified(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.compile(source, **options)
    assert failure.value.has_code(Code.UNVERIFIED)


def changing_last(is_wanted, change):
    def fault(operations):
        at = max(at for at, operation in enumerate(operations) if is_wanted(operation))
        return (*operations[:at], *change(operations[at]), *operations[at + 1 :])

    return fault


def is_two_qubit(operation):
    return isinstance(operation, Gate) and len(operation.qubits) == 2


def is_measurement(operation):
    return isinstance(operation, Measure)


FAULTS = {
    "lost gate": changing_last(is_two_qubit, lambda gate: []),
    "added phase": changing_last(
        is_two_qubit, lambda gate: [gate, Gate("rz", gate.qubits[:1], (1e-7,))]
    ),
    "reversed cx": changing_last(is_two_qubit, lambda gate: [Gate("cx", gate.qubits[::-1])]),
    "lost measurement": changing_last(is_measurement, lambda reading: []),
    "other qubit read": changing_last(is_measurement, lambda reading: [Measure(reading.qubit ^ 1)]),
}
each_fault = pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
each_source = pytest.mark.parametrize(
    "source", [DENSE, WIDE, THROUGH_AUX, LOCAL], ids=["dense", "wide", "aux", "local"]
)


def spoil_deferral(monkeypatch, fault):
    defer = translation.defer_measurements

    def spoilt(circuit):
        deferred = defer(circuit)
        return replace(deferred, operations=fault(deferred.operations))

    monkeypatch.setattr(translation, "defer_measurements", spoilt)


@each_fault
@each_source
def test_a_fault_in_deferral_is_caught(source, fault, monkeypatch):
    qasmproq.compile(source, method="ancilla")
    spoil_deferral(monkeypatch, fault)
    assert_unverified(source, method="ancilla")


@each_fault
def test_a_fault_in_the_deferred_groups_of_a_slice_is_caught(fault, monkeypatch):
    spoil_deferral(monkeypatch, fault)
    assert_unverified(LOCAL, method="slices")


@each_fault
@each_source
@pytest.mark.parametrize("method", ["inplace", "ancilla"])
def test_a_fault_in_basis_translation_is_caught(source, method, fault, monkeypatch):
    qasmproq.compile(source, method=method, basis="rz,sx,cz")
    rebase = translation.rebase
    monkeypatch.setattr(translation, "rebase", lambda *arguments: fault(rebase(*arguments)))
    assert_unverified(source, method=method, basis="rz,sx,cz")


@each_fault
def test_a_fault_in_the_basis_translation_of_a_slice_is_caught(fault, monkeypatch):
    rebase = translation.rebase
    monkeypatch.setattr(translation, "rebase", lambda *arguments: fault(rebase(*arguments)))
    assert_unverified(DENSE, method="slices", basis="rz,sx,cz")


def test_a_ran_bit_that_is_not_flipped_back_is_caught(monkeypatch):
    def spoilt(check):
        if not check.sets_ran_bit:
            return check
        operations = list(check.source.operations)
        first = next(filter(is_measurement, operations))
        after = operations.index(first) + 1
        operations[after:after] = [Gate("x", (first.qubit,)), first]
        circuit = replace(check.source, operations=tuple(operations))
        return replace(check, scheduled=circuit, printed=circuit)

    monkeypatch.setitem(translation.PASSES, "ran bit", spoilt)
    assert_unverified(IN_A_LOOP)


def test_angles_that_are_rounded_too_far_are_caught(monkeypatch):
    monkeypatch.setattr(angles, "ANGLE_ROUNDING", 1e-2)
    assert_unverified(DENSE)


def test_a_wrong_fallback_on_the_built_in_gate_is_caught(monkeypatch):
    without_library = "qubit q;\n#pragma proq assert q in |+>\n"
    assert "U(" in qasmproq.compile(without_library).qasm
    monkeypatch.setattr(spelling, "_as_u3", lambda gate: Gate("u3", gate.qubits, (pi / 2, 0, 0)))
    assert_unverified(without_library)


def test_a_rounded_angle_is_exactly_the_number_that_is_printed():
    rng = np.random.default_rng(0)
    simple = [n * pi / d for d in (1, 3, 7, 64) for n in range(-4 * d, 4 * d + 1)]
    for angle in [*rng.uniform(-7, 7, 200), *simple, *(a + 5e-15 for a in simple), 1e-13]:
        (rounded,) = angles.rounded(Gate("rz", (0,), (angle,))).angles
        assert eval(angles.format_angle(rounded), {"pi": pi}) == rounded
        assert abs(rounded - angle) < 2e-14
    assert all("pi" in angles.format_angle(angle + 5e-15) for angle in simple if angle)


def test_small_errors_add_up():
    def circuit(error, layers):
        return [Gate("rz", (0,), (1 + error,)), Gate("cx", (0, 1))] * layers

    assert is_equivalent(circuit(0, 1), circuit(1e-10, 1))
    assert not is_equivalent(circuit(0, 1000), circuit(1e-10, 1000))


def test_two_results_cannot_share_an_aux_qubit():
    original = Circuit(2, 0, (Measure(0), Measure(1)))

    def copied_onto(first, second):
        copies = Gate("cx", (0, first)), Gate("cx", (1, second))
        return Circuit(2, 2, (*copies, Measure(first), Measure(second)))

    assert is_deferral_of(copied_onto(2, 3), original)
    assert not is_deferral_of(copied_onto(2, 2), original)
