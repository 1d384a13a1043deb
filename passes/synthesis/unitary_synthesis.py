"""The pass that asks every strategy for a proposal, and keeps the cheapest."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from qasmproq.diagnostics import Code, ProqError, error

from ..aux_injection import ALLOW_AUX
from ..circuit import Circuit, Gate, aux_count, cost_of, two_qubit_depth
from ..decomposition.fitted_unitaries import set_fits_aside
from ..decomposition.gate_decomposition import decompose
from ..deferral import defer_measurements
from ..instructions import Multiplexor, Unitary
from ..options import Options
from ..plan import Part, Pass, Plan, Stage
from ..scheduling import scheduled
from ..subspace.dense import TOO_LARGE_HINT
from ..subspace.forms import Form, Solutions, Sparse, Stabilizer
from ..writing_out import (
    MAX_AMPLITUDES,
    MAX_UNITARY_WIDTH,
    is_best_flagged,
    suits_plain_construction,
)
from .index_bound import measure_index_bound
from .proposals import Context, Rotation, RotationStrategy
from .strategies import CHECK_STRATEGIES, PLAIN_STRATEGIES, ROTATION_STRATEGIES

# Structure can make a small proposal far cheaper than its estimate, and trying it costs little.
_ALWAYS_COUNTED = 200

# Moving more basis states than this, on as many qubits, takes seconds.
_MANY = 256


def _synthesise_plan(plan: Plan) -> Plan:
    best_stage = cache(Synthesiser(plan.options, plan.rejected).best_stage)
    count = _spare_count(plan)

    def synthesise(part: Part) -> Part:
        width = part.factor.form.width
        # A projection that aux injection has widened already contains the spare qubit.
        stages = (
            best_stage(form, width if part.has_spare and form.width == width else None, count)
            for form in part.projections
        )
        return replace(part, stages=tuple(stages))

    return replace(plan, parts=tuple(map(synthesise, plan.parts)))


def _spare_count(plan: Plan) -> int:
    """Each deferred measurement takes an aux qubit anyway, and no check has more than its width."""
    if plan.spare != "aux" or plan.options.routed:
        return 1
    return plan.predicate.width if plan.options.deferred else plan.options.max_aux


def too_little_structure(form: Form) -> ProqError:
    return error(
        None,
        f"this predicate entangles {form.width} qubits with too little structure "
        f"for a check of practical size: the limit is {MAX_AMPLITUDES:,} amplitudes, "
        f"or any rank on {MAX_UNITARY_WIDTH} qubits",
        TOO_LARGE_HINT,
        Code.TOO_WIDE,
    )


def _is_large_state(form: Form) -> bool:
    return isinstance(form, Sparse) and form.rank == 1 and min(form.width, len(form.states)) > _MANY


class Synthesiser:
    def __init__(self, options: Options, rejected: frozenset[str]) -> None:
        self.options = options
        self.rejected = rejected
        self.best_rotation = cache(self._best_rotation)

    def best_stage(self, form: Form, spare: int | None, spare_count: int = 1) -> Stage:
        context = Context(self.options, spare, self.best_rotation, spare_count=spare_count)
        checks = [
            replace(stage, strategies=(strategy.__name__, *stage.strategies))
            for strategy in CHECK_STRATEGIES
            if strategy.__name__ not in self.rejected and (stage := strategy(form, context))
        ]
        stages = [
            Stage(rotation.instructions, test, rotation.strategies)
            for rotation in self._rotations(form, checks)
            if (
                test := measure_index_bound(rotation.order, form.rank, spare, self.options.deferred)
            )
            is not None
        ] + checks
        if not stages and isinstance(form, Solutions) and spare is None:
            raise error(None, "this condition needs an aux qubit", ALLOW_AUX, Code.NEEDS_AUX)
        if not stages:
            raise too_little_structure(form)
        return stages[self._cheapest(stages, form.width)]

    def _best_rotation(self, form: Form) -> Rotation | None:
        rotations = self._rotations(form, [])
        stages = [Stage(rotation.instructions, ()) for rotation in rotations]
        return rotations[self._cheapest(stages, form.width)] if rotations else None

    def _rotations(self, form: Form, checks: list[Stage]) -> list[Rotation]:
        if checks and is_best_flagged(form):
            return []
        plain = self.options.level == 0 and (
            isinstance(form, Stabilizer) or suits_plain_construction(form)
        )
        preferred = self._ask(PLAIN_STRATEGIES, form, checks) if plain else []
        return preferred or self._ask(ROTATION_STRATEGIES, form, checks)

    def _ask(
        self, strategies: Sequence[RotationStrategy], form: Form, checks: list[Stage]
    ) -> list[Rotation]:
        rotations: list[Rotation] = []

        def gates_to_beat() -> float:
            rivals = [Stage(rotation.instructions, ()) for rotation in rotations]
            # A tie with a whole check may still be won, by doing without the aux qubit.
            return min(
                self._fewest_gates(rivals, form.width) / 2,
                self._fewest_gates(checks, form.width) / 2 + 1,
            )

        context = Context(self.options, None, self.best_rotation, gates_to_beat)
        for strategy in strategies:
            if strategy.__name__ not in self.rejected and (rotation := strategy(form, context)):
                names = (strategy.__name__, *rotation.strategies)
                rotations.append(replace(self._scheduled(rotation, form), strategies=names))
                # Under two gates a qubit, as for a W state, leaves the others nothing to win.
                if _is_large_state(form) and gates_to_beat() < 2 * form.width:
                    break
        return rotations

    def _scheduled(self, rotation: Rotation, form: Form) -> Rotation:
        """Many of a Clifford circuit's gates commute."""
        if not isinstance(form, Stabilizer) or self.options.routed:
            return rotation
        gates = (step for step in decompose(rotation.instructions) if isinstance(step, Gate))
        return replace(rotation, instructions=scheduled(gates))

    def _fewest_gates(self, stages: list[Stage], width: int) -> float:
        if not stages:
            return math.inf
        return self._price(stages[self._cheapest(stages, width)], width)[0]

    def _cheapest(self, stages: list[Stage], width: int) -> int:
        """The index of the winner. Large proposals that are far behind are never decomposed."""
        if len(stages) == 1:
            return 0
        prices: dict[int, tuple[int, ...]] = {}
        for estimate, index in sorted((_estimate(stage), at) for at, stage in enumerate(stages)):
            if prices and estimate > max(_ALWAYS_COUNTED, 1.5 * min(prices.values())[0]):
                break
            prices[index] = self._price(stages[index], width)
        return min(prices, key=lambda index: (prices[index], index))

    def _price(self, stage: Stage, width: int) -> tuple[int, ...]:
        """Two-qubit gates, then their depth, then aux qubits, then the depth of all gates."""
        # Only the winner pays for its fits.
        unfitted, planned = set_fits_aside(stage.rotation)
        rotation, test = decompose(unfitted), decompose(stage.test)
        circuit = Circuit(width, aux_count(test, width), rotation + test + rotation[::-1])
        if self.options.deferred:
            circuit = defer_measurements(circuit)
        cost = cost_of(circuit)
        # Routing will change the depth.
        layers = 0 if self.options.routed else two_qubit_depth(circuit.operations)
        return cost.two_qubit_gates + 2 * planned, layers, cost.aux, cost.depth


def _estimate(stage: Stage) -> int:
    """The two-qubit gates that the dense instructions take if nothing in them is special."""
    unfitted, planned = set_fits_aside(stage.rotation)
    return 2 * planned + sum(
        len(step.angles) * 2 if isinstance(step, Multiplexor) else step.matrix.size
        for step in unfitted
        if isinstance(step, Multiplexor | Unitary)
    )


UNITARY_SYNTHESIS = Pass("unitary synthesis", _synthesise_plan)
