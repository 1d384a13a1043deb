"""The table of types in the manual is right."""

import re

import pytest

from qasmproq.program.evaluation import evaluate
from qasmproq.program.values import number
from tests.program.reading import expression, loaded
from tests.programs import ROOT

ROWS = re.findall(r"(?m)^\| `(.+?)` \| (\S+) \| ", (ROOT / "docs/openqasm.md").read_text())


@pytest.mark.parametrize(("text", "value"), ROWS)
def test_the_example_has_its_value(text, value):
    assert str(number(evaluate(expression(text, loaded("").body.end), {}))).lower() == value
