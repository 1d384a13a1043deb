import json
from collections import Counter

import pytest

from tests.programs import HEADER
from tests.results.readers.saved import SHOTS, SOURCE, assert_blames_the_coin, compiled, on_aer

FORMS = {
    "json": lambda shots: json.dumps(shots, default=str),
    "printed": str,
    "by line": lambda shots: "\n".join(map(str, shots)),
    "counted": lambda shots: Counter(map(str, shots)),
}
ONLY_FLAGS = f"{HEADER}qubit[2] q;\nx q[0];\n#pragma proq assert one: q in |10>\n"


def on_qdk(program, **options):
    from qdk import openqasm

    return openqasm.run(program.qasm, shots=SHOTS, seed=1, **options)


def failures_in(shots, position=-2):
    return sum(str(shot[position]) in ("[One, Zero]", "10") for shot in shots)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("as_bitstring", [False, True])
@pytest.mark.parametrize("target", ["auto", "qdk"])
def test_each_form(folder, target, as_bitstring, form):
    program = compiled(target=target)
    shots = on_qdk(program, as_bitstring=as_bitstring)
    assert_blames_the_coin(folder.report(program, FORMS[form](shots)), failures_in(shots))


@pytest.mark.parametrize("form", ["json", "printed"])
@pytest.mark.parametrize(
    ("declarations", "outcome"),
    [
        ("bit b = 1; int i = 1; bool f = true; complex w = 1 + 2im;", "b=1 c=100 a=01"),
        ("const int n = 1; array[int[8], 2] v = {0, 1}; bit b = 1;", "b=1 c=100 a=01"),
        ("const int n = 1; output int o; o = 1;", None),
    ],
)
def test_other_variables_are_passed_over(folder, declarations, outcome, form):
    program = compiled(SOURCE.replace("bit[3] c;", f"{declarations} bit[3] c;"), target="qdk")
    shots = on_qdk(program)
    report = folder.report(program, FORMS[form](shots))
    assert_blames_the_coin(report, failures_in(shots), outcome=outcome)


def test_constant_bits_never_shift_the_flags(folder):
    program = compiled(SOURCE + 'const bit[3] k = "111";', target="qdk")
    shots = on_qdk(program)
    assert_blames_the_coin(folder.report(program, str(shots)), failures_in(shots, -3))


def test_shots_of_another_program_are_refused(folder):
    assert "one value for each" in folder.refusal(compiled(), str(on_qdk(compiled(strip=True))))


def test_a_lost_qubit_is_neither_a_pass_nor_a_failure(folder):
    from qdk import openqasm

    shots = openqasm.run(compiled().qasm, shots=SHOTS, seed=1, qubit_loss=0.5)
    assert "lost a qubit" in folder.refusal(compiled(), str(shots))


@pytest.mark.parametrize(
    ("target", "as_bitstring"), [("auto", False), ("qdk", False), ("qdk", True)]
)
def test_a_slice_with_one_register(folder, target, as_bitstring):
    program = compiled(ONLY_FLAGS, method="slices", target=target)
    shots = on_qdk(compiled(program.slices["one"]), as_bitstring=as_bitstring)
    report = folder.report(program, str(shots))
    assert (report.verdict, report.shots, report.warnings) == ("pass", SHOTS, ())


def test_bare_strings_that_qiskit_and_qdk_give_in_opposite_orders(folder):
    source = (
        f"{HEADER}qubit[3] q;\nx q[1];\n#pragma proq assert few: q in |000> or |001> or |010>\n"
    )
    program = compiled(source, method="slices")
    qasm = program.slices["few"]
    from_qdk, from_qiskit = on_qdk(compiled(qasm), as_bitstring=True), on_aer(qasm)
    assert from_qdk[0] == from_qiskit.get_memory()[0][::-1] != from_qiskit.get_memory()[0]
    for shots in (from_qdk, from_qiskit.get_memory()):
        assert "could have index 0 last" in folder.refusal(program, shots)
    # Only Qiskit returns counts.
    report = folder.report(program, from_qiskit.get_counts())
    assert report.verdict == "pass"
    assert "read as Qiskit's counts" in report.warnings[0]
    named = compiled(source, method="slices", target="qiskit")
    report = folder.report(named, on_aer(named.slices["few"]).get_memory())
    assert (report.verdict, report.warnings) == ("pass", ())
