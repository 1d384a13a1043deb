import pytest

import qasmproq
from tests.results.readers.saved import QASM2_SOURCE, SHOTS, assert_blames_the_coin, compiled
from tests.toolchains import load_with_pytket, run_on

# Index 10 sorts before index 2 as text, and a row takes several bytes.
SOURCE = QASM2_SOURCE.replace("creg a[2]", "creg a[12]") + "measure q[0] -> a[10];"
OUTCOME = "c=100 a=010000000010"

FORMS = {
    "to_dict": lambda result: result.to_dict(),
    "printed counts": lambda result: str(result.get_counts()),
    "counts": lambda result: {str(key): int(n) for key, n in result.get_counts().items()},
}


def backend_result(program, keeps_shots=True):
    """pytket has no simulator that measures, so it gets Aer's shots, in an order of its own."""
    from pytket.backends.backendresult import BackendResult
    from pytket.utils.outcomearray import OutcomeArray

    shots, bits = run_on("pytket", program.qasm, SHOTS), load_with_pytket(program.qasm).bits[::-1]
    rows = OutcomeArray.from_readouts([[s[b.reg_name][b.index[0]] for b in bits] for s in shots])
    outcomes = {"shots": rows} if keeps_shots else {"counts": rows.counts()}
    failures = sum(any(shot.get("proq_coin", ())) for shot in shots)
    return BackendResult(c_bits=bits, **outcomes), failures


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("keeps_shots", [True, False])
def test_each_form(folder, keeps_shots, form):
    result, failures = backend_result(compiled(SOURCE), keeps_shots)
    report = folder.report(compiled(SOURCE), FORMS[form](result))
    assert_blames_the_coin(report, failures, outcome=OUTCOME)


def test_rows_of_shots(folder):
    result, failures = backend_result(compiled(SOURCE))
    report = folder.report(compiled(SOURCE), result.get_shots())
    assert_blames_the_coin(report, failures, outcome=OUTCOME)


@pytest.mark.parametrize("form", FORMS)
def test_results_of_the_program_without_its_checks_are_refused(folder, form):
    result, _ = backend_result(compiled(SOURCE, strip=True))
    assert "not its source" in folder.refusal(compiled(SOURCE), FORMS[form](result))


def test_a_bare_row_is_not_taken_for_pytkets_in_openqasm_3(folder):
    assert "which bit is in which register" in folder.refusal(compiled(), [[0] * 11])


def test_counts_can_be_passed_as_they_come():
    result, failures = backend_result(compiled(SOURCE))
    report = qasmproq.report(compiled(SOURCE), result.get_counts())
    assert_blames_the_coin(report, failures, outcome=OUTCOME)
