import random
from operator import xor

from qasmproq.passes import pauli_algebra
from qasmproq.passes.echelon import Echelon
from qasmproq.passes.pauli_algebra import Pauli, lightened


def test_a_star_of_pairs_is_eliminated_in_about_linear_time():
    steps = []
    leaves = random.Random(0).sample(range(2000), 2000)
    rows = [1 << 2000 | 1 << leaf for leaf in leaves]
    echelon = Echelon(rows, int, lambda a, b: steps.append(a) or xor(a, b))
    assert len(echelon.pivots) == 2000
    assert not any(map(echelon.reduced, rows[:20]))
    assert len(steps) < 40 * 2000


def test_the_index_of_overlaps_finds_what_trying_every_pair_does(monkeypatch):
    rng = random.Random(0)
    paulis = [Pauli(0, rng.randrange(1, 32, 2) << q, rng.random() < 0.5) for q in range(100)]
    indexed = lightened(paulis)
    monkeypatch.setattr(pauli_algebra, "_SPARSE", 10**6)
    assert indexed == lightened(paulis) != paulis
