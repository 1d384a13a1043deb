"""Whatever looks like a directive is compiled or reported."""

import pytest

import qasmproq
from tests.programs import errors_of, program

ASSERT = "assert a: q in |111>"
PRAGMA = f"#pragma proq {ASSERT}"


@pytest.mark.parametrize(
    "body",
    [
        f"x q;{PRAGMA}",
        f"/* why\n*/ {PRAGMA}",
        f"x q; // why\r{PRAGMA}",
        f"// why \\\n{PRAGMA}",
        f"#pragma vendor /*\n{PRAGMA}\n// */",
        f"#pragma{' ' * 2000}proq {ASSERT}",
        f"if (true) x q; {PRAGMA}",
        f"if (true) x q; else @proq.{ASSERT}\nx q;",
        f"switch (1) {{ case 1 {{ {PRAGMA}\n}} }}",
        f"cal {{ // /*\n}}\n{PRAGMA}\ncal {{ /* a */ }}",
        *(f"x q;{space}{PRAGMA}" for space in "\v\f\x85\u2028\u3000\u200e\ufeff"),
    ],
    ids=lambda body: body[:40],
)
def test_compiled(body):
    compiled = qasmproq.compile(program(body))
    assert [assertion.name for assertion in compiled.assertions] == ["a"]
    for qasm in (compiled.qasm, qasmproq.compile(program(body), strip=True).qasm):
        assert qasm.replace("\r", "").replace("\n", "").isprintable()


@pytest.mark.parametrize("strip", [False, True])
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f"#pragma vendor {PRAGMA}", "a line of its own"),
        (f"#pragma vendor; pragma proq {ASSERT}", "a line of its own"),
        (f"#pragma vendor\u2028{PRAGMA}", "a line of its own"),
        (f"@vendor.note @proq.{ASSERT}\nx q;", "a line of its own"),
        *((f"// why{end}  {PRAGMA}", "no line end") for end in "\v\f\x1e\x85\u2028\u2029"),
        (f"#pragma proq let b = |0> // why\u2028{PRAGMA}", "no line end"),
        (f"#pragma ｐｒｏｑ {ASSERT}", "U+FF50"),
        (f"#pragma рrоq {ASSERT}", "U+0440"),
        (f"#pragma pr\xadoq {ASSERT}", "U+00AD"),
        (f"@𝐩𝐫𝐨𝐪.{ASSERT}\nx q;", "U+1D429"),
        (f"＠proq.{ASSERT}\nx q;", "U+FF20"),
        (f"#pragma pr\u200boq {ASSERT}", "expected `proq`"),
        (f"#pragma pro q {ASSERT}", "expected `proq`"),
        (f"#pragma qasm-proq {ASSERT}", "expected `proq`"),
        (f"#pragma qasmprog {ASSERT}", "expected `proq`"),
        ("#pragma proqasert q in ghz(3)", "expected `proq`"),
        ("#pragma proc a: q in |111>", "expected `proq`"),
        ("#pragma assert q == |111>", "expected `proq`"),
        (f"#pragma assert {'q[0], ' * 30}q in ghz(3)", "expected `proq`"),
        ("#pragma let b = |0>", "expected `proq`"),
        ("@expect uniform(q)\nx q;", "expected `proq`"),
        (f"#pragma proq \\\n{ASSERT}", "found `\\`"),
        (f"#pragma \\\nproq {ASSERT}", "syntax error"),
        (f"{PRAGMA} \\\nor |000>", "ends with its line"),
        (f"{PRAGMA}\nor |000>", "syntax error"),
        (f"{PRAGMA}; x q;", "takes its whole line"),
        (f"for int i in [0:1] {PRAGMA}\nx q;", "put braces"),
        (f"switch (1) {{ case 1 {{ }}\n@proq.{ASSERT}\ncase 2 {{ }} }}", "braces of a case"),
        (f"delay[durationof({{\n@porq.{ASSERT}\nx q; }})] q;", "between statements"),
    ],
    ids=lambda text: text[:40],
)
def test_refused(body, cause, strip):
    assert cause in errors_of(program(body), strip=strip)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f"cal {{\n{PRAGMA}\n}}", "a `cal` holds it"),
        (f"defcal x $0 {{ @proq.{ASSERT}\n}}", "a `defcal` holds it"),
        ('include "checks.qasm";', "checks.qasm was not found"),
    ],
)
def test_passed_on_with_a_word(body, cause):
    compiled = qasmproq.compile(program(body))
    assert compiled.qasm == program(body)
    assert cause in "".join(compiled.warnings)


def test_an_included_file_is_searched_too(tmp_path):
    (tmp_path / "lib.inc").write_text(f"#pragma vendor {PRAGMA}", encoding="utf-16")
    assert "lib.inc:1:16:" in errors_of(program('include "lib.inc";'), include_paths=[tmp_path])


@pytest.mark.parametrize(
    "body",
    [
        f"// {PRAGMA}",
        f"/* off\u2028{PRAGMA} */",
        f"#pragma vendor // {PRAGMA}",
        f'#pragma vendor "{PRAGMA}"',
        "#pragma braket result expectation z(q[0]) @ z(q[1])",
        "#pragma qiskit assert ready",
        "#pragma user alice@example.org",
        "@bind proq_a\nx q;",
        "delay[durationof({\n@vendor.note\nx q; })] q;",
        'include "qdk.inc";',
    ],
)
def test_other_text_is_left_in_peace(body):
    compiled = qasmproq.compile(program(body))
    assert (compiled.qasm, compiled.warnings) == (program(body), ())
