"""The last pass: a plan goes through unchanged, or not at all."""

import math

from qasmproq.diagnostics import Code, ProqError, error

from ..assembly import assemble, rotation_and_test
from ..circuit import Circuit, Operation, aux_count
from ..gates import inverse
from ..plan import Part, Pass, Plan
from ..subspace.forms import Complement, Solutions, Subspace, Weight
from ..tensor_factoring import TENSOR_FACTORING
from ..tolerances import VERIFIED_ACCURACY
from .complements import complement_error
from .dense_simulation import MAX_SIMULATED_WIDTH, can_simulate, simulation_error
from .factorisation import factorisation_error
from .frames import frame_error
from .overlapped_rounds import overlapped_rounds_error
from .symbolic_simulation import symbolic_error
from .tableaus import is_clifford, is_stabilizer, tableau_error
from .weight_angles import weight_error
from .weight_phases import weight_network_error


class WrongCheck(Exception):
    """`suspects` names the strategies, or the pass, that may be at fault."""

    def __init__(self, suspects: tuple[str, ...]) -> None:
        super().__init__(", ".join(suspects))
        self.suspects = suspects


def nothing_verified() -> ProqError:
    return error(
        None,
        "no circuit built for this predicate passed verification, so none is emitted",
        "assert on fewer qubits at a time, and please report this predicate as a bug",
        Code.UNVERIFIED,
    )


def _verify(plan: Plan) -> Plan:
    distance = _circuit_error(assemble(plan), plan.predicate)
    if distance is None:
        assert plan.factored is not None
        distance = factorisation_error(plan.predicate, plan.factored)
        distance += sum(part_error(part) for part in plan.parts)
    if distance <= VERIFIED_ACCURACY:
        return plan
    share = VERIFIED_ACCURACY / (len(plan.parts) + 1)
    faulty = [part for part in plan.parts if not part_error(part) <= share]
    names = [name for part in faulty for stage in part.stages for name in stage.strategies[::-1]]
    raise WrongCheck(tuple(dict.fromkeys(names)) or (TENSOR_FACTORING.name,))


def _circuit_error(circuit: Circuit, predicate: Subspace) -> float | None:
    """The error of the gate list as a whole, or None if that is out of reach."""
    if is_stabilizer(predicate) and is_clifford(circuit.operations):
        return tableau_error(circuit, predicate)
    if circuit.width <= MAX_SIMULATED_WIDTH and can_simulate(circuit, predicate):
        return simulation_error(circuit, predicate)
    return None


def part_error(part: Part) -> float:
    form = part.factor.form
    rotation, test = rotation_and_test(part)
    operations: tuple[Operation, ...] = rotation + test + inverse(rotation)
    circuit = Circuit(form.width, aux_count(test, form.width), operations)
    if isinstance(form, Solutions) and not rotation:
        bound = symbolic_error(operations, form)
        if bound <= VERIFIED_ACCURACY or form.width > MAX_SIMULATED_WIDTH:
            return bound
    distance = _circuit_error(circuit, Subspace.of(form))
    if distance is not None:
        return distance
    if isinstance(form, Complement):
        return complement_error(rotation, test, form)
    if circuit.aux > 1:
        return overlapped_rounds_error(operations, form) if isinstance(form, Weight) else math.inf
    if isinstance(form, Weight):
        bound = min(weight_error(rotation, test, form), weight_network_error(operations, form))
        if bound < math.inf:
            return bound
    return frame_error(rotation, test, form)


VERIFICATION = Pass("verification", _verify)
