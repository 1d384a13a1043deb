"""Shots that share their work, judged by the distribution that density matrices give."""

import math
import random
import tracemalloc
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
import stim
from qiskit.circuit.library import HGate, PhaseGate, UGate, XGate, YGate, ZGate
from qiskit.quantum_info import DensityMatrix, Operator
from scipy.stats import binomtest

import qasmproq
from qasmproq.simulation import sharing
from qasmproq.simulation.backends import compact_backend, stim_backend
from qasmproq.simulation.backends.job import CompactJob, Job
from qasmproq.simulation.branching import shot_tree
from qasmproq.simulation.branching.bundle import Bundle
from qasmproq.simulation.branching.schedule import Schedule
from qasmproq.simulation.dynamic_circuit import (
    Clear,
    DynamicCircuit,
    Gate,
    Loop,
    Read,
    Store,
    When,
    is_set,
)
from qasmproq.simulation.stim_program import stim_program
from tests.programs import program

BITS, OVERRUN, SHOTS = 3, 3, 20_000
GATES = {"x": XGate, "y": YGate, "z": ZGate, "h": HGate, "p": PhaseGate, "U": UGate}
PROJECTORS = np.diag([1, 0]), np.diag([0, 1])


def random_block(rng, width, length, kinds):
    block = []
    for kind in rng.choices(kinds, k=length):
        qubit, bit, other = rng.randrange(width), *rng.sample(range(BITS), 2)
        formula = ((bit, rng.random() < 0.5),), ((other, True), (bit, False))
        if kind in GATES:
            angles = tuple(rng.uniform(-3, 3) for _ in range({"p": 1, "U": 3}.get(kind, 0)))
            qubits = rng.sample(range(width), rng.choice([1, 1, 2, 2, 3 if kind == "x" else 1]))
            block.append(Gate(kind, angles, tuple(qubits)))
        elif kind == "when":
            block.append(When(formula, random_block(rng, width, 3, kinds[:-1])))
        else:
            simple = {"read": Read(qubit, bit), "clear": Clear(qubit)}
            block.append(simple.get(kind, Store(other, formula)))
    return block


def holds(formula, bits):
    return any(all(bits[bit] == value for bit, value in cube) for cube in formula)


def evolved(mixture, block):
    """A mixture has an unnormalised density matrix for each value of the bits."""
    for instruction in block:
        after = defaultdict(list)
        for bits, state in mixture.items():
            for new_bits, new_state in parts(instruction, bits, state):
                after[new_bits].append(new_state)
        mixture = {bits: sum(states[1:], states[0]) for bits, states in after.items()}
    return mixture


def matrix_of(gate):
    matrix = np.eye(1 << len(gate.qubits), dtype=complex)
    matrix[-2:, -2:] = GATES[gate.name](*gate.angles).to_matrix()
    return matrix


def parts(instruction, bits, state):
    match instruction:
        case Gate(_, _, qubits):
            yield bits, state.evolve(Operator(matrix_of(instruction)), qubits[::-1])
        case Read(qubit, bit):
            for value, projector in enumerate(PROJECTORS):
                yield (*bits[:bit], value, *bits[bit + 1 :]), state.evolve(projector, [qubit])
        case Clear(qubit):
            yield bits, state.reset([qubit])
        case Store(bit, formula):
            yield (*bits[:bit], int(holds(formula, bits)), *bits[bit + 1 :]), state
        case When(formula, body):
            yield from evolved({bits: state}, body if holds(formula, bits) else []).items()
        case Loop(bit, body):
            inside = {bits: state}
            while sum(each.trace().real for each in inside.values()) > 1e-7:
                yield from ((b, each) for b, each in inside.items() if not b[bit])
                inside = evolved({b: each for b, each in inside.items() if b[bit]}, body)


def assert_drawn_from(block, width, batches, shots=SHOTS):
    counts = sum(batches, Counter())
    mixture = evolved({(0,) * BITS: DensityMatrix.from_int(0, 1 << width)}, block)
    chances = {"".join(map(str, bits)): state.trace().real for bits, state in mixture.items()}
    assert counts.total() == shots
    for digits in {*counts, *chances}:
        chance = min(1, max(0, chances.get(digits, 0)))
        assert binomtest(counts[digits], shots, chance).pvalue > 1e-6, (digits, counts, chances)


def branched(block, width, seed):
    schedule = Schedule(DynamicCircuit(block, BITS + 1, [*range(width)]), width)
    tree = shot_tree.ShotTree(schedule, SHOTS, seed)
    tree.follow_trunk()
    return list(tree.batches([*range(BITS)]))


@pytest.mark.parametrize("largest", [256, 1 << 20], ids=["apart", "together"])
@pytest.mark.parametrize("seed", range(6))
def test_branches_have_the_right_distribution(seed, largest, monkeypatch):
    monkeypatch.setattr(shot_tree, "_LARGEST_BUNDLE", largest)
    rng, width = random.Random(seed), 3 + seed % 4
    kinds = [*"xxhhpUUU", "read", "read", "clear", "store", "when"]
    retry = [Clear(0), Gate("U", (0.4, 0, 0), (0,)), Gate("h", (), (0, 1)), Read(0, 0)]
    block = [Gate("h", (), (qubit,)) for qubit in range(width)]
    block += random_block(rng, width, 15, kinds) + [Loop(0, retry, OVERRUN)] * (width < 5)
    block += [Gate("U", (2, 1, 1), tuple(range(width))), *random_block(rng, width, 10, kinds)]
    block += [Gate("x", (), (1, width)), Gate("h", (), (1,)), Read(width, 1), Read(1, 2)]
    width += 1
    batches = branched(block, width, seed)
    assert_drawn_from(block, width, batches)
    assert batches == branched(block, width, seed)


@pytest.mark.parametrize("seed", range(6))
def test_deferred_measurements_have_the_right_distribution(seed, monkeypatch):
    monkeypatch.setattr(compact_backend, "_WORK", {})  # It may not come to running each shot.
    rng, shots = random.Random(seed), 1500
    certain = [Gate("x", (), (0,)), Read(0, 0), When(is_set(0), [Gate("x", (), (1,))]), Clear(1)]
    kinds = [*"xxh", *"pU" * (seed % 2), "read", "clear"]
    block = [*certain, Gate("h", (), (2,)), *random_block(rng, 3, 25, kinds), Read(1, 1)]
    job = Job(DynamicCircuit(block, BITS, [2, 0, 1]), [*range(BITS)], shots, seed, None)
    assert_drawn_from(block, 3, compact_backend.batches(CompactJob(job, 24, 0)), shots)


def test_each_clifford_gate_is_the_same_for_stim():
    turns = [count * math.pi / 2 for count in range(-1, 4)]
    gates = [Gate("U", angles, (0,)) for angles in product(turns, repeat=3)]
    gates += [Gate("p", (turn,), (0,)) for turn in turns]
    gates += [Gate("p", (2 * turn,), (0, 1)) for turn in turns]
    gates += [Gate(name, (), qubits) for name in "xyz" for qubits in [(0,), (0, 1)]]
    for gate in gates:
        text = f"I {len(gate.qubits) - 1}\n{stim_program(DynamicCircuit([gate]))}"
        unitary = stim.Circuit(text).to_tableau().to_unitary_matrix(endian="big")
        assert abs(np.vdot(unitary, matrix_of(gate))) == pytest.approx(len(unitary)), gate
    for other in [Gate("p", (math.pi / 2,), (0, 1)), Gate("h", (), (0, 1)), Gate("p", (1,), (0,))]:
        assert stim_program(DynamicCircuit([other])) is None


@pytest.mark.parametrize("seed", range(3))
def test_stim_has_the_right_distribution(seed):
    rng, block = random.Random(seed), []
    for _ in range(6):
        theta, phi, lam = (rng.randrange(-4, 5) * math.pi / 2 for _ in range(3))
        a, b = rng.sample(range(3), 2)
        block += [Gate("U", (theta, phi, lam), (a,)), Gate("p", (lam,), (b,)), Gate("h", (), (b,))]
        block += [Gate("x", (), (a, b)), Gate("p", (2 * phi,), (b, a))]
    block += [Read(0, 0), Clear(0), Gate("x", (), (1, 0)), Read(0, 1), Read(2, seed % BITS)]
    job = Job(DynamicCircuit(block, BITS, [0, 1, 2]), [*range(BITS)], SHOTS, seed, None)
    assert_drawn_from(block, 3, stim_backend.batches(job))


def layers(width):
    layer = f"for int i in [0:{width - 2}] {{ cz q[i], q[(3 * i + 1) % {width}]; }}\nrx(0.7) q;\n"
    start = f"bit[{width}] c;\nh q;\n#pragma proq assert q in |+>^{width}\n"
    return program(f"{start}{layer}{layer}c = measure q;", width)


@pytest.mark.parametrize("method", ["inplace", "ancilla"])
def test_checks_that_pass_add_no_branch_and_need_no_worker(method, monkeypatch):
    amplitudes, apply = [], Bundle.apply

    def counted(bundle, group):
        apply(bundle, group)
        amplitudes.append(bundle.amplitudes.size)

    monkeypatch.setattr(Bundle, "apply", counted)
    monkeypatch.setattr(sharing, "in_worker", None)
    assert qasmproq.run(layers(14), method=method, seed=1).verdict == "pass"
    assert 2**14 < sum(amplitudes) < 25 * 2**14


def test_branches_that_wait_take_the_room_of_a_few_states():
    width = 17
    spread = [Gate("h", (), (qubit,)) for qubit in range(width)]
    block = [*spread, *(Read(qubit, qubit) for qubit in range(5)), *spread[::-1]]
    block += [Gate("x", (), tuple(range(width))), Read(0, 5)]
    schedule = Schedule(DynamicCircuit(block, 6, [*range(width)]), width)
    tracemalloc.start()
    counts = sum(shot_tree.ShotTree(schedule, 1000, 1).batches([*range(5)]), Counter())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(counts) == 32
    assert peak < (4 + math.log2(1000)) * 16 * 2**width
