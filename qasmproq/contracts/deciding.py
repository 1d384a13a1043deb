"""Trying a contract at each value of its names, on the simulator that can decide it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from qasmproq.compiler.contracts import Contract, Point, Terms
from qasmproq.contracts.obligation import Obligation
from qasmproq.contracts.tableaus import TableauJudge
from qasmproq.contracts.vectors import VectorJudge
from qasmproq.diagnostics import Code, Diagnostics, ProqError, Span, error, placed_at
from qasmproq.inference.stabilizer_state import NotClifford
from qasmproq.localisation.claims import Claim, images_in
from qasmproq.localisation.effort import STATEMENT, Effort
from qasmproq.localisation.trials import ALWAYS_VECTORS
from qasmproq.passes.circuit import OwnGate, ProgramGate
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.expansion import Expander
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.nodes import GateCall
from qasmproq.program.statement_parser import parse_gate
from qasmproq.program.steps import Step, step_of
from qasmproq.program.values import Unknown, Value, Values
from qasmproq.simulation.gate_steps import simulated_steps, simulating_expander
from qasmproq.simulation.interpreter.dense_state import MAX_AXES

MAX_CLIFFORD_WIDTH = 1000

Judge = VectorJudge | TableauJudge
# The values of the program's inputs, by name.
Inputs = Mapping[str, Value]


@dataclass(frozen=True)
class Violation:
    """`values` are those of the inputs that it reads, in the `trial` of that index.

    It took `work` to decide it at this one `point`.
    """

    trial: int
    point: Point
    values: Values
    terms: Terms
    judge: Judge
    work: float


def violation_of(
    contract: Contract, trials: Sequence[Inputs], effort: Effort, log: Diagnostics
) -> Violation | None:
    """None if the contract holds. Raises `ProqError` if it cannot be decided."""
    expander, span = simulating_expander(contract.program, log), contract.syntax.span
    with placed_at(span):
        for trial, inputs in enumerate(trials if contract.inputs else [{}]):
            values = {symbol: inputs[symbol.name] for symbol in contract.inputs}
            for point in contract.points:
                spent = effort.spent
                with _naming(point if point is not contract.points[0] else {}):
                    terms = contract.at(point, log)
                    _require_width(terms.width, MAX_CLIFFORD_WIDTH)
                    obligation = _obligation(terms, values, expander, span)
                effort.spend(STATEMENT * (4 + len(obligation.gate) + len(obligation.reference)) / 2)
                if not (judge := _judge(obligation, effort)).holds():
                    return Violation(trial, point, values, terms, judge, effort.spent - spent)
    return None


def spelt(point: Point) -> str:
    return ", ".join(f"{name}={value}" for name, value in point.items())


@contextmanager
def _naming(point: Point) -> Iterator[None]:
    """For a fault that the first point did not have."""
    try:
        yield
    except ProqError as fault:
        if not point:
            raise
        first = fault.diagnostics[0]
        hint = "a name stands for every value; keep it in range, as in `g(sin(t))` or `g(t * t)`"
        raise error(first.span, f"at {spelt(point)}, {first.message}", hint) from None


def _obligation(terms: Terms, values: Values, expander: Expander, span: Span) -> Obligation:
    def steps(call: GateCall, width: int) -> list[Step]:
        try:
            return simulated_steps(expander, call, width, values, span)
        except Unknown as needed:
            message = f"`{call.name}` depends on {needed}, which a contract cannot read"
            raise error(None, message, "pass it to the gate as an argument") from None
        except RecursionError:
            raise error(None, TOO_DEEP) from None

    def applied(gate: ProgramGate) -> list[Step]:
        if isinstance(gate, OwnGate):
            return list(map(step_of, gate.gates()))
        return steps(parse_gate(Span.of_text(gate.label), terms.scope), gate.width)

    def claim(subspace: Subspace) -> Claim:
        factors = (factorise(subspace) if terms.width > ALWAYS_VECTORS else subspace).factors
        gates = dict.fromkeys(image.gate for image in images_in(factors))
        return Claim(factors, {gate.label: applied(gate) for gate in gates})

    reference = steps(terms.reference, terms.width) if terms.reference else []
    claims = tuple(map(claim, terms.subspaces))
    return Obligation(terms.width, steps(terms.gate, terms.width), reference, claims)


def _judge(obligation: Obligation, effort: Effort) -> Judge:
    if obligation.width > ALWAYS_VECTORS:
        with suppress(NotClifford):
            return TableauJudge(obligation, effort)
    _require_width(obligation.width, MAX_AXES)
    return VectorJudge(obligation, effort)


def _require_width(width: int, most: int) -> None:
    if width > most:
        message = (
            f"this contract on {width:,} qubits cannot be decided: the limit is {MAX_AXES}, or "
            f"{MAX_CLIFFORD_WIDTH:,} for Clifford gates and stabilizer predicates"
        )
        hint = "give contracts to the gate's parts, or leave this one out with --skip"
        raise error(None, message, hint, Code.TOO_WIDE)
