import json

import pytest

from tests.programs import HEADER
from tests.results.readers.saved import (
    CHECKS,
    FAILED,
    QASM2_SOURCE,
    SHOTS,
    SOURCE,
    assert_blames_the_coin,
    compiled,
    on_aer,
    on_sampler,
)
from tests.toolchains import load_with_qiskit

FORMS = {
    "counts": lambda result: result.get_counts(),
    "unspaced": lambda result: {k.replace(" ", ""): n for k, n in result.get_counts().items()},
    "hex": lambda result: result.data()["counts"],
    "data": lambda result: result.data(),
    "memory": lambda result: result.get_memory(),
    "hex memory": lambda result: result.data()["memory"],
    "memory by line": lambda result: "\n".join(result.get_memory()),
    "to_dict": lambda result: result.to_dict(),
    "printed counts": lambda result: str(result.get_counts()),
    "printed memory": lambda result: str(result.get_memory()),
    "with a total": lambda result: {"shots": SHOTS, "counts": result.get_counts()},
}


def with_bits(declarations, end=""):
    readout = "c[0] = measure q[0]; c[1] = measure q[1]; c[2] = measure q[2];"
    return compiled(f"{HEADER}qubit[4] q;\n{declarations}{CHECKS}{readout}\n{end}")


def failures_in(result):
    """Of a program whose only raised flag is the coin's, which is fifth from the left."""
    return sum(n for key, n in result.get_counts().items() if key.replace(" ", "")[4] == "1")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("source", "target"),
    [(SOURCE, "auto"), (SOURCE, "qiskit"), (QASM2_SOURCE, "auto")],
    ids=["auto", "qiskit", "qasm2"],
)
def test_each_form(folder, source, target, form):
    program = compiled(source, target=target)
    result = on_aer(program.qasm)
    assert_blames_the_coin(folder.report(program, FORMS[form](result)), result.get_counts()[FAILED])


def test_the_circuits_of_one_job_add_up(folder):
    from qiskit_aer import AerSimulator

    circuit = load_with_qiskit(compiled().qasm)
    result = AerSimulator(seed_simulator=1).run([circuit, circuit], shots=SHOTS).result()
    failures = sum(counts[FAILED] for counts in result.get_counts())
    for content in (result.to_dict(), result.get_counts()):
        assert_blames_the_coin(folder.report(compiled(), content), failures, 2 * SHOTS)


@pytest.mark.parametrize("form", ["counts", "unspaced", "memory", "to_dict"])
def test_results_of_the_program_without_its_checks_are_refused(folder, form):
    result = on_aer(compiled(strip=True).qasm)
    assert "not its source" in folder.refusal(compiled(), FORMS[form](result))


@pytest.mark.parametrize("form", ["counts", "to_dict"])
def test_results_with_the_same_width_but_other_registers_are_refused(folder, form):
    other = compiled(SOURCE.replace("bit[3] c;\nbit[2] a;", "bit[2] a;\nbit[3] c;"))
    assert "registers" in folder.refusal(compiled(), FORMS[form](on_aer(other.qasm)))


def test_hex_that_is_too_wide_is_refused(folder):
    assert "has 12 bits, but the program has 11" in folder.refusal(compiled(), {"0x800": 1})


def test_a_run_that_failed_or_was_cut_short_is_refused(folder):
    saved = json.loads(json.dumps(on_aer(compiled().qasm).to_dict()))
    saved["results"][0]["data"]["counts"].popitem()
    assert f"states `{SHOTS}` shots" in folder.refusal(compiled(), saved)
    saved["results"][0] |= {"success": False, "status": "out of memory"}
    assert "did not succeed: `out of memory`" in folder.refusal(compiled(), saved)


@pytest.mark.parametrize("name", ["Upper", "_under", "θ", "esc_c"])
def test_registers_that_qiskit_renames(folder, name):
    program = with_bits(f"bit[3] c; bit[2] {name};", f"{name}[1] = measure q[0];")
    result, outcome = on_aer(program.qasm), f"c=100 {name}=01"
    report = folder.report(program, result.to_dict())
    assert_blames_the_coin(report, failures_in(result), outcome=outcome)
    data = on_sampler(load_with_qiskit(program.qasm))[0].data
    report = folder.report(program, {key: bits.get_bitstrings() for key, bits in data.items()})
    assert_blames_the_coin(report, data.proq_coin.get_counts()["01"], outcome=outcome)


@pytest.mark.parametrize("form", ["counts", "hex", "to_dict"])
def test_an_alias_moves_no_bits(folder, form):
    program = with_bits("bit[3] c; let part = c[0:1];")
    result = on_aer(program.qasm)
    report = folder.report(program, FORMS[form](result))
    assert_blames_the_coin(report, failures_in(result), outcome="c=100")


def test_a_lone_bit_is_dropped_from_strings_but_not_from_the_whole_result(folder):
    program = with_bits("bit b; bit[3] c;", "b = measure q[0];")
    result = on_aer(program.qasm)
    failures = failures_in(result)
    assert_blames_the_coin(folder.report(program, result.to_dict()), failures, outcome="b=1 c=100")
    for form in ("counts", "unspaced"):
        report = folder.report(program, FORMS[form](result))
        assert_blames_the_coin(report, failures, outcome="c=100", warning="leave out `b`")


def test_a_lone_bit_after_the_flags_shifts_them(folder):
    program = with_bits("bit[3] c;", "bit b; b = measure q[0];")
    result = on_aer(program.qasm)
    failures = sum(n for key, n in result.data()["counts"].items() if int(key, 16) >> 4 & 1)
    report = folder.report(program, result.get_counts())
    assert_blames_the_coin(report, failures, outcome="b=1", warning="leave out `c`")
    # Without spaces, these two look alike but have the flags in different places.
    joined = on_sampler(load_with_qiskit(program.qasm))[0].join_data().get_counts()
    for content in (FORMS["unspaced"](result), joined):
        assert "has a lone `bit`" in folder.refusal(program, content)


def test_strings_are_not_taken_for_qiskits_under_another_target(folder):
    program = compiled(target="qdk")
    result = on_aer(program.qasm)
    assert "not known for the target `qdk`" in folder.refusal(program, result.get_counts())
    assert_blames_the_coin(folder.report(program, result.to_dict()), result.get_counts()[FAILED])
