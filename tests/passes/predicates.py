"""Subspaces for the tests of the passes."""

import random

import numpy as np
import pytest
import stim

from qasmproq.passes.circuit import ProgramGate
from qasmproq.passes.subspace.forms import Complement, Dense, Factor, Sparse, Stabilizer, Subspace
from tests.passes.circuit_oracle import random_columns


def product(*forms):
    factors, width = [], 0
    for form in forms:
        factors.append(Factor(tuple(range(width, width + form.width)), form))
        width += form.width
    return Subspace(width, tuple(factors))


def negated(*forms):
    return Complement(product(*forms))


def stabilizer(*generators):
    return Stabilizer(len(generators[0]) - 1, generators)


def ghz(n):
    return stabilizer("+" + "X" * n, *(f"+{'_' * i}ZZ{'_' * (n - i - 2)}" for i in range(n - 1)))


def w(n):
    return Sparse(n, tuple(1 << i for i in range(n)), np.full((n, 1), n**-0.5, dtype=complex))


def dense(width, rank, seed=0):
    return Dense(random_columns(1 << width, rank, seed))


def sparse(width, size, rank, seed=0):
    states = sorted(random.Random(seed).sample(range(1 << width), size))
    return Sparse(width, tuple(states), random_columns(size, rank, seed))


def random_stabilizer(width, count, seed):
    rng = random.Random(seed)
    tableau = stim.Tableau(width)
    for _ in range(12 * width):
        gate = stim.Tableau.from_named_gate(rng.choice(["H", "S", "X", "CX"]))
        tableau.append(gate, rng.sample(range(width), len(gate)))
    return stabilizer(*(str(tableau.z_output(qubit)) for qubit in range(count)))


def program_gate(width):
    matrix = random_columns(1 << width, 1 << width)
    return ProgramGate("g", width, 3, lambda: matrix, lambda: pytest.fail("the gate was opened"))


ZERO, ONE, PLUS = stabilizer("+Z"), stabilizer("-Z"), stabilizer("+X")
