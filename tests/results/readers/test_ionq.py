from collections import Counter

import pytest

from tests.programs import HEADER
from tests.results.readers.saved import (
    CHECKS,
    SHOTS,
    SIZES,
    assert_blames_the_coin,
    compiled,
    on_aer,
    shots_by_register,
)
from tests.toolchains import load_with_qiskit

# Its bits are in another order than its qubits, and c[1] is never measured.
SOURCE = f"{HEADER}qubit[4] q;\nbit[3] c;{CHECKS}c[2] = measure q[0]; c[0] = measure q[1];"
OUTCOME = "c=001"
JOBS = ["a06df3f3-4a34-4dc2-8d4f-c0853bc49e7" + digit for digit in "12"]


def deferred():
    return compiled(SOURCE, method="ancilla")


@pytest.fixture(scope="module")
def states():
    """What IonQ does with a circuit: it measures every qubit at the end. Qubit 0 is first."""
    from qiskit import qasm3

    circuit = load_with_qiskit(deferred().qasm).remove_final_measurements(inplace=False)
    memory = on_aer(qasm3.dumps(circuit.measure_all(inplace=False))).get_memory()
    return [bits.split()[0][::-1] for bits in memory]


def numbers(states):
    return [str(int(state[::-1], 2)) for state in states]


def shares(outcomes):
    return {outcome: count / len(outcomes) for outcome, count in Counter(outcomes).items()}


FORMS = {
    "probabilities": lambda s: {"shots": SHOTS, "probabilities": shares(numbers(s))},
    "histogram": lambda s: {"histogram": Counter(numbers(s))},
    "counts as text": lambda s: {"histogram": {k: str(n) for k, n in Counter(numbers(s)).items()}},
    "float total": lambda s: {"shots": float(SHOTS), "probabilities": shares(numbers(s))},
    "through Azure": lambda s: {"shots": SHOTS, "histogram": shares(numbers(s))},
    "shots": lambda s: {"shots": numbers(s)},
    "jobs": lambda s: {
        "shots": SHOTS // 2,
        "probabilities": {job: shares(numbers(s[i::2])) for i, job in enumerate(JOBS)},
    },
    "probabilities v2": lambda s: {
        "shots": SHOTS,
        "probabilities": {"registers": {"output_all": shares(s)}},
    },
    "histogram v2": lambda s: {"histogram": {"registers": {"output_all": Counter(s)}}},
    "shots v2": lambda s: {"shots": [{"registers": {"output_all": [*map(int, x)]}} for x in s]},
}


@pytest.mark.parametrize("form", FORMS)
def test_final_states_are_read_by_qubit(folder, states, form):
    failures = sum(state[3] == "1" for state in states)
    report = folder.report(deferred(), FORMS[form](states))
    assert_blames_the_coin(report, failures, outcome=OUTCOME)


@pytest.mark.parametrize("form", FORMS)
def test_final_states_say_nothing_of_checks_made_mid_circuit(folder, form):
    content = FORMS[form](["1000", "1001"] * (SHOTS // 2))
    assert "`--method ancilla`" in folder.refusal(compiled(), content)


def test_numbers_too_large_for_the_qubits_are_the_bits(folder):
    content = {"shots": SHOTS, "probabilities": {"17": 0.75, "81": 0.25}}
    assert_blames_the_coin(folder.report(compiled(), content), 10)


def test_registers_by_name(folder):
    shots = [{"registers": shot | {"output_all": [1, 0, 0, 0]}} for shot in shots_by_register()]
    strings = {
        name: Counter("".join(map(str, shot[name])) for shot in shots_by_register())
        for name in SIZES
    }
    for content in (
        {"shots": shots},
        shots,
        {"histogram": {"registers": strings | {"output_all": {"1000": SHOTS}}}},
    ):
        assert_blames_the_coin(folder.report(compiled(), content), 10)
    assert "leaked" in folder.refusal(compiled(), [*shots, shots[0] | {"leakage_bits": [0]}])


def test_averaged_probabilities_are_rounded_with_a_warning(folder, states):
    passed, failed = (next(s for s in states if s[3] == coin) for coin in "01")
    averaged = dict(zip(numbers([passed, failed]), [0.741, 0.259], strict=True))
    report = folder.report(deferred(), {"shots": SHOTS, "probabilities": averaged})
    assert_blames_the_coin(report, 10, outcome=OUTCOME, warning="rounded")


def test_what_is_ambiguous_or_does_not_fit_is_refused(folder):
    for content, cause in [
        ({"0": 0.5, "3": 0.5}, '{"shots": N, "histogram"'),
        ({"0": 20, "3": 20}, '"histogram"'),
        ({"shots": 2, "probabilities": {"10": 0.5, "11": 0.5}}, "has 2 bits"),
        ({"histogram": {"01": 3}}, "not a decimal number"),
        ({"histogram": {str(2**40): 3}}, "41 qubits"),
        ({"histogram": {"registers": {"output_all": {"10": 3}}}}, "2 qubits"),
        ({"shots": 10, "probabilities": {"3": 0.5}}, "add up to 1"),
    ]:
        assert cause in folder.refusal(deferred(), content)
