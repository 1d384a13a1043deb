import pytest

from qasmproq.passes.circuit import Measure, cost_of
from qasmproq.passes.deferral import defer_measurements
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Dicke, Image, Weight
from tests.passes.circuit_oracle import assert_projects
from tests.passes.predicates import (
    ONE,
    PLUS,
    ZERO,
    dense,
    ghz,
    negated,
    product,
    program_gate,
    random_stabilizer,
    sparse,
    stabilizer,
    w,
)

FIVE_QUBIT_CODE = stabilizer("+XZZX_", "+_XZZX", "+X_XZZ", "+ZX_XZ")
HAMMING = ["+___XXXX", "+_XX__XX", "+X_X_X_X"]
STEANE_CODE = stabilizer(*HAMMING, *(row.replace("X", "Z") for row in HAMMING))


def deferred(*forms, **options):
    circuit = defer_measurements(build_check(product(*forms), Options(deferred=True, **options)))
    final = circuit.operations[-cost_of(circuit).measurements :]
    assert all(isinstance(step, Measure) and step.qubit >= circuit.width for step in final)
    assert len(set(final)) == len(final)
    assert_projects(circuit, basis_of(product(*forms)))
    return circuit


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    "forms",
    [[dense(3, rank)] for rank in range(1, 8)]
    + [[random_stabilizer(5, count, count)] for count in range(1, 6)]
    + [
        [Weight(5, 2)],
        [Dicke(4, 2)],
        [w(4)],
        [sparse(5, 4, 3)],
        [dense(2, 3), negated(ghz(3))],
        [Image(program_gate(2), product(ZERO, PLUS))],
    ],
)
def test_a_deferred_check_is_the_projector(forms, level):
    deferred(*forms, level=level)


@pytest.mark.parametrize("forms", [[ZERO, negated(ONE, ONE)], [Weight(5, 2)], [dense(3, 3)]])
def test_a_qubit_may_be_used_again_after_its_reading(forms):
    deferred(*forms, max_aux=0)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("forms", [[ZERO] * 5, [PLUS] * 3, [ZERO, ZERO, PLUS]])
def test_a_product_state_takes_one_gate_a_qubit(forms, level):
    """The paper's ancilla scheme takes 5, 6 and 4."""
    assert cost_of(deferred(*forms, level=level)).two_qubit_gates == len(forms)


@pytest.mark.parametrize("form", [stabilizer("+ZZ"), FIVE_QUBIT_CODE, STEANE_CODE, ghz(4)])
def test_no_dearer_than_one_gate_a_letter(form):
    letters = sum(letter in "XYZ" for generator in form.generators for letter in generator)
    assert cost_of(deferred(form)).two_qubit_gates <= letters


@pytest.mark.parametrize("form", [dense(3, 3), STEANE_CODE])
def test_synthesis_counts_the_copies(form):
    unaware = defer_measurements(build_check(product(form), Options()))
    assert cost_of(deferred(form)).two_qubit_gates < cost_of(unaware).two_qubit_gates
