"""Following every path of a lowered program, to find the faults that can reach each flag.

It follows the shots in which no check has failed yet, since only those count for a later check.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, cast

from openqasm3 import ast

from qasmproq.lowering.nodes import (
    Primitive,
    Refused,
    binary,
    place_number,
)
from qasmproq.lowering.statements import Lowered
from qasmproq.results.noise.cone_reading import ConeReader, Reading
from qasmproq.results.noise.cone_state import ConeState, joined
from qasmproq.results.noise.fault_ledger import FaultLedger

# A loop that repeats until something succeeds half the time runs this often on average.
ASSUMED_ROUNDS = 2
_MAX_OPEN_ROUNDS = 1000
_MAX_STEPS = 300_000
_RESULT = ("<result>", None)


class LightCones:
    def __init__(self, program: Lowered, ledger: FaultLedger) -> None:
        self._ledger = ledger
        self._reader = ConeReader(program.declarations, self._call)
        self._subroutines: dict[str, ast.SubroutineDefinition] = {}
        self._calling: set[str] = set()
        # The states that have jumped and not yet landed, by the kind of jump.
        self._jumps: dict[type, list[ConeState]] = defaultdict(list)
        self._steps = 0

    def follow(
        self, statements: Iterable[ast.Statement], state: ConeState | None
    ) -> ConeState | None:
        """The state after them, or None if no shot gets there. Raises Refused if it gives up."""
        for statement in statements:
            if state is None:
                break
            self._spend(statement, 1)
            state = self._step(statement, state)
        return state

    def _step(self, node: Any, state: ConeState) -> ConeState | None:
        reader = self._reader
        match node:
            case Primitive() | ast.QuantumGate():
                reader.mix(node, self._ledger.gate(node), state)
            case ast.QuantumMeasurementStatement(ast.QuantumMeasurement(qubit), bit):
                self._ledger.measure(
                    reader.select(qubit, state), reader.select(bit, state) if bit else None, state
                )
            case ast.QuantumReset(qubit):
                reader.write(qubit, (None, 0), state)
            case ast.AliasStatement(name, value):
                reader.bound[name.name] = reader.select(value, state)
            case ast.ClassicalDeclaration(kind, name, value) | ast.ConstantDeclaration(
                kind, name, value
            ):
                start = 0 if isinstance(kind, ast.BitType) else None
                reader.write(name, reader.read(value, state) if value else (start, 0), state)
            case ast.ClassicalAssignment(target, operator, value):
                if operator.name[:-1] in ast.BinaryOperator.__members__:
                    value = binary(cast(ast.Expression, target), operator.name[:-1], value)
                reader.write(target, reader.read(value, state), state)
            case ast.ExpressionStatement(value):
                reader.read(value, state)
            case ast.SubroutineDefinition(name):
                self._subroutines[name.name] = node
            case ast.BranchingStatement():
                return self._branch(node, state)
            case ast.WhileLoop() | ast.ForInLoop():
                return self._loop(node, state)
            case (
                ast.BreakStatement()
                | ast.ContinueStatement()
                | ast.ReturnStatement()
                | ast.EndStatement()
            ):
                if result := getattr(node, "expression", None):
                    known, cone = reader.read(result, state)
                    state.overwrite(_RESULT, cone, known)
                self._jumps[type(node)].append(state)
                return None
        return state

    def _branch(self, node: ast.BranchingStatement, state: ConeState) -> ConeState | None:
        value, cone = self._reader.read(node.condition, state)
        outer, jumps = state.control, self._jump_count()
        state.control |= cone
        if value is not None:
            after = self.follow(node.if_block if value else node.else_block, state)
        else:
            self._spend(node, len(state.cones) // 100)
            other = state.copy()
            after = joined([self.follow(node.if_block, state), self.follow(node.else_block, other)])
        # If some shots jumped away, the condition also decides who runs what follows.
        if after and jumps == self._jump_count():
            after.control = outer
        return after

    def _loop(self, node: ast.WhileLoop | ast.ForInLoop, state: ConeState) -> ConeState | None:
        outer = state.control
        pending: dict[type, list[ConeState]] = {
            kind: self._jumps.pop(kind, []) for kind in (ast.BreakStatement, ast.ContinueStatement)
        }
        jumps = self._jump_count()
        last = (
            self._while(node, state) if isinstance(node, ast.WhileLoop) else self._for(node, state)
        )
        after = joined([last, *self._jumps.pop(ast.BreakStatement, [])])
        if after and jumps == self._jump_count():
            after.control = outer
        self._jumps.update(pending)
        return after

    def _while(self, node: ast.WhileLoop, state: ConeState | None) -> ConeState | None:
        """Rounds that count towards a known end are all followed, and of others only a few."""
        reader, place, start = self._reader, place_number(node), self._ledger.everything()
        rounds, jumps, counters = 0, self._jump_count(), None
        has_forgotten = False
        while state:
            value, cone = reader.read(node.while_condition, state)
            state.control |= cone
            if value is None:
                self._jumps[ast.BreakStatement].append(state.copy())
            elif not value:
                break
            is_open = self._jump_count() > jumps
            before, counters = counters, reader.known_values(node.while_condition, state)
            is_counting = counters and counters != before and rounds < _MAX_OPEN_ROUNDS
            if is_open and not is_counting:
                if rounds >= ASSUMED_ROUNDS and has_forgotten:
                    self._ledger.assume_rounds(place, since=start)
                    break
                reader.forget_assigned(node.block, state)
                has_forgotten = True
            state, rounds = self._round(node, state), rounds + 1
        return state

    def _for(self, node: ast.ForInLoop, entry: ConeState) -> ConeState | None:
        state: ConeState | None = entry
        values, cone = self._reader.loop_values(node.set_declaration, entry)
        entry.control |= cone
        if values is None:
            self._jumps[ast.BreakStatement].append(entry.copy())
            self._reader.forget_assigned(node.block, entry)
            entry.control |= self._ledger.unbounded(place_number(node))
        for value in [None] * ASSUMED_ROUNDS if values is None else values:
            if state is None:
                break
            self._reader.write(node.identifier, (value, 0), state)
            state = self._round(node, state)
        return state

    def _round(self, loop: ast.WhileLoop | ast.ForInLoop, state: ConeState) -> ConeState | None:
        self._spend(loop, 1)
        after = self.follow(loop.block, state)
        return joined([after, *self._jumps.pop(ast.ContinueStatement, [])])

    def _call(self, call: ast.FunctionCall, state: ConeState) -> Reading:
        definition, outer = self._subroutines[call.name.name], state.control
        if call.name.name in self._calling:
            raise Refused(place_number(definition), "this subroutine calls itself")
        self._reader.bind(definition.arguments, call.arguments, state)
        self._calling.add(call.name.name)
        pending = self._jumps.pop(ast.ReturnStatement, [])
        after = joined(
            [self.follow(definition.body, state), *self._jumps.pop(ast.ReturnStatement, [])]
        )
        self._jumps[ast.ReturnStatement] = pending
        self._calling.remove(call.name.name)
        if after:
            state.cones, state.values = after.cones, after.values
        state.control = after.control if after and self._jumps[ast.EndStatement] else outer
        return state.values.pop(_RESULT, None), state.cones.pop(_RESULT, 0)

    def _jump_count(self) -> int:
        return sum(map(len, self._jumps.values()))

    def _spend(self, node: ast.Statement, steps: int) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise Refused(place_number(node), "the program is too long to follow beyond here")
