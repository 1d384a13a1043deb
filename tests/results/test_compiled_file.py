import pytest

import qasmproq
from qasmproq.diagnostics import SourceFile
from qasmproq.results.compiled_file import open_compiled
from tests.programs import FIXTURES


def opened(text):
    return open_compiled(SourceFile("out.qasm", text))


@pytest.mark.parametrize("options", [{}, {"unroll": True}, {"on_fail": "abort"}], ids=str)
@pytest.mark.parametrize("name", ["hhl.qasm", "subroutine.qasm"])
def test_the_source_can_be_read_back_from_the_output_alone(name, options):
    lines = opened(qasmproq.compile(FIXTURES / name, **options).qasm).source_lines()
    assert lines == {name: (FIXTURES / name).read_text().splitlines()}


def test_unknown_keys_are_passed_over():
    qasm = qasmproq.compile(FIXTURES / "bell.qasm").qasm
    later = qasm.replace('"line":', '"colour": "red", "line":')
    assert opened(later).manifest == opened(qasm).manifest


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("// proq-manifest", "//", "has no manifest"),
        ('"format": 1', '"format": 99', "upgrade"),
        ("// proq-manifest ]}", "", "damaged"),
        ('"count": 2', '"count": 3', "damaged"),
        ('"stage": 0', '"stage": "0"', "damaged"),
        ('"register": "proq_bell"', '"register": "other"', "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(old, new, cause):
    with pytest.raises(qasmproq.ProqError, match=cause):
        opened(qasmproq.compile(FIXTURES / "bell.qasm").qasm.replace(old, new))
