"""Doing all of a program's classical work beforehand, as a device does next to none."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.flow.cases import MOST_CASES, Cube, cases_of, knowing
from qasmproq.flow.loop_length import MAX_ROUNDS, endless
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.hardware.native_circuit import Bit
from qasmproq.mapping.input_angles import OpenExpander, in_inputs
from qasmproq.mapping.open_calls import open_calls
from qasmproq.mapping.operations import (
    ALWAYS,
    Apply,
    Clear,
    Fence,
    FlatProgram,
    Guard,
    Operation,
    Read,
    Visit,
    Wait,
    both,
)
from qasmproq.output.basis_gates import DEFINITIONS
from qasmproq.program import nodes
from qasmproq.program.evaluation import iterations, measured_into, qubits, updates
from qasmproq.program.expansion import Expander, broadcast, has_vendor_phase, library_gate
from qasmproq.program.nodes import Cast, Const, Declare, Expr, For, GateCall, Idle, Ref, While
from qasmproq.program.program import Program
from qasmproq.program.registers import global_registers
from qasmproq.program.statement_parser import op_of, operand_named
from qasmproq.program.steps import Step
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Value, Values, Wire
from qasmproq.source.tree import Statement

# Far more gates than any device can run before its qubits have decayed.
MAX_OPERATIONS = 500_000

# Each doubles the gates that are written for the statement.
_MOST_ASSUMED_BITS = 4
_LENGTH_OF_TIME = re.compile(r"([0-9._eE+-]+?)\s*(dt|ns|us|µs|ms|s)")


def flatten(program: Program, sites: Iterable[Site], diagnostics: Diagnostics) -> FlatProgram:
    """Raises `ProqError` at the first statement that no device can run."""
    return _Flattening(program, sites, diagnostics).flat()


@dataclass(eq=False)
class _Path:
    """`formulas` has the variables that depend on inputs, which are not in `values`."""

    guard: Guard
    values: dict[Symbol, Value]
    formulas: dict[Symbol, Expr]

    def under(self, guard: Iterable[Cube]) -> "_Path":
        return _Path(tuple(guard), dict(self.values), dict(self.formulas))


class _Flattening(Walker[_Path]):
    def __init__(self, program: Program, sites: Iterable[Site], diagnostics: Diagnostics) -> None:
        super().__init__(program)
        self._sites = {site.place.statement: site for site in sites}
        self._diagnostics = diagnostics
        self._expander = OpenExpander(Expander(diagnostics, program.body.end.names("gate")))
        self._operations: list[Operation] = []
        self._reads: list[Read] = []
        self._numbers: dict[Wire, int] = {}
        self._is_physical: bool | None = None
        declared = global_registers(program)
        self._registers = {
            symbol: register.size
            for symbol in program.body.locals
            if symbol.declaration
            and (register := declared.get(symbol.declaration.statement))
            and register.has_bits
            and register.size
        }
        self._last_assigned: dict[Symbol, Span] = {}

    def flat(self) -> FlatProgram:
        for path in self.walk(_Path(ALWAYS, {}, {})):
            self._require_measured_bits(path.values)
        sizes = {symbol.name: size for symbol, size in self._registers.items()}
        return FlatProgram(self._operations, sizes, bool(self._is_physical))

    def statement(self, statement: Statement, scope: Scope, paths: list[_Path]) -> list[_Path]:
        paths = super().statement(statement, scope, paths)
        site = self._sites.get(statement)
        for path in paths if site or statement.kind in ("barrier", "delay") else ():
            with _needing_values():
                if site:
                    self._visit(site, path)
                elif isinstance(timing := op_of(statement, scope), Idle):
                    self._time(statement.kind, timing.mentions, path)
        return paths

    def act(self, op: Simple, paths: list[_Path]) -> list[_Path]:
        with _needing_values():
            parts = [part for path in paths for part in self._by_cases(op, path, path.values, 0)]
        return self.join(parts)

    def decide(self, condition: Expr, paths: list[_Path]) -> tuple[list[_Path], list[_Path]]:
        sides: tuple[list[_Path], list[_Path]] = [], []
        for path in paths:
            cubes: tuple[list[Cube], list[Cube]] = [], []
            with _needing_values():
                for count, (case, outcome) in enumerate(cases_of(condition, path.values)):
                    if isinstance(outcome, ProqError):
                        raise outcome
                    if count * len(path.guard) > MOST_CASES:
                        message = "this condition depends on too many measured bits for a device"
                        raise error(None, message, "test one bit, or compare a register with ==")
                    cubes[not outcome].extend(both(path.guard, case))
            if not all(cubes):
                sides[not cubes[0]].append(path)
                continue
            for side, guard in zip(sides, cubes, strict=True):
                side.append(path.under(guard))
        return sides

    def courses(
        self, loop: For, paths: list[_Path]
    ) -> Iterable[tuple[Sequence[Value], list[_Path]]]:
        with _needing_values():
            return [(iterations(loop, path.values), [path]) for path in paths]

    def repeat(self, loop: While, one_round: Round[_Path], paths: list[_Path]) -> None:
        header = self.span
        for _ in range(MAX_ROUNDS):
            staying, leaving = ([], []) if loop.has_calls else self.decide(loop.condition, paths)
            if staying and leaving:
                raise _open_loop(header)
            waiting = self.jump_counts()
            if not (paths := one_round(paths)):
                return
            if self.jump_counts() != waiting:
                raise _open_loop(header)
        raise endless()

    def region(self, run: Round[_Path], paths: list[_Path]) -> list[_Path]:
        """If all the shots that arrived are together again, their guard is what it was."""
        waiting, arrivals = self.jump_counts(), [path.guard for path in paths]
        paths = self.join(run(paths))
        if len(paths) == len(arrivals) == 1 and self.jump_counts() == waiting:
            paths[0].guard = arrivals[0]
        return paths

    def join(self, paths: list[_Path]) -> list[_Path]:
        """They stay apart only while a temporary differs, such as the subject of a `switch`."""
        if len(paths) < 2:
            return paths
        first, differing = paths[0], list[Symbol]()
        for path in paths[1:]:
            ours, theirs = {**first.values, **first.formulas}, {**path.values, **path.formulas}
            differing += (s for s in ours if s in theirs and ours[s] != theirs[s])
        for symbol in differing:
            if symbol.declaration:
                message = f"`{symbol.name}` depends on a measurement, and a device stores no values"
                hint = "put the gates that it decides under the `if` itself"
                raise error(self._last_assigned.get(symbol), message, hint)
        if differing:
            return paths
        guard = tuple(cube for path in paths for cube in path.guard)
        return [_Path(ALWAYS if _is_always(guard) else guard, first.values, first.formulas)]

    def _by_cases(self, op: Simple, path: _Path, values: Values, assumed: int) -> Iterator[_Path]:
        """A statement that needs measured bits is worked out for each of their values."""
        try:
            self._act(op, path, values)
        except Unknown as unknown:
            if not isinstance(pending := unknown.cause, Pending) or assumed == _MOST_ASSUMED_BITS:
                raise
            for bit in (False, True):
                part = path.under(both(path.guard, ((pending.source, bit),)))
                known = {**values, **knowing(values, pending, int(bit))}
                yield from self._by_cases(op, part, known, assumed + 1) if part.guard else ()
        else:
            yield path

    def _act(self, op: Simple, path: _Path, values: Values) -> None:
        match op:
            case nodes.Opaque(fault):
                raise fault
            case GateCall():
                self._gate(op, path, values)
            case nodes.Reset(operand):
                _require_unconditional("reset a qubit", path)
                for wire in qubits(operand, path.values).items:
                    self._add(Clear(self._qubits([wire]), self.span))
            case nodes.Measure(operand):
                _require_unconditional("measure", path)
                first = len(self._reads)
                for wire in qubits(operand, path.values).items:
                    self._reads.append(Read(self._qubits([wire]), self.span, len(self._reads)))
                    self._add(self._reads[-1])
                results = Bits(tuple(map(Pending, range(first, len(self._reads)))))
                self._store(measured_into(op, results, path.values), path)
            case _:
                self._assign(op, path, values)

    def _gate(self, call: GateCall, path: _Path, values: Values) -> None:
        # A toolchain goes by the name, so a gate that the program defines anew is not that gate.
        is_redefined = library_gate(call) is None and call.name not in DEFINITIONS
        name = None if call.modifiers or is_redefined else call.name
        for row in broadcast(call, values):
            pieces = self._expander.expand(call, len(row), values, path.formulas, self.span)
            if has_vendor_phase(call, [piece for piece in pieces if isinstance(piece, Step)]):
                message = "this modifies a U gate, whose phase differs between toolchains"
                self._diagnostics.warn(self.span, message, "it is compiled with Qiskit's phase")
            if row:
                self._add(Apply(self._qubits(row), self.span, path.guard, name, pieces))

    def _assign(self, op: Declare | nodes.Assign, path: _Path, values: Values) -> None:
        try:
            self._store(updates(op, values), path)
        except Unknown as unknown:
            named = op.symbol if isinstance(op, Declare) else op.target
            symbol = named.symbol if isinstance(named, Ref) else named
            is_input = isinstance(symbol, Symbol) and symbol.role == "input"
            if is_input and op.value is None:
                return
            if not (isinstance(symbol, Symbol) and symbol.type and op.value):
                raise
            if isinstance(unknown.cause, Pending) or symbol.type.kind in ("bit", "qubit"):
                raise
            formula = in_inputs(op.value, values, path.formulas)
            is_exact = formula.type.kind == symbol.type.kind == "float"
            path.formulas[symbol] = formula if is_exact else Cast(formula, type=symbol.type)
            path.values.pop(symbol, None)
            self._last_assigned[symbol] = self.span

    def _store(self, changes: Values, path: _Path) -> None:
        for symbol, value in changes.items():
            before = path.values.get(symbol)
            if symbol in self._registers and isinstance(value, Bits):
                old = before.items if isinstance(before, Bits) else (0,) * value.width
                for index, (item, was) in enumerate(zip(value.items, old, strict=True)):
                    if item is not was and isinstance(item, Pending):
                        bits, bit = self._reads[item.source].bits, Bit(symbol.name, index)
                        bits += [bit] * (bit not in bits)
            path.values[symbol], self._last_assigned[symbol] = value, self.span
            path.formulas.pop(symbol, None)

    def _visit(self, site: Site, path: _Path) -> None:
        operands = (operand_named(qubit.text, self.scope) for qubit in site.qubits)
        wires = [qubits(operand, path.values).items[0] for operand in operands]
        if len(set(wires)) < len(wires):
            twice = next(wire for wire in wires if wires.count(wire) > 1)
            raise error(None, f"`{twice}` is listed twice", "list each qubit once")
        listed, span = self._qubits(wires), site.syntax.span
        calls, projections = open_calls(site.cases[0].projections, self.scope)
        applied = []
        for call, positions in calls:
            own = tuple(listed[position] for position in positions)
            pieces = self._expander.expand(call, len(own), path.values, path.formulas, span)
            applied.append(Apply(own, span, path.guard, None, pieces))
        named = site.dependence.bits if site.dependence else ()
        bits = tuple(bit.held(self.scope, path.values) for bit in named)
        self._add(Visit(listed, span, path.guard, site, projections, tuple(applied), bits=bits))

    def _time(self, kind: str, mentions: Sequence[Expr], path: _Path) -> None:
        operands = [mention for mention in mentions if mention.type.kind == "qubit"]
        wires = [wire for operand in operands for wire in qubits(operand, path.values).items]
        held = self._qubits(dict.fromkeys(wires) if operands else list(self._numbers))
        if kind == "delay":
            _require_unconditional("wait", path)
            self._add(Wait(held, self.span, *_length_of_time(mentions[0])))
        elif held and path.guard == ALWAYS:
            self._add(Fence(held, self.span))

    def _qubits(self, wires: Iterable[Wire]) -> tuple[int, ...]:
        return tuple([self._number(wire) for wire in wires])

    def _number(self, wire: Wire) -> int:
        if wire not in self._numbers:
            is_physical = wire.symbol.name.startswith("$")
            if self._is_physical is (not is_physical):
                message = "for a device, the qubits must be all physical or all virtual"
                raise error(None, message, "declare them all with `qubit`, and let them be placed")
            self._is_physical = is_physical
            self._numbers[wire] = int(wire.symbol.name[1:]) if is_physical else len(self._numbers)
        return self._numbers[wire]

    def _add(self, operation: Operation) -> None:
        if len(self._operations) >= MAX_OPERATIONS:
            message = f"written out, the program has over {MAX_OPERATIONS:,} operations"
            raise error(None, message, "shorten its loops")
        self._operations.append(operation)

    def _require_measured_bits(self, values: Values) -> None:
        """On a device each bit ends with the last result that was read into it, or with 0."""
        held = {bit: Pending(read.result) for read in self._reads for bit in read.bits}
        for symbol in self._registers:
            value = values.get(symbol)
            for index, item in enumerate(value.items if isinstance(value, Bits) else ()):
                if item != held.get(Bit(symbol.name, index), 0):
                    message = f"a device can only measure into `{symbol.name}`, not assign to it"
                    hint = "measure into it last, or keep such values in a `bool` or an `int`"
                    raise error(self._last_assigned[symbol], message, hint)


@contextmanager
def _needing_values() -> Iterator[None]:
    try:
        yield
    except Unknown as unknown:
        if isinstance(unknown.cause, Pending):
            message = "this computes with measured bits, which a device can only test"
            raise error(None, message, "write it as gates under `if (c[0])`") from None
        message = f"for a device, {unknown} must be known here: only angles can depend on an input"
        raise error(None, message, "make it a `const`") from None


def _is_always(guard: Guard) -> bool:
    """Its cubes share no outcome, so their shares add up."""
    widest = max(map(len, guard))
    return sum(1 << widest - len(cube) for cube in guard) == 1 << widest


def _require_unconditional(action: str, path: _Path) -> None:
    if path.guard != ALWAYS:
        message = f"a device cannot {action} under a condition on a measured bit"
        raise error(None, message, f"{action} before or after the `if`, and keep only gates in it")


def _open_loop(header: Span) -> ProqError:
    message = "a device cannot repeat a loop until a measurement ends it"
    return error(header, message, "make a fixed number of rounds, and keep the shots that succeed")


def _length_of_time(expr: Expr) -> tuple[float, str]:
    while isinstance(expr, Ref) and expr.symbol.role == "const" and expr.symbol.initialiser:
        expr = expr.symbol.initialiser
    if written := isinstance(expr, Const) and _LENGTH_OF_TIME.fullmatch(expr.text or ""):
        return float(written[1]), written[2].replace("µ", "u")
    raise error(None, "for a device, a delay needs a plain length", "write it as in `delay[200ns]`")
