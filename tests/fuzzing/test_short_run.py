import pytest

import qasmproq
from tests.fuzzing.mutations import DECLARED, DIRECTIVES, SURROUNDINGS
from tests.fuzzing.targets import TARGETS, is_accepted


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_is_accepted_or_refused(target):
    rounds = 80 if target == "meaning" else 300
    accepted = [is_accepted(target, f"0.{number}") for number in range(rounds)]
    assert 0.05 < sum(accepted) / rounds < 0.95


@pytest.mark.parametrize("number", range(len(DIRECTIVES)))
def test_the_programs_are_valid_before_the_damage(number):
    body = SURROUNDINGS[number % len(SURROUNDINGS)].format(DIRECTIVES[number])
    compiled = qasmproq.compile(DECLARED + body)
    assert compiled.assertions or "expect" in body
