"""Wide checks, the program's own gates, refusals, and faults that verification must catch."""

import random
from dataclasses import replace

import networkx as nx
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.circuit import Gate, ProgramGate
from qasmproq.passes.coupled import blocks, proposals, synthesis
from qasmproq.passes.coupled.pipeline import place_check
from qasmproq.passes.coupled.routes import Swap
from qasmproq.passes.local_projection import local_projections
from qasmproq.passes.options import Options
from qasmproq.passes.subspace.forms import Image, Subspace
from qasmproq.passes.synthesis.proposals import Rotation
from tests.language.directives import projector, subspace
from tests.passes.circuit_oracle import STANDARD_GATES
from tests.passes.coupled import oracle
from tests.passes.coupled.oracle import calibrated, check, on, readout, two_qubit_gates
from tests.passes.predicates import ghz, product, random_stabilizer
from tests.properties.seeds import for_seeds


def path(size, seed=0):
    return calibrated(nx.path_graph(size), seed)


@for_seeds(4)
def test_wide_stabilizers_among_bystanders(seed):
    rng = random.Random(seed)
    graph = calibrated(nx.hexagonal_lattice_graph(3, 4), seed)
    width = rng.randint(5, 14)
    form, qubits = random_stabilizer(width, rng.randint(1, width), seed), rng.sample([*graph], 30)
    placement = on(graph, qubits[:width], qubits[width:])
    placed = check(product(form), placement, deferred=seed % 2 == 1)
    oracle.assert_measures_group(placed, form.generators, placement)


@pytest.mark.parametrize("text", ["w(7)", "weight(4, 2) * ghz(3)", "(not ghz(3)) * |+> * w(3)"])
def test_a_check_too_wide_to_be_verified_whole(text):
    placement = on(path(12), [0, 11, 2, 9, 4, 7, 5], free=[1, 6, 10])
    placed = check(subspace(text), placement)
    oracle.assert_checks(placed, [(range(7), projector(text))], placement)


def test_local_projections_that_do_not_commute_keep_their_order():
    groups = local_projections(subspace("w(4)"), [(0, 1), (1, 2), (2, 3)])
    pair, placement = projector("|00> or |01> + |10>"), on(path(5), range(4))
    placed = place_check(groups, placement, Options())
    oracle.assert_checks(placed, [(group.qubits, pair) for group in groups], placement)


def image(gates, inner):
    """Under a gate `g` of the program, and the projector onto that."""
    circuit = QuantumCircuit(inner.width)
    for gate in gates:
        circuit.append(STANDARD_GATES[gate.name].base_class(*gate.angles), gate.qubits)
    matrix = Operator(circuit).reverse_qargs().data
    gate = ProgramGate("g", inner.width, None, lambda: matrix, lambda: tuple(gates))
    return Subspace.of(Image(gate, inner)), matrix


@pytest.mark.parametrize("angle", [0.3, 0.9])
@pytest.mark.parametrize("inner", ["|0> * any(4) * |1>", "ghz(3) * w(3)"])
def test_a_program_gate_is_opened_whatever_another_of_its_name_was(inner, angle):
    gates = [
        gate
        for a, b in [(0, 3), (1, 5), (3, 2), (4, 1), (5, 0), (2, 4)]
        for gate in (Gate("ry", (a,), (angle,)), Gate("cx", (a, b)), Gate("t", (b,)))
    ]
    gates += [Gate("cx", (0, 4)), Gate("cx", (4, 0)), Gate("cx", (0, 4))]
    predicate, matrix = image(gates, subspace(inner))
    projectors = [(range(6), matrix @ projector(inner) @ matrix.conj().T)]
    placement = on(path(7), [0, 1, 2, 4, 5, 6], free=[])
    oracle.assert_checks(check(predicate, placement), projectors, placement)
    oracle.assert_reads_out(readout(predicate, placement), projectors, placement)


def test_a_small_program_gate_is_multiplied_out():
    gates = [Gate("h", (0,)), Gate("cx", (0, 2)), Gate("cx", (2, 1)), Gate("cx", (1, 0))]
    predicate, _ = image(gates, subspace("|000>"))
    assert two_qubit_gates(check(predicate, on(path(3), range(3))).operations) == 2


def test_without_a_free_qubit_one_factor_lends_another_its_own():
    text, placement = "|0> * (not |11>)", on(path(3), range(3))
    placed = check(subspace(text), placement)
    oracle.assert_checks(placed, [(range(3), projector(text))], placement)
    oracle.assert_rehearses(placed, placement)


@pytest.mark.parametrize(
    ("text", "deferred", "advice"),
    [("not |11>", False, "leave a qubit unused"), ("ghz(2)", True, "--method slices")],
)
def test_a_free_qubit_out_of_reach_is_of_no_use(text, deferred, advice):
    graph = calibrated(nx.Graph([(0, 1), (2, 3)]))
    with pytest.raises(ProqError, match=advice) as refusal:
        check(subspace(text), on(graph, [0, 1]), deferred=deferred)
    assert refusal.value.has_code(Code.NEEDS_AUX)


def test_a_deferred_check_needs_no_more_free_qubits_than_results():
    placement = on(path(7), [0, 3, 6], free=[1, 4, 5])
    placed = check(subspace("w(3)"), placement, deferred=True)
    oracle.assert_checks(placed, [(range(3), projector("w(3)"))], placement, deferred=True)
    oracle.assert_rehearses(placed, placement)


def test_only_separate_factors_may_lie_on_separate_islands():
    placement = on(calibrated(nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5)])), [0, 2, 3, 5], free=[])
    text = "(|00> + 2 * |11>) * ghz(2)"
    oracle.assert_checks(check(subspace(text), placement), [(range(4), projector(text))], placement)
    with pytest.raises(ProqError, match=r"no chain of working gates joins them"):
        check(product(ghz(4)), placement)


def test_a_quick_estimate_ranks_layouts_as_the_check_does():
    layouts = [on(path(9), qubits, free=[]) for qubits in ([3, 4, 5], [2, 4, 5], [0, 4, 8])]
    projections = oracle.whole(subspace("w(3)"))
    for is_quick in (True, False):
        errors = [place_check(projections, at, Options(), None, is_quick).error for at in layouts]
        assert errors == sorted(errors)


def test_a_wrong_strategy_gives_way_to_the_next(monkeypatch):
    def careless(form, coupling, context):
        return Rotation((Gate("h", (0,)),), tuple(range(form.width)))

    monkeypatch.setattr(synthesis, "COUPLED_ROTATION_STRATEGIES", [careless])
    placement, lines = on(path(4, seed=1), [0, 2, 1, 3]), []
    placed = place_check(
        oracle.whole(subspace("w(4)")), placement, Options(), lambda _, text: lines.append(text)
    )
    assert "chose all-to-all" in lines[0]
    assert "over careless: 0 two-qubit gates" in lines[0]
    oracle.assert_checks(placed, [(range(4), projector("w(4)"))], placement)


def _without_a_swap(routed):
    def wrongly(*arguments):
        route = routed(*arguments)
        at = next((at for at, each in enumerate(route) if isinstance(each, Swap)), len(route))
        return route[:at] + route[at + 1 :]

    return wrongly


def _with_a_turn(resynthesised):
    return lambda block: (*resynthesised(block), Gate("ry", (0,), (1e-6,)))


def _with_any_swap_as_a_move(_):
    return lambda route, *_: [replace(o, is_move=True) if isinstance(o, Swap) else o for o in route]


@pytest.mark.parametrize(
    ("module", "name", "spoil"),
    [
        (proposals, "routed", _without_a_swap),
        (proposals, "with_moves", _with_any_swap_as_a_move),
        (blocks, "_resynthesised", _with_a_turn),
    ],
)
def test_a_fault_after_synthesis_is_caught_at_any_width(monkeypatch, module, name, spoil):
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    placement = on(path(23, seed=2), range(0, 24, 2), free=[])
    with pytest.raises(ProqError) as refusal:
        check(subspace("w(12)"), placement, level=0)
    assert refusal.value.has_code(Code.UNVERIFIED)
