import pytest

from qasmproq.diagnostics import ProqError
from tests.language.directives import parse


@pytest.mark.parametrize("head", ["#pragma proq ", "# PRAGMA\xa0Proq ", "pragma proq.", "@proq."])
def test_parts_of_an_assertion(head):
    body = "Assert é: q[0:2], q[{0, 4}], $5 in |0> with eps=.5, order=little"
    assertion = parse(f"{head}{body}; /* a */ // b")
    assert (assertion.span.text, assertion.name.text) == (body, "é")
    assert [operand.text for operand in assertion.operands] == ["q[0:2]", "q[{0, 4}]", "$5"]
    assert assertion.eps.value == 0.5 and assertion.little_endian


@pytest.mark.parametrize(
    "head", ["#pragma porq assert", "#pragma proq asert", "#proq assert", "@proq assert"]
)
def test_near_misses(head):
    with pytest.raises(ProqError, match="did you mean"):
        parse(f"{head} q in |0>")


@pytest.mark.parametrize("rest", ["; h q;", " /* open", " eps=0.1", " with eps=0, eps=0", ")"])
def test_nothing_else_may_follow(rest):
    with pytest.raises(ProqError):
        parse(f"#pragma proq assert q in |0>{rest}")
