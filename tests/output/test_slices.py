import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, HEADER, code_of, errors_of, manifest_of, program
from tests.toolchains import run_on


def accepts(rule, bits):
    """The manifest's rule, read as docs/output.md describes it."""
    chosen = [bits[position] for position in rule["bits"]]
    parts = [accepts(part, bits) for part in rule["parts"]]
    number = int("0" + "".join(map(str, chosen)), 2)
    return {
        "below": number < rule["value"],
        "equal": number == rule["value"],
        "weight": sum(chosen) == rule["value"],
        "all": all(parts),
        "not": not any(parts),
    }[rule["kind"]]


def failure_rate(qasm, toolchain="qiskit", shots=400):
    (check,) = manifest_of(qasm)["assertions"][0]["checks"]
    (flags,) = check["flags"]
    readings = (s[flags["register"]][flags["first"] :] for s in run_on(toolchain, qasm, shots))
    return sum(not accepts(check["accept"], bits) for bits in readings) / shots


@pytest.mark.parametrize("name", ["shor", "aux_qubit", "intersection", "bell_braket"])
def test_each_slice_ends_with_its_measurement_and_has_no_aux(name):
    slices = qasmproq.compile(FIXTURES / f"{name}.qasm", method="slices").slices
    assert slices
    for qasm in slices.values():
        measures = ["measure" in line for line in code_of(qasm)]
        assert measures[-1]
        assert measures == sorted(measures)
        assert "proq_aux" not in qasm
        assert failure_rate(qasm, "braket" if "braket" in name else "qiskit") == 0


def test_the_buggy_twin_fails_from_the_right_slice_on():
    slices = qasmproq.compile(FIXTURES / "shor_buggy.qasm", method="slices").slices
    rates = [failure_rate(slices[name]) for name in ("A0", "A1", "A2")]
    assert rates == [0, 0, pytest.approx(0.75, abs=0.07)]


@pytest.mark.parametrize(
    "body", ["{\n#pragma proq assert a: q[0] in |1>\nx q;\n}", "@proq.assert a: q[0] in |1>\nx q;"]
)
def test_a_slice_in_a_branch_records_that_it_ran(body):
    source = program(f"bit[1] c;\nh q[0];\nc[0] = measure q[0];\nif (c[0]) {body}\nx q;")
    qasm = qasmproq.compile(source, method="slices").slices["a"]
    assert "x q;" not in qasm
    assert {(*s["c"], *s["proqran_a"]) for s in run_on("qiskit", qasm, 50)} == {(0, 0), (1, 1)}


def test_a_slice_in_an_included_file_cuts_both_files(tmp_path):
    (tmp_path / "part.inc").write_text("x q;\n#pragma proq assert a: q in |1>\ny q;\n")
    (tmp_path / "in.qasm").write_text(f'{HEADER}qubit q;\ninclude "part.inc";\nz q;\n')
    qasm = qasmproq.compile(tmp_path / "in.qasm", method="slices").slices["a"]
    assert not {"y q;", "z q;"} & set(code_of(qasm))
    assert failure_rate(qasm) == 0


def test_a_loop_needs_unrolling_and_then_gives_a_slice_an_iteration():
    loop = program("for int i in [0:1] {\nx q[0];\n#pragma proq assert a: q[0] in |1>\n}")
    assert "--unroll" in errors_of(loop, method="slices")
    slices = qasmproq.compile(loop, method="slices", unroll=True).slices
    assert {name: failure_rate(qasm) for name, qasm in slices.items()} == {"a": 0, "a.2": 1}


def test_the_folder_holds_the_current_slices_and_the_users_own_files(tmp_path):
    command = [str(FIXTURES / "shor.qasm"), "--method", "slices"]
    assert main(command) == 2
    folder = tmp_path / "slices"
    assert main([*command, "-o", str(folder)]) == 0
    (folder / "mine.qasm").write_text("qubit q;")
    assert main([*command, "-o", str(folder), "--skip", "A1,A2"]) == 0
    assert {path.stem for path in folder.iterdir()} == {"A0", "A3", "mine"}


ALWAYS = "#pragma proq assert always: q in any(3)"
REAL = "#pragma proq assert real: q[0] in |0>"
WITH_NO_CHECK = {
    "alone": ALWAYS,
    "first": f"{ALWAYS}\n{REAL}",
    "last": f"{REAL}\nh q;\n{ALWAYS}",
    "in a loop": f"{REAL}\nfor int i in [0:2] {{\n{ALWAYS}\nh q;\n}}",
    "in a subroutine": f"def f(qubit a) {{\n#pragma proq assert a in any(1)\n}}\nf(q[0]);\n{REAL}",
}


@pytest.mark.parametrize("body", WITH_NO_CHECK.values(), ids=WITH_NO_CHECK)
@pytest.mark.parametrize("how", [{}, {"exact": True}, {"noise": "1q=0.001"}], ids=str)
def test_run_reports_an_assertion_that_every_state_satisfies(body, how):
    def findings(method):
        report = qasmproq.run(program(body), method=method, seed=1, **how)
        return (
            report.verdict,
            report.shots,
            [(f.name, f.verdict, f.notes) for f in report.assertions],
        )

    assert findings("slices") == findings("inplace")
    assert findings("slices")[0] == "pass"


@pytest.mark.parametrize("case", ["first", "last", "in a loop"])
def test_a_slice_with_no_check_needs_no_results(case, tmp_path):
    source, folder = tmp_path / "in.qasm", tmp_path / "slices"
    source.write_text(program(WITH_NO_CHECK[case]))
    assert main([str(source), "--method", "slices", "-o", str(folder)]) == 0
    report = qasmproq.report(folder, {"real": {"0": 100}})
    in_order = [assertion.name for assertion in qasmproq.compile(source).assertions]
    assert [(f.name, f.verdict) for f in report.assertions] == [(name, "pass") for name in in_order]


@pytest.mark.parametrize("toolchain", ["qiskit", "braket"])
def test_a_slice_with_no_check_runs_like_any_other(toolchain):
    source = f"OPENQASM 3.0;\nqubit[3] q;\nU(1, 0, 0) q[0];\n{ALWAYS}\n"
    compiled = qasmproq.compile(source, method="slices", target=toolchain)
    assert failure_rate(compiled.slices["always"], toolchain) == 0
    assert compiled.assertions == qasmproq.compile(source, target=toolchain).assertions
    assert qasmproq.report(compiled, {"always": {"0": 60, "1": 40}}).verdict == "pass"


def test_a_slice_with_no_check_gets_no_barrier():
    compiled = qasmproq.compile(program(ALWAYS), method="slices", target="cirq", barriers=True)
    assert "barrier" not in compiled.slices["always"]
