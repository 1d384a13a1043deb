"""Taking gate calls apart for a simulator, with the hints and warnings that a run gives."""

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.program.expansion import Expander, has_vendor_phase
from qasmproq.program.nodes import GateCall
from qasmproq.program.program import Program
from qasmproq.program.steps import Step
from qasmproq.program.values import Values
from qasmproq.source.outline import STANDARD_LIBRARIES, VENDOR_LIBRARIES


def simulating_expander(program: Program, diagnostics: Diagnostics) -> Expander:
    missing = sorted(program.unread.keys() - {*STANDARD_LIBRARIES, *VENDOR_LIBRARIES})
    return Expander(diagnostics, program.body.end.names("gate"), missing[0] if missing else None)


def simulated_steps(
    expander: Expander, call: GateCall, width: int, values: Values, span: Span
) -> list[Step]:
    steps = expander.expand(call, width, values, span)
    if has_vendor_phase(call, steps):
        message = "this modifies a U gate, whose phase differs between toolchains"
        expander.diagnostics.warn(span, message, "it is simulated with Qiskit's phase")
    return steps
