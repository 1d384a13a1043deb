import numpy as np
import pytest

from qasmproq.passes.circuit import Gate, Measure
from qasmproq.passes.decomposition.gate_decomposition import decompose
from qasmproq.passes.instructions import ControlledRy
from tests.passes.circuit_oracle import distance_up_to_phase, random_columns, run


@pytest.mark.parametrize("controls", [0, 1, 3, 8, 9])
def test_controlled_rotation(controls):
    vectors = random_columns(2 << controls, 2)
    expected = vectors.copy()
    expected[:2] = np.array([[np.cos(0.4), -np.sin(0.4)], [np.sin(0.4), np.cos(0.4)]]) @ vectors[:2]
    gates = decompose((ControlledRy(tuple(range(controls + 1)), (0,) * controls, 0.8),))
    assert distance_up_to_phase(run(gates, vectors), expected) < 1e-12


def test_gates_merge_and_cancel_but_not_across_a_measurement():
    h, s, cx = Gate("h", (0,)), Gate("s", (0,)), Gate("cx", (0, 1))
    assert decompose((s, cx, h, h, cx, s)) == (Gate("z", (0,)),)
    assert decompose((h, Measure(0), h)) == (h, Measure(0), h)
