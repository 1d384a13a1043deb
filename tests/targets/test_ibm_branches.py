"""IBM's devices run no nested `if`, and no measurement or reset under one."""

import pytest

import qasmproq
from tests.programs import HEADER, program
from tests.toolchains import failed_assertions, load_with_qiskit, run_on

# Half the shots take the branch. q[1] is |+> in the others, which a stray measurement would spoil.
START = "bit[2] c;\nh q[0];\nh q[1];\nc[0] = measure q[0];\n"
BRANCHES = {
    "if": "if (c[0]) {\nz q[1];\nCHECK\nz q[1];\n}",
    "else": "if (c[0]) { x q[2]; } else {\nz q[1];\nCHECK\nz q[1];\n}",
    "register": "if (c == 1) {\nz q[1];\n#pragma proq assert q[2] in |0>\nCHECK\nz q[1];\n}",
    "no braces": "if (c[0]) z q[1];\nif (c[0])\n@proq.assert a: q[1] in KET\nz q[1];",
}
END = "\nh q[1];\nc[1] = measure q[1];\n#pragma proq assert last: q[1] in |0>"
TWO_CHECKS = """bit[3] c;
h q[0];
SLIP
#pragma proq assert a: q[0] in |+>
cx q[0], q[1];
#pragma proq assert b: q[0:1] in |00> + |11>
x q[2];
c[2] = measure q[2];
if (c[2]) x q[2];
reset q[0:1];
x q;
c = measure q;"""


def broken_rules(qasm):
    def inside(circuit, depth):
        for operation in (instruction.operation for instruction in circuit.data):
            if depth and operation.name in ("measure", "reset", "if_else"):
                yield operation.name
            for block in getattr(operation, "blocks", ()):
                yield from inside(block, depth + 1)

    return set(inside(load_with_qiskit(qasm), 0))


def compiled(source, **options):
    return qasmproq.compile(source, target="qiskit", **options)


def in_a_branch(branch, ket):
    body = branch.replace("CHECK", "#pragma proq assert a: q[1] in KET").replace("KET", ket)
    return program(START + body + END)


def on_physical_qubits(source):
    source = source.replace("qubit[3] q;\n", "")
    return source.replace("q[0]", "$0").replace("q[1]", "$1").replace("q[2]", "$2")


def finding(qasm, name="a"):
    shots = run_on("qiskit", qasm, 60)
    keys = [" ".join("".join(map(str, bits[::-1])) for bits in [*s.values()][::-1]) for s in shots]
    report = qasmproq.report(qasm, {key: keys.count(key) for key in keys})
    return next(each for each in report.assertions if each.name == name)


@pytest.mark.parametrize("branch", BRANCHES.values(), ids=BRANCHES)
@pytest.mark.parametrize("method", ["inplace", "slices"])
def test_a_check_in_a_branch_is_measured_after_it(branch, method):
    for ket, verdict in (("|+>", "fail"), ("|->", "pass")):
        result = compiled(in_a_branch(branch, ket), method=method)
        qasm = result.slices["a"] if method == "slices" else result.qasm
        assert not result.warnings
        assert not broken_rules(qasm)
        found = finding(qasm)
        assert found.verdict == verdict
        assert 10 < found.reached < 50
    if method != "slices":
        assert finding(qasm, "last").verdict == "pass"


def test_a_slice_on_physical_qubits_needs_no_aux_qubit():
    result = compiled(on_physical_qubits(in_a_branch(BRANCHES["else"], "|->")), method="slices")
    assert not broken_rules(result.slices["a"])
    assert finding(result.slices["a"]).verdict == "pass"


def test_a_slice_is_right_if_the_branch_changes_its_own_condition():
    source = in_a_branch("if (c[0]) {\nc[0] = measure q[2];\nCHECK\n}", "|+>")
    assert 10 < finding(compiled(source, method="slices").slices["a"]).reached < 50


def test_without_aux_qubits_a_check_stays_in_its_branch_with_a_warning():
    source = on_physical_qubits(in_a_branch(BRANCHES["if"], "|->"))
    result = compiled(source)
    (warning,) = map(str, result.warnings)
    assert ":9:" in warning
    assert "no measurement or reset under an `if`" in warning
    assert "--aux" in warning
    assert finding(result.qasm).verdict == "pass"
    assert not broken_rules(compiled(source, aux=["$3", "$4"]).qasm)


@pytest.mark.parametrize("max_aux", [None, 2])
@pytest.mark.parametrize(("slip", "failed", "bits"), [("", set(), 1), ("z q[0];", {"a"}, 0)])
def test_an_abort_is_flat_and_measures_nothing_after_a_failure(slip, failed, bits, max_aux):
    result = compiled(program(TWO_CHECKS.replace("SLIP", slip)), on_fail="abort", max_aux=max_aux)
    assert not result.warnings
    assert not broken_rules(result.qasm)
    for shot in run_on("qiskit", result.qasm, 20):
        assert failed_assertions(result.qasm, shot) == failed
        assert shot["c"] == [bits] * 3


def test_an_abort_stays_flat_and_gives_each_of_many_assertions_its_own_register():
    checks = "".join(f"#pragma proq assert a{n}: q in |000>\n" for n in range(12))
    qasm = compiled(program(checks), on_fail="abort").qasm
    assert not broken_rules(qasm)
    assert all(f"bit[3] proq_a{n};" in qasm for n in range(12))


def test_an_abort_without_aux_qubits_still_works_and_warns():
    source = program(TWO_CHECKS.replace("SLIP", "z q[0];"))
    result = compiled(source, on_fail="abort", max_aux=0)
    (warning,) = result.warnings
    assert "under an `if`" in warning and "raise --max-aux" in warning
    assert all(shot["c"] == [0] * 3 for shot in run_on("qiskit", result.qasm, 10))


@pytest.mark.parametrize(
    ("body", "options", "cause"),
    [
        ("if (c[0]) { reset q[1]; }\nCHECK", {}, "no measurement or reset under an `if`"),
        ("if (c[0]) { if (c[1]) x q[1]; }\nCHECK", {}, "no `if` inside another"),
        ("for int i in [0:1] {\nCHECK\n}", {}, "--unroll"),
        ("if (c[0]) {\nCHECK\n}", {"on_fail": "abort"}, "use --on-fail flag"),
    ],
)
def test_what_cannot_be_rewritten_compiles_with_a_warning(body, options, cause):
    source = f"{HEADER}qubit[3] q;\nbit[2] c;\n{body}\n"
    result = compiled(source.replace("CHECK", "#pragma proq assert q[0] in |0>"), **options)
    assert broken_rules(result.qasm)
    assert any("IBM's devices" in str(w) and cause in str(w) for w in result.warnings)
