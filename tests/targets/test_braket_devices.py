"""`ancilla` and `slices` keep the rules of Braket's service, and their results are read rightly."""

import re

import pytest
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

import qasmproq
from tests.braket_rules import ON_EVERY_DEVICE, ON_SOME_DEVICE, broken_rules, misplaced_in_boxes
from tests.programs import FIXTURES, code_of, manifest_of

METHODS = ["ancilla", "slices"]
# q is |10+> at each CHECK, and the program's own results are listed beside it.
START = "OPENQASM 3.0;\nqubit[3] q;\n"
PREPARE = "x q[0];\nh q[2];\n"
BOTH = "c[0] = measure q[0];\nc[1] = measure q[1];\n"
PROGRAMS = {
    "no bits": (f"{PREPARE}CHECK", ""),
    "bit by bit": (f"bit[2] c;\n{PREPARE}CHECK\n{BOTH}", "10"),
    "whole register": (f"bit[3] c;\n{PREPARE}CHECK\nh q[2];\nc = measure q;", "100"),
    "arrow": (f"creg c[3];\n{PREPARE}CHECK\nh q[2];\nmeasure q -> c; // read", "100"),
    "broadcast": (f"bit[2] c;\nh q;\nh q[0:1];\nx q[0];\nCHECK\nbarrier q;\nx q;\n{BOTH}", "01"),
    "range": (f"bit[2] c;\n{PREPARE}CHECK\nc[0:1] = measure q[{{1, 0}}];", "01"),
    "from the end": ("bit[2] c;\nx q[-3];\nh q[-1];\nCHECK\nc[-2] = measure q[-3];", "1"),
    "lone bit": (f"bit c;\n{PREPARE}CHECK\nc = measure q[0];", "1"),
    "initialisers": (f'bit[2] d = "11";\n{PREPARE}CHECK\nbit[2] c = measure q[0:1];', "10"),
    "unmeasured bits": (f"bit[4] c;\n{PREPARE}CHECK\nc[2] = measure q[0];", "1"),
    "unused bits": (f"bit[4] c;\n{PREPARE}CHECK", ""),
    "no target": (f"{PREPARE}CHECK\nmeasure q[0];", "1"),
    "two registers": (f"bit a; bit b;\n{PREPARE}CHECK\na = measure q[0]; b = measure q[1];", "10"),
    "measured early": (f"bit[2] c;\nx q[0];\n{BOTH}h q[2];\nCHECK", "10"),
    "one bit twice": (f"bit c;\n{PREPARE}CHECK\nc = measure q[1];\nc = measure q[0];", "1"),
    "library": (f'include "stdgates.inc";\n{PREPARE}cx q[1], q[0];\nsdg q[1];\nCHECK', ""),
    "unrolled": ("for int i in [0:1] { x q[i]; }\nx q[1];\nh q[2];\nCHECK", ""),
}
VERBATIM = """OPENQASM 3.0;
bit[2] c;
#pragma braket verbatim
box {
  FIRST
  prx(pi / 2, pi / 2) $1;
  prx(pi / 2, pi / 2) $2;
  MIDDLE
  cz $1, $2; // entangle
  LAST
}
c[0] = measure $1;
c[1] = measure $2;
"""
IN_THE_BOX = {
    "FIRST": "#pragma proq assert a: $1, $2 in |00>",
    "MIDDLE": "#pragma proq let plus = |+>\n@proq.assert b: $1, $2 in plus * plus",
    "LAST": "#pragma proq assert graph: $1, $2 in |0+> + |1->",
}


def outputs(compiled):
    return [getattr(each, "qasm", each) for each in compiled.slices.values()] or [compiled.qasm]


def counts(qasm, shots=20):
    return dict(LocalSimulator().run(Program(source=qasm), shots=shots).result().measurement_counts)


def verdicts(source, operations=ON_SOME_DEVICE, shots=20, **options):
    compiled = qasmproq.compile(source, target="braket", **options)
    assert not [str(w) for w in compiled.warnings if ": warning: Braket" in str(w)]
    found = {}
    for qasm in outputs(compiled):
        assert broken_rules(qasm, operations) == [], qasm
        report = qasmproq.report(qasm, counts(qasm, shots))
        found |= {finding.name: finding.verdict for finding in report.assertions}
    return found


def warnings_of(source, **options):
    return "\n".join(map(str, qasmproq.compile(source, target="braket", **options).warnings))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("body", "own"), PROGRAMS.values(), ids=PROGRAMS)
def test_the_rules_are_kept_and_the_results_read(body, own, method):
    for ket, verdict in (("10-", "fail"), ("10+", "pass")):
        source = START + body.replace("CHECK", f"#pragma proq assert a: q in |{ket}>") + "\n"
        assert verdicts(source, ON_EVERY_DEVICE, 4, method=method, unroll=True) == {"a": verdict}
    if method == "ancilla":
        qasm = qasmproq.compile(source, target="braket", method=method, unroll=True).qasm
        (register,) = manifest_of(qasm)["registers"]
        assert set(counts(qasm, 4)) == {own + "0" * register["added"]}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["bell", "bell_braket"])
def test_fixtures(name, method):
    assert set(verdicts(FIXTURES / f"{name}.qasm", method=method).values()) == {"pass"}


@pytest.mark.parametrize("method", METHODS)
def test_any_fixture_that_breaks_a_rule_has_a_warning(method):
    for path in sorted(FIXTURES.glob("*.qasm")):
        # These are OpenQASM 2, repeat a check, measure into two registers, or are twins.
        if not re.match("ghz_qasm2|hhl|subroutine|teleportation$|.*buggy", path.stem):
            compiled = qasmproq.compile(path, target="braket", method=method, unroll=True)
            is_broken = any(map(broken_rules, outputs(compiled)))
            assert is_broken == any("warning: Braket" in str(w) for w in compiled.warnings), path


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "lines",
    [
        "qubit q;\nry(2) q;\nrz(3) q;\n#pragma proq assert a: q in |0> + exp(3im)*tan(1)|1>",
        "qubit[3] q;\n#pragma proq assert a: q in span(|000>, |011> + 0.3im*|101>, |110> + |1+1>)",
        "qubit[3] q;\n#pragma proq assert a: q in |000> or |111> with local=2",
        "qubit q;\nh q;\nt q;\n#pragma proq assert a: q in apply(t, |+>)",
        "qubit[2] q;\nh q[0];\ncnot q[0], q[1];\n#pragma proq assert a: q in apply(cx, |+0>)",
    ],
)
def test_checks_call_only_gates_that_every_device_has(lines, method):
    assert verdicts(f"OPENQASM 3.0;\n{lines}\n", ON_EVERY_DEVICE, method=method) == {"a": "pass"}


@pytest.mark.parametrize("method", METHODS)
def test_a_check_sees_the_collapse_of_an_earlier_measurement(method):
    source = (
        f"{START}bit[1] c;\nh q[0];\nc[0] = measure q[0];\n#pragma proq assert a: q[0] in |+>\n"
    )
    assert verdicts(source, shots=60, method=method) == {"a": "fail"}


def test_a_check_on_basis_states_needs_no_copy_of_a_measured_qubit():
    source = f"{START}bit[2] c;\n{PREPARE}{BOTH}#pragma proq assert a: q[0:1] in |10>\n"
    assert verdicts(source, method="ancilla", max_aux=2) == {"a": "pass"}
    assert verdicts(source, method="slices", max_aux=0) == {"a": "pass"}


def test_a_slice_drops_a_request_for_a_result():
    source = f"{START}#pragma braket result probability\n#pragma proq assert a: q in |000>\n"
    assert verdicts(source, method="slices") == {"a": "pass"}


@pytest.mark.parametrize("place", [*IN_THE_BOX, "all"])
@pytest.mark.parametrize("method", ["inplace", *METHODS])
def test_a_verbatim_box_holds_only_native_gates(place, method):
    source = VERBATIM
    for mark, directive in IN_THE_BOX.items():
        source = source.replace(mark, directive if place in (mark, "all") else "")
    aux = [f"${number}" for number in range(3, 9)]
    if method == "inplace":
        qasm = qasmproq.compile(source).qasm
        assert misplaced_in_boxes(qasm) == []
        assert qasmproq.report(qasm, counts(qasm)).verdict == "pass"
    else:
        assert set(verdicts(source, method=method, aux=aux).values()) == {"pass"}


def test_a_program_with_a_verbatim_box_can_abort_on_the_simulator():
    source = re.sub("FIRST|LAST", "", VERBATIM).replace("MIDDLE", IN_THE_BOX["MIDDLE"])
    qasm = qasmproq.compile(source, on_fail="abort").qasm
    assert qasmproq.report(qasm, counts(qasm)).verdict == "pass"


@pytest.mark.parametrize("method", METHODS)
def test_a_check_in_native_gates_stays_in_the_one_box(method):
    source = "OPENQASM 3.0;\n#pragma braket verbatim\nbox {\ngpi2(pi / 2) $0;\n"
    source += "#pragma proq assert a: $0 in |+>\ngpi(0) $0;\n}\n"
    options = {"method": method, "basis": "gpi,gpi2,zz", "aux": ["$1"]}
    assert verdicts(source, operations=(), **options) == {"a": "pass"}
    assert code_of(outputs(qasmproq.compile(source, **options))[0]).count("box {") == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("qubit[2] r;", "one qubit register"),
        ("x $1;", "no mix of physical and declared"),
        ("reset q[1];", "no `reset`"),
        ("U(0, 0, 0) q[1];", "no gate `U`"),
        ("cx q[1], q[2];", "call it `cnot`"),
        ("ctrl @ x q[1], q[2];", "no `ctrl`"),
        ("for int i in [1:2] { z q[i]; }", "--unroll"),
        ("box { z q[1]; }", "only verbatim boxes"),
        ("c[0] = measure q[1]; z q[1];", "line 4 measures q[1]"),
        ("c[0] = measure q[1]; if (c[0] == 1) { z q[2]; }", "only for final measurements"),
        ("let r = q[1:2];", "no range"),
    ],
)
def test_the_programs_own_text_gets_a_warning_at_its_line(line, cause, method):
    source = f"{START}bit[1] c;\n{line}\n#pragma proq assert a: q[0] in |0>\n"
    compiled = qasmproq.compile(source, target="braket", method=method)
    assert any(":4:" in str(w) and cause in str(w) for w in compiled.warnings), compiled.warnings
    assert all(map(broken_rules, outputs(compiled)))


def test_an_index_that_may_count_from_the_end_keeps_its_qubit():
    source = f"{START}for int i in [0:0] {{ x q[i - 1]; }}\n#pragma proq assert a: q in |001>\n"
    assert "aux qubits cannot join" in warnings_of(source, method="ancilla")
    qasm = qasmproq.compile(source, target="braket", method="ancilla").qasm
    assert "qubit[3] q;" in code_of(qasm)


@pytest.mark.parametrize("method", METHODS)
def test_a_check_in_a_branch_adds_no_reset(method):
    body = "bit[1] c;\nh q[0];\nc[0] = measure q[0];\nif (c[0] == 1) {\nx q[1];\nCHECK\n}\n"
    for ket, verdict in (("1", "pass"), ("0", "fail")):
        source = START + body.replace("CHECK", f"#pragma proq assert a: q[1] in |{ket}>")
        (qasm,) = outputs(qasmproq.compile(source, target="braket", method=method))
        assert broken_rules(qasm) == ["a statement of kind BranchingStatement"]
        assert "reset" not in code_of(qasm)
        assert qasmproq.report(qasm, counts(qasm, 40)).verdict == verdict


def test_a_measurement_that_no_qubit_is_left_to_copy_gets_a_warning():
    source = "OPENQASM 3.0;\nbit c;\nh $0;\nc = measure $0;\n#pragma proq assert a: $0 in |+>\n"
    assert "1 aux qubits with --aux" in warnings_of(source, method="slices")


def test_inplace_says_that_it_suits_only_simulators():
    assert "suits only simulators" in warnings_of(FIXTURES / "bell_braket.qasm")
