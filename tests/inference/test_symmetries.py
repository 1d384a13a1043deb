import itertools

import numpy as np
import pytest
from qiskit.quantum_info import Pauli, Statevector, random_clifford, random_statevector

from qasmproq.inference.symmetries import pauli_symmetries


@pytest.mark.parametrize("seed", range(12))
def test_finds_as_many_as_a_search_through_all_strings(seed):
    free = 1 + seed % 3
    hidden = random_statevector(2**free, seed=seed).tensor(Statevector.from_int(0, 2 ** (4 - free)))
    vector = hidden.evolve(random_clifford(4, seed=seed).to_circuit()).data
    labels = map("".join, itertools.product("IXYZ", repeat=4))
    fixing = [x for x in labels if abs(np.vdot(vector, Pauli(x).to_matrix() @ vector)) > 1 - 1e-9]

    found = pauli_symmetries(vector[:, None])

    assert 2 ** len(found) == len(fixing) == 2 ** (4 - free)
    for pauli in found:
        assert np.allclose(Pauli(pauli.text(4).replace("_", "I")).to_matrix() @ vector, vector)
