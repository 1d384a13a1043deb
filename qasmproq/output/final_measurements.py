"""A program's own measurements, which Braket's devices want after all the gates."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.passes.circuit import Circuit, Measure, Operation
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects, owners, with_callees
from qasmproq.program.evaluation import wires
from qasmproq.program.expansion import broadcast
from qasmproq.program.nodes import Declare, GateCall, Idle
from qasmproq.program.nodes import Measure as MeasureOp
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.registers import global_registers, measurements_in
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Unknown, Wire
from qasmproq.source.tree import Statement

# These take each basis state to a basis state.
_PERMUTATIONS = frozenset({"x", "y", "z", "s", "sdg", "t", "tdg", "rz", "cx", "cz"})
_SIMULATORS = "or run this on a simulator"


@dataclass(frozen=True)
class FinalMeasurement:
    """A global statement that reads one qubit. Nothing of the program uses either afterwards."""

    statement: Statement
    qubit: Wire
    bit: Wire | None


def final_measurements(program: Program) -> list[FinalMeasurement]:
    """Raises `ProqError` at the first statement that keeps them from being put last."""
    found = {place.statement: _final(place, op) for place, op in measurements_in(program)}
    declarations = {s for s, register in global_registers(program).items() if register.has_bits}
    bits = {
        s for s in program.body.locals if s.declaration and s.declaration.statement in declarations
    }
    measured: dict[Wire, Statement] = {}
    for statement, scope in program.body:
        if not measured and plain_gate(statement, scope):
            continue
        if statement in declarations:
            _require_plain_declaration(statement, scope)
            continue
        if statement not in found and (statement.kind == "end" or _uses(statement, scope, bits)):
            raise _unfit(statement.span, "use bits only for final measurements", "remove this")
        if measured and (reused := _first_used(statement, scope, measured)):
            line = measured[reused].span.original.line
            rule = f"do nothing with a measured qubit, and line {line} measures {reused}"
            raise _unfit(statement.span, rule, "measure it once, at the end")
        if statement in found:
            measured[found[statement].qubit] = statement
    return list(found.values())


def disturbing_check(
    measurement: FinalMeasurement, circuits: Mapping[Site, Circuit], order: Mapping[Statement, int]
) -> Site | None:
    """The first later check that would act otherwise if the qubit had not been measured yet."""
    qubit = measurement.qubit
    for site, circuit in circuits.items():
        has_qubit = not site.has_fixed_qubits or any(
            (each.register, each.index) == (qubit.symbol.name, qubit.position)
            for each in site.qubits
        )
        is_later = order[site.place.top] > order[measurement.statement]
        if has_qubit and is_later and not all(map(_keeps_basis_states, circuit.operations)):
            return site
    return None


def _keeps_basis_states(operation: Operation) -> bool:
    return isinstance(operation, Measure) or getattr(operation, "name", None) in _PERMUTATIONS


def _final(place: Place, op: MeasureOp) -> FinalMeasurement:
    statement = place.statement
    is_plain = op_of(statement, place.scope) is op and statement.lead == statement.start
    with suppress(Unknown, ProqError):
        qubits, bits = wires(op.operand, {}).items, op.target and wires(op.target, {}).items
        if is_plain and not place.enclosures and len(qubits) == len(bits or qubits) == 1:
            return FinalMeasurement(statement, qubits[0], bits[0] if bits else None)
    rule = "measure only at the end, outside every block"
    raise _unfit(statement.span, rule, "write it there as in `c[0] = measure q[0];`")


def _require_plain_declaration(statement: Statement, scope: Scope) -> None:
    op = op_of(statement, scope)
    is_plain = isinstance(op, Declare) and not op.has_calls and statement.lead == statement.start
    if not is_plain or statement.kind == "output":
        raise _unfit(statement.span, "take only a plain declaration of bits", "write `bit[2] c;`")


def _uses(statement: Statement, scope: Scope, bits: set[Symbol]) -> bool:
    found = effects(statement, scope)
    return not bits.isdisjoint(found.reads | found.writes)


def _first_used(statement: Statement, scope: Scope, among: Mapping[Wire, object]) -> Wire | None:
    if plain := plain_gate(statement, scope):
        return next((wire for wire in plain.qubits if wire in among), None)
    op = op_of(statement, scope)
    if isinstance(op, Idle):
        return None
    with suppress(Unknown, ProqError):
        if isinstance(op, GateCall) and not op.has_calls:
            return next((w for row in broadcast(op, {}) for w in row if w in among), None)
        if isinstance(op, MeasureOp):
            return next((wire for wire in wires(op.operand, {}).items if wire in among), None)
    registers = owners(with_callees(effects(statement, scope)).reads)
    return next((wire for wire in among if wire.symbol in registers), None)


def _unfit(span: Span, rule: str, way_out: str) -> ProqError:
    return error(span, f"Braket's devices {rule}", f"{way_out}, {_SIMULATORS}")
