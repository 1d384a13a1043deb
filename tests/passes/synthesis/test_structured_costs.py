"""Gate counts of structured predicates, with every circuit judged by an oracle."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import stim

from qasmproq.diagnostics import ProqError
from qasmproq.passes.circuit import Gate, Measure, cost_of
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check, run_passes
from qasmproq.passes.plan import Plan
from qasmproq.passes.verification.verdict import VERIFICATION, WrongCheck
from tests.language.directives import subspace
from tests.passes.circuit_oracle import STANDARD_GATES


def check(text, width, **options):
    circuit = build_check(subspace(text), Options(**options))
    assert circuit.width == width
    return circuit


def passing_branch(circuit, vector):
    """Qubit q is bit q, so the aux qubit is the highest."""
    for step in circuit.operations:
        if isinstance(step, Measure):
            vector = {s: a for s, a in vector.items() if not s >> step.qubit & 1}
            continue
        matrix = STANDARD_GATES[step.name].base_class(*step.angles).to_matrix().tolist()
        spread = [0]
        for qubit in step.qubits:
            spread += [bits | 1 << qubit for bits in spread]
        result = defaultdict(complex)
        for state, amplitude in vector.items():
            column = spread.index(state & spread[-1])
            for row, bits in zip(matrix, spread, strict=True):
                if row[column]:
                    result[state & ~spread[-1] | bits] += row[column] * amplitude
        vector = {s: a for s, a in result.items() if abs(a) > 1e-13}
    return vector


def assert_takes(circuit, vector, expected):
    actual = passing_branch(circuit, vector)
    phase = np.exp(1j * np.angle(sum(np.conj(a) * actual.get(s, 0) for s, a in expected.items())))
    states = actual.keys() | expected.keys()
    assert np.linalg.norm([actual.get(s, 0) - phase * expected.get(s, 0) for s in states]) < 1e-8


def assert_projects_onto(circuit, line):
    first = next(iter(line))
    share = np.conj(line[first]) / sum(abs(a) ** 2 for a in line.values())
    assert_takes(circuit, {first: 1, first ^ 1: 1}, {s: share * a for s, a in line.items()})


def ket(state, width):
    return f"|{f'{state:0{width}b}'[::-1]}>"


def kets(vector, width):
    return " + ".join(f"({a.real} + {a.imag}*im)*{ket(s, width)}" for s, a in vector.items())


def of_weight(width, ones):
    return [sum(1 << q for q in chosen) for chosen in combinations(range(width), ones)]


@pytest.mark.parametrize("width", [3, 12, 40])
def test_w_with_any_amplitudes_and_flips(width):
    rng = random.Random(width)
    flips = rng.getrandbits(width)
    line = {flips ^ 1 << q: complex(rng.gauss(), rng.gauss()) for q in range(width)}
    circuit = check(kets(line, width), width)
    assert cost_of(circuit).two_qubit_gates <= 2 * (2 * width - 3)
    assert_projects_onto(circuit, line)


@pytest.mark.parametrize(("width", "ones"), [(4, 2), (7, 4), (11, 2), (11, 8)])
def test_dicke_by_name_and_as_kets(width, ones):
    line = dict.fromkeys(of_weight(width, ones), 1 + 0j)
    circuit = check(f"dicke({width}, {ones})", width)
    assert cost_of(circuit).two_qubit_gates <= 10 * ones * (width - ones)
    assert check(kets(line, width), width) == circuit
    assert_projects_onto(circuit, line)


@pytest.mark.parametrize("max_aux", [0, 1])
@pytest.mark.parametrize(
    ("width", "ones", "most"), [(12, 6, 52), (13, 3, 70), (20, 10, 108), (50, 25, 323)]
)
def test_weight(width, ones, most, max_aux):
    circuit = check(f"weight({width}, {ones})", width, max_aux=max_aux)
    assert circuit.aux == max_aux
    assert cost_of(circuit).two_qubit_gates <= most * (1 if max_aux else 1.5)
    rng = random.Random(0)
    counts = [*range(width + 1), *[ones] * 20]
    vector = {sum(1 << q for q in rng.sample(range(width), k)): rng.gauss() for k in counts}
    assert_takes(circuit, vector, {s: a for s, a in vector.items() if s.bit_count() == ones})


def test_not_weight():
    vector = {0: 1, 1: 2, 3: 3, 1 << 7: 4, 7 << 8: 5}
    assert_takes(check("not weight(11, 1)", 11), vector, {0: 1, 3: 3, 7 << 8: 5})


def test_weight_class_as_kets():
    text = " or ".join(ket(state, 11) for state in of_weight(11, 2))
    assert check(text, 11) == check("weight(11, 2)", 11)


@pytest.mark.parametrize("seed", range(2))
def test_eight_kets_on_thirty_qubits(seed):
    rng = random.Random(seed)
    line = {rng.getrandbits(30): complex(rng.gauss(), rng.gauss()) for _ in range(8)}
    circuit = check(kets(line, 30), 30)
    assert cost_of(circuit).two_qubit_gates <= 240
    assert_projects_onto(circuit, line)


@pytest.mark.parametrize("text", ["ghz(1000)", "|0>^1000 + |1>^1000"])
def test_ghz_in_logarithmic_depth(text):
    circuit = check(text, 1000)
    assert cost_of(circuit).two_qubit_gates == 1998
    assert cost_of(circuit).depth <= 25
    assert_projects_onto(circuit, {0: 1, (1 << 1000) - 1: 1})


def surface_code(distance):
    for row in range(-1, distance):
        for column in range(-1, distance):
            letter = "XZ"[(row + column) % 2]
            if 0 <= (column if letter == "X" else row) < distance - 1:
                cells = {(row + r, column + c) for r in (0, 1) for c in (0, 1)}
                yield "".join(
                    letter if divmod(q, distance) in cells else "I" for q in range(distance**2)
                )


RING = [stim.PauliString(("ZXZ" + "I" * 9)[i:] + ("ZXZ" + "I" * 9)[:i]) for i in range(12)]
HAMMING = ["IIIXXXX", "IXXIIXX", "XIXIXIX"]


@pytest.mark.parametrize(
    ("generators", "most"),
    [
        (["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], 16),
        (HAMMING + [row.replace("X", "Z") for row in HAMMING], 24),
        (list(surface_code(5)), 80),
        (["Z" * q + "X" + "Z" * (11 - q) for q in range(12)], 22),
        ([str(p * RING[0] if i else p).replace("_", "I") for i, p in enumerate(RING)], 24),
    ],
)
def test_codes_and_graph_states(generators, most):
    paulis = [stim.PauliString(text) for text in generators]
    circuit = check(f"stabilizers({', '.join(generators)})", len(paulis[0]))
    assert cost_of(circuit).two_qubit_gates <= most
    encoder = stim.Tableau.from_stabilizers(paulis, allow_underconstrained=True)
    for broken in [None, *range(len(paulis))]:
        simulator = stim.TableauSimulator()
        simulator.x(*([] if broken is None else [broken]))
        simulator.do_tableau(encoder, range(len(encoder)))
        readings = []
        for step in circuit.operations:
            if isinstance(step, Measure):
                readings.append(simulator.measure(step.qubit))
            else:
                getattr(simulator, step.name.replace("sdg", "s_dag"))(*step.qubits)
        assert any(readings) == (broken is not None)
        assert any(readings) or all(simulator.peek_observable_expectation(p) == 1 for p in paulis)


@pytest.mark.parametrize(
    ("text", "width", "most"), [("w(200)", 200, 794), ("dicke(40, 20)", 40, 4000)]
)
def test_wide_states(text, width, most):
    assert cost_of(check(text, width)).two_qubit_gates <= most


@pytest.mark.parametrize(
    ("text", "width", "max_aux"),
    [
        ("weight(30, 13)", 30, 1),
        ("weight(30, 13)", 30, 0),
        ("dicke(24, 5)", 24, 1),
        ("w(30)", 30, 1),
    ],
)
def test_verification_rejects_mutations(text, width, max_aux):
    plan = run_passes(Plan(subspace(text), Options(max_aux=max_aux)))
    (part,) = plan.parts
    assert part.factor.form.width == width
    (stage,) = part.stages
    for field in ("rotation", "test"):
        steps = getattr(stage, field)
        for at in random.Random(0).sample(range(len(steps)), 12):
            step = steps[at]
            turned = isinstance(step, Gate) and step.angles
            new = (replace(step, angles=tuple(a + 1e-3 for a in step.angles)),) if turned else ()
            mutant = replace(stage, **{field: steps[:at] + new + steps[at + 1 :]})
            with pytest.raises(WrongCheck):
                VERIFICATION.apply(replace(plan, parts=(replace(part, stages=(mutant,)),)))


@pytest.mark.parametrize(
    ("text", "width", "same"),
    [
        ("weight(20, 10) and |0> * any(19)", 20, "|0> * weight(19, 10)"),
        ("weight(40, 9) and weight(10, 4) * any(30)", 40, "weight(10, 4) * weight(30, 5)"),
        ("dicke(30, 15) or weight(30, 15)", 30, "weight(30, 15)"),
        ("weight(30, 15) and not weight(30, 14)", 30, "weight(30, 15)"),
        (
            f"stabilizers({'X' * 40}, {'Z' * 40}) or stabilizers(-{'X' * 40}, -{'Z' * 40})",
            40,
            f"stabilizers({'Y' * 40})",
        ),
    ],
)
def test_results_stay_symbolic(text, width, same):
    assert subspace(text) == subspace(same)
    assert subspace(text).width == width


@pytest.mark.parametrize("text", ["dicke(40, 20) or ghz(40)", "weight(40)", "dicke(40, 41)"])
def test_refusals(text):
    with pytest.raises(ProqError):
        subspace(text)
