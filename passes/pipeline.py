"""Subspace in, verified check out."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from qasmproq.diagnostics import ProqError

from .assembly import assemble
from .aux_injection import AUX_INJECTION
from .circuit import Circuit
from .decomposition.gate_decomposition import GATE_DECOMPOSITION
from .gates import without_own_calls
from .intersection_decomposition import INTERSECTION_DECOMPOSITION
from .options import Options
from .plan import Plan
from .printing import describe
from .subspace.forms import Subspace
from .synthesis.unitary_synthesis import UNITARY_SYNTHESIS
from .tensor_factoring import TENSOR_FACTORING
from .verification.verdict import VERIFICATION, WrongCheck, nothing_verified

PASSES = (
    TENSOR_FACTORING,
    AUX_INJECTION,
    INTERSECTION_DECOMPOSITION,
    UNITARY_SYNTHESIS,
    GATE_DECOMPOSITION,
    VERIFICATION,
)

_MAX_ATTEMPTS = 12

Explain = Callable[[str, str], None]


def build_check(subspace: Subspace, options: Options, explain: Explain | None = None) -> Circuit:
    """The projective measurement of `subspace`, whose rank is neither 0 nor full.

    `explain` gets each pass's name and its result as text. A check that fails verification is
    built again without one of the constructions under suspicion. Raises `ProqError`.
    """
    attempts = deque([Plan(subspace, options)])
    for _ in range(_MAX_ATTEMPTS):
        if not attempts:
            break
        plan = attempts.popleft()
        try:
            circuit = assemble(run_passes(plan, explain))
            return replace(circuit, operations=without_own_calls(circuit.operations))
        except WrongCheck as wrong:
            if explain:
                explain(VERIFICATION.name, f"failed; suspecting {', '.join(wrong.suspects)}")
            suspects = (name for name in wrong.suspects if name not in plan.rejected)
            attempts += (Plan(subspace, options, plan.rejected | {name}) for name in suspects)
        except ProqError:
            if not plan.rejected:
                raise
    raise nothing_verified()


def run_passes(plan: Plan, explain: Explain | None = None) -> Plan:
    for step in PASSES:
        plan = step.apply(plan)
        if explain:
            explain(step.name, describe(plan))
    return plan
