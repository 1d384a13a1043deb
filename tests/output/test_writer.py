import numpy as np
import openqasm3
import pytest

import qasmproq
from tests.oracle import assert_measures
from tests.programs import (
    CORPUS,
    FIXTURES,
    HEADER,
    code_of,
    compiled,
    manifest_of,
    needs_corpus,
    program,
    raised,
    shots_on_aer,
)

CHECK = "#pragma proq assert a: q[0] in |0>"


@pytest.mark.parametrize("expected", sorted(FIXTURES.glob("expected/*")), ids=lambda p: p.name)
def test_golden_files(expected):
    assert qasmproq.compile(FIXTURES / expected.name).qasm == expected.read_text()


@pytest.mark.parametrize(
    "body",
    [
        f"if (c) {{\n{CHECK}\n}}",
        f"if (c) x q; else {{ {CHECK}\n}}",
        "if (c) @proq.assert a: q[0] in |0>\n x q; else y q;",
        "if (c) x q; else if (c)\n@other\n@proq.assert a: q[0] in |0>\n x q;",
        "for int i in [0:1] while (c)\n@proq.assert a: q[i] in |0>\n x q;",
        f"switch (k) {{ case 1 {{\n{CHECK}\n}} default {{ }} }}",
        f"box {{\n{CHECK}\n}}",
        f"x q; {CHECK} // on the same line",
    ],
)
def test_an_assertion_may_stand_wherever_a_statement_may(body):
    qasm = compiled(f"bit c; int k;\n{body}")
    assert "proq_a[0] = measure" in qasm
    # Nothing has leaked out of its block: only declarations have joined the top level.
    stripped = openqasm3.parse(compiled(f"bit c; int k;\n{body}", strip=True)).statements
    added = len(openqasm3.parse(qasm).statements) - len(stripped)
    assert added == qasm.count("bit[1] proq") + body.startswith("x q")


def test_another_tools_annotation_stays_on_its_statement():
    qasm = compiled("@other note\n@proq.assert a: q[0] in |0>\nx q;")
    assert code_of(qasm)[-3:] == ["proq_a[0] = measure q[0];", "@other note", "x q;"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_users_text_and_line_ends_are_kept(newline):
    source = program(f"x   q; /* one */\n\t{CHECK}\n#pragma other\n// two").replace("\n", newline)
    qasm = qasmproq.compile(source).qasm
    assert not set("\r\n") & set(qasm.replace(newline, ""))
    kept = [line for line in qasm.split(newline) if line and "proq_" not in line]
    assert kept[:7] == [*source.split(newline)[:4], "\t// assert a: q[0] in |0>", *kept[5:7]]
    assert kept[5:7] == ["#pragma other", "// two"]
    assert qasmproq.compile(source, strip=True).qasm == source.replace(f"\t{CHECK}{newline}", "")


def test_declarations_follow_the_programs_own():
    qasm = compiled(
        "qubit r;\nbit[2] c; // mine\nx r;\n#pragma proq assert a: q in not |000>\nbit d;"
    )
    assert qasm.splitlines()[4:7] == ["bit[2] c; // mine", "qubit[1] proq_aux;", "bit[1] proq_a;"]
    assert [r["name"] for r in manifest_of(qasm)["registers"]] == ["c", "proq_a", "d"]


def test_a_name_clash_is_avoided_with_a_warning():
    result = qasmproq.compile(program(f"bit proq_a;\n{CHECK}"))
    assert "proq_a_2[0] = measure q[0];" in result.qasm
    assert "<source>:4:5: warning: the name `proq_a` is in use" in result.warnings[0]


@pytest.mark.parametrize("prelude", ["", "gate h a { U(1, 2, 3) a; }", "bit x; bit cx;"])
def test_a_program_without_the_standard_gates(prelude):
    source = f"OPENQASM 3.0;\n{prelude}\nqubit[2] q;\n#pragma proq assert q in |01> + im*|10>\n"
    vector = np.array([0, 1, 1j, 0]) / np.sqrt(2)
    assert_measures(qasmproq.compile(source).qasm, np.outer(vector, vector.conj()))


def test_code_outside_loops_gets_no_if():
    assert (
        compiled(f"bit c;\n{CHECK}\nif (c) {{\n#pragma proq assert q in |000>\n}}").count("if (")
        == 1
    )


def test_a_later_iteration_never_clears_a_flag():
    qasm = compiled(f"for int i in [0:1] {{\nx q[0];\n{CHECK}\n}}")
    assert all(raised(shot) == {"a"} for shot in shots_on_aer(qasm))


@pytest.mark.parametrize("bystanders", [0, 10])
def test_the_first_failure_in_time_is_the_one_flagged(bystanders):
    others = "#pragma proq assert q[2] in |0>\n" * bystanders
    loop = f"{CHECK}\n{others}x q[0];\nx q[1];\n#pragma proq assert b: q[1] in |0>"
    for shot in shots_on_aer(compiled(f"for int i in [0:2] {{\n{loop}\n}}")):
        assert raised(shot) - {"a_loop"} == {"b"}


def test_a_skipped_check_is_told_from_a_passed_one():
    branch = "if (c[0]) {\n#pragma proq assert a: q[1] in |1>\n}"
    body = f"bit[1] c;\nh q[1];\nc[0] = measure q[1];\n{branch}"
    shots = shots_on_aer(compiled(body + "\n#pragma proq assert b: q[0] in |0>"))
    assert {(shot["c"], shot["proqran_a"]) for shot in shots} == {(0, 0), (1, 1)}
    assert not any(map(raised, shots))


def test_a_check_after_an_end_may_be_skipped():
    assert "proqran_a" in compiled(f"bit c;\nif (c) end;\n{CHECK}")


def test_a_wide_check_in_a_loop_compares_only_registers_that_qdk_can():
    qasm = compiled("for int i in [0:1] {\n#pragma proq assert a: q in |0>^70\n}", qubits=70)
    assert {"bit[63] proq_a;", "bit[7] proq_a_part2;"} <= set(code_of(qasm))


def test_source_text_cannot_leave_its_comment():
    source = f"{HEADER}qubit θ;\n#pragma proq assert é: θ in /* \u2028 \x0b x θ; */ |0⟩\n"
    qasm = qasmproq.compile(source).qasm
    assert code_of(qasm)[3:] == ["bit[1] proq_u00e9;", "proq_u00e9[0] = measure θ;"]
    assert manifest_of(qasm)["assertions"][0]["name"] == "é"


@needs_corpus
def test_the_specifications_fourier_transform_with_an_assertion():
    text = (CORPUS / "openqasm-examples" / "qft.qasm").read_text()
    factors = " * ".join(f"(|0> + exp(2*pi*im*{turn})*|1>)" for turn in ("5/8", "1/4", "1/2", "0"))
    source = text.replace("c = measure q;", f"#pragma proq assert q in {factors}\nc = measure q;")
    assert not any(map(raised, shots_on_aer(qasmproq.compile(source).qasm, 2000)))
