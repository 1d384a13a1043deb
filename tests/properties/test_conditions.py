"""Random conditions, judged by plain integers and by Qiskit's reading of the printed check."""

import itertools
import random
import re
from collections import Counter

import numpy as np
import pytest

import qasmproq
from tests.oracle import assert_equal_up_to_phase, passing_branch
from tests.programs import HEADER, errors_of, manifest_of
from tests.properties.random_conditions import Generator, truth
from tests.properties.seeds import for_seeds


def source_of(widths, condition):
    declarations = "".join(f"qubit[{width}] {name};\n" for name, width in widths.items())
    return f"{HEADER}{declarations}#pragma proq assert it: {condition.text}\n"


def basis_states(widths):
    """As values of the registers. The first qubit declared is an index's most significant bit."""
    for bits in itertools.product((0, 1), repeat=sum(widths.values())):
        rest = iter(bits)
        yield {name: sum(next(rest) << at for at in range(n)) for name, n in widths.items()}


@for_seeds(20)
def test_the_check_projects_on_the_solutions(seed):
    rng = random.Random(seed)
    widths = {name: rng.randint(1, 3) for name in rng.sample(["a", "r", "l"], rng.randint(2, 3))}
    condition = Generator(rng, widths).condition()
    source = source_of(widths, condition)
    truths = [truth(condition, registers) for registers in basis_states(widths)]
    if None in truths:
        assert "divides by zero" in errors_of(source)
    elif not any(truths):
        assert "never true" in errors_of(source)
    else:
        # Measuring its own qubits keeps at most half of the space.
        least_aux = int(2 * sum(truths) > len(truths))
        compiled = qasmproq.compile(source, max_aux=rng.choice([None, None, least_aux, 3]))
        assert any("always true" in warning for warning in compiled.warnings) == all(truths)
        vectors = np.exp(2j * np.pi * np.random.default_rng(seed).random((len(truths), 2)))
        vectors /= len(truths) ** 0.5
        passing = passing_branch(compiled.qasm, vectors)
        assert_equal_up_to_phase(passing, vectors * np.array(truths)[:, None])


def near_values(rng, widths):
    """Equalities and carries need values that are small, extreme or close to one another."""
    common = rng.getrandbits(max(widths.values()))
    choices = [
        0,
        1,
        2,
        -1,
        common,
        common,
        common + 1,
        common >> 1,
        2 * common,
        rng.getrandbits(40),
    ]
    return {name: rng.choice(choices) % (1 << width) for name, width in widths.items()}


@for_seeds(10)
def test_a_wide_slice_accepts_the_solutions(seed):
    rng = random.Random(seed)
    widths = dict.fromkeys(["a", "b"], rng.randint(17, 24))
    condition = Generator(rng, widths, is_structured=True).condition(depth=1)
    states = [near_values(rng, widths) for _ in range(60)]
    wrong = [state for state in states if not truth(condition, state)]
    try:
        compiled = qasmproq.compile(source_of(widths, condition), method="slices")
    except qasmproq.ProqError as failure:
        if "too many ways" in str(failure):
            pytest.skip("slices that are far apart make too large a diagram")
        assert "never true" in str(failure) and wrong == states
        return
    qasm = compiled.slices["it"]
    if "operands" not in manifest_of(qasm)["assertions"][0]:
        assert not wrong
        return
    readings = re.findall(r"proq_it\[\d+\] = measure (\w)\[(\d+)\];", qasm)
    keys = (
        "".join(str(state[name] >> int(digit) & 1) for name, digit in reversed(readings))
        for state in states
    )
    [finding] = qasmproq.report(compiled, {"it": Counter(keys)}).assertions
    assert finding.failures == len(wrong)
