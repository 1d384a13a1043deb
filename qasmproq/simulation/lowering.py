"""From a program to a dynamic circuit, by doing all its classical work beforehand.

No simulator is given arithmetic or a gate definition, since each gets some of those wrong. Where a
statement needs a measured bit, it is worked out for both values, and the circuit tests the bit.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from qasmproq.diagnostics import Code, Diagnostics, ProqError, error
from qasmproq.flow.cases import MOST_CASES, Cube, cases_of, knowing
from qasmproq.flow.loop_length import MAX_ROUNDS, endless
from qasmproq.flow.walker import Round, Simple, Walker
from qasmproq.program.effects import effects_of_body, own_effects, with_callees
from qasmproq.program.evaluation import iterations, measured_into, qubits, updates
from qasmproq.program.expansion import broadcast
from qasmproq.program.nodes import Expr, For, GateCall, Measure, Opaque, Reset, While
from qasmproq.program.program import Program
from qasmproq.program.steps import Step
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Value, Values
from qasmproq.simulation.bit_homes import BitHomes, Path, without_bits
from qasmproq.simulation.circuit_builder import CircuitBuilder
from qasmproq.simulation.dynamic_circuit import (
    TRUE,
    Clear,
    Formula,
    Loop,
    Store,
    both,
    is_set,
)
from qasmproq.simulation.gate_steps import simulated_steps, simulating_expander

T = TypeVar("T")

# Each path repeats the rest of the program. With more than a few, the interpreter is quicker.
FEW_PATHS, MANY_PATHS = 16, 256
# A loop that counts its rounds is written out for as many as leave room for this many exits each.
_PATHS_FOR_A_ROUND = 4
# Exits with equal variables soon join, so a `for` loop may have many more of them.
_EXITS_FOR_A_PATH = 40


class Lowering(Walker[Path]):
    """`most_paths` bounds how many ways the variables may differ, and the rounds that do so."""

    def __init__(
        self,
        program: Program,
        builder: CircuitBuilder,
        most_paths: int,
        diagnostics: Diagnostics,
    ) -> None:
        super().__init__(program)
        self._builder, self._most_paths = builder, most_paths
        self._expander = simulating_expander(program, diagnostics)
        self._homes = BitHomes(builder)

    def lower(self, returned: Sequence[Symbol]) -> None:
        """Leaves the final values of these registers in their homes."""
        for path in self.walk(Path(TRUE, {})):
            self._homes.send(path, returned)

    def act(self, op: Simple, paths: list[Path]) -> list[Path]:
        done = []
        for path, write in self._each(paths, partial(self._planned, op)):
            write(path)
            done.append(path)
        return self._rejoined([path.guard for path in paths], done)

    def decide(self, condition: Expr, paths: list[Path]) -> tuple[list[Path], list[Path]]:
        sides: tuple[list[Path], list[Path]] = [], []
        for path in paths:
            cases = self._cases(condition, path)
            if not cases[True] or not cases[False]:
                sides[0].extend([path] * bool(cases[True]))
                sides[1].extend([path] * bool(cases[False]))
                continue
            simpler = min(cases, key=lambda outcome: len(cases[outcome]))
            chosen, others = self._split(path, tuple(cases[simpler]))
            sides[not simpler].append(chosen)
            sides[simpler].append(others)
        return sides

    def courses(self, loop: For, paths: list[Path]) -> Iterable[tuple[Sequence[Value], list[Path]]]:
        groups: dict[Sequence[Value], list[Path]] = defaultdict(list)
        for path, values in self._each(paths, lambda values: iterations(loop, values)):
            groups[values].append(path)
        return groups.items()

    def follow_course(self, loop: For, values: Sequence[Value], paths: list[Path]) -> None:
        """A range may be only a generous bound on retries, of which the first few are written."""
        waiting = sum(self.jump_counts())
        for inside in self.rounds(loop, values, paths):
            if sum(self.jump_counts()) - waiting > self._most_paths * _EXITS_FOR_A_PATH:
                for path in inside:
                    self._trap(path.guard, _not_loadable("this loop has too many rounds"))
                return

    def repeat(self, loop: While, one_round: Round[Path], paths: list[Path]) -> None:
        """Rounds are written out until one leaves the variables as it found them."""
        open_rounds = 0
        for _ in range(MAX_ROUNDS):
            waiting, before = self.jump_counts(), [dict(path.values) for path in paths]
            paths = one_round(paths)
            is_open = self.jump_counts() != waiting
            seen = [without_bits(values) for values in before] if is_open else []
            paths = [
                path
                for path in paths
                if (path.values not in before and without_bits(path.values) not in seen)
                or not self._looped(loop, one_round, path)
            ]
            open_rounds += is_open
            if not paths or open_rounds > self._most_paths // _PATHS_FOR_A_ROUND:
                fault = _not_loadable("its variables differ in each round of this loop")
                break
        else:
            fault = endless()
        for path in paths:
            self._trap(path.guard, fault)

    def region(self, run: Round[Path], paths: list[Path]) -> list[Path]:
        waiting, arrivals = self.jump_counts(), [path.guard for path in paths]
        paths = run(paths)
        return (
            self._rejoined(arrivals, paths) if self.jump_counts() == waiting else self.join(paths)
        )

    def join(self, paths: list[Path]) -> list[Path]:
        """Paths whose variables differ only in bits become one, with those bits in their homes."""
        if len(paths) < 2:
            return paths
        groups: dict[Hashable, list[Path]] = defaultdict(list)
        for path in paths:
            groups[without_bits(path.values)].append(path)
        self._require_few(len(groups))
        joined = []
        for first, *others in groups.values():
            differing = [
                s for s, v in first.values.items() if any(o.values[s] != v for o in others)
            ]
            peers = [dict(path.values) for path in (first, *others)] if differing else []
            for path in (first, *others):
                self._homes.send(path, differing, peers)
            guard = first.guard + tuple(cube for other in others for cube in other.guard)
            joined.append(Path(guard, first.values))
        return joined

    def _rejoined(self, arrivals: list[Formula], paths: list[Path]) -> list[Path]:
        """If all the shots that arrived are together again, their guard is what it was."""
        paths = self.join(paths)
        if len(paths) == 1 and len(arrivals) == 1:
            paths[0].guard = arrivals[0]
        return paths

    def _planned(self, op: Simple, values: Values) -> Callable[[Path], None]:
        """What the statement adds to the circuit. Nothing is added until all of that is known."""
        builder = self._builder
        match op:
            case Opaque(fault):
                raise fault
            case GateCall():
                steps: list[Step] = []
                for row in broadcast(op, values):
                    places = [builder.qubit(wire) for wire in row]
                    own = simulated_steps(self._expander, op, len(row), values, self.span)
                    steps += [step.moved(places) for step in own]
                return lambda path: builder.add_steps(path.guard, steps)
            case Reset(operand):
                resets = [Clear(builder.qubit(wire)) for wire in qubits(operand, values).items]
                return lambda path: builder.add(path.guard, resets)
            case Measure(operand):
                read = [builder.qubit(wire) for wire in qubits(operand, values).items]
                # A result that has no bit yet is known by its position, made negative.
                results = Bits(tuple(Pending(~position) for position in range(len(read))))
                return partial(self._homes.measure, read, measured_into(op, results, values))
        return partial(self._homes.assign, updates(op, values))

    def _each(self, paths: list[Path], action: Callable[[Values], T]) -> Iterator[tuple[Path, T]]:
        """Each path with `action`'s result. Where that needs a pending bit, its parts instead."""
        waiting, count = paths[::-1], len(paths)
        while waiting:
            path = waiting.pop()
            try:
                result = action(path.values)
            except Unknown as needed:
                self._require_few(count := count + 1)
                parts = self._split(path, is_set(needed.pending.source))
                for part, bit in zip(parts, (1, 0), strict=True):
                    part.values |= knowing(part.values, needed.pending, bit)
                waiting += parts
            except ProqError as fault:
                self._trap(path.guard, fault)
            else:
                yield path, result

    def _cases(self, condition: Expr, path: Path) -> dict[bool, list[Cube]]:
        """The values of the pending bits, by whether the condition holds for them."""
        cases: dict[bool, list[Cube]] = {True: [], False: []}
        try:
            for cube, outcome in cases_of(condition, path.values):
                if isinstance(outcome, ProqError):
                    self._trap(both(path.guard, (cube,)) if cube else path.guard, outcome)
                elif len(cases[True]) + len(cases[False]) > MOST_CASES:
                    raise _not_loadable("this condition depends on too many measured bits")
                else:
                    cases[outcome].append(cube)
        except Unknown as unknown:
            raise unknown.fault() from None
        return cases

    def _split(self, path: Path, formula: Formula) -> tuple[Path, Path]:
        chosen = self._builder.stored(both(path.guard, formula))
        others = self._builder.stored(both(path.guard, (((chosen, False),),)))
        return Path(is_set(chosen), dict(path.values)), Path(is_set(others), dict(path.values))

    def _looped(self, loop: While, one_round: Round[Path], path: Path) -> bool:
        """Tries to write one round that stands for all the rest.

        A shot leaves in its last round, so the guards that this sets still hold after the loop.
        """
        builder, waiting, was_in_loop = self._builder, self.jump_counts(), self._homes.is_in_loop
        changes = with_callees(effects_of_body(loop.body))
        changes.add(with_callees(own_effects(loop.condition)))
        self._homes.is_in_loop = True
        self._homes.send(path, [symbol for symbol in path.values if symbol in changes.writes])
        again, go_on = builder.stored(path.guard), builder.stored(TRUE)
        outer, builder.block = builder.block, []
        after = one_round([Path(is_set(builder.stored(is_set(again))), dict(path.values))])
        for each in after:
            self._conform(each, path)
        fits = all(each.values == path.values for each in after)
        guard = tuple(cube for each in after for cube in each.guard)
        builder.add(TRUE, [Store(again, guard), Store(go_on, is_set(again))])
        body, builder.block, self._homes.is_in_loop = builder.block, outer, was_in_loop
        if fits:
            builder.add(TRUE, [Loop(go_on, body, overrun := builder.new_bit())])
            builder.traps[overrun] = endless().at(self.span)
        for jumped, count in zip(self.jumped.values(), waiting, strict=True):
            del jumped[len(jumped) if fits else count :]
        return fits

    def _conform(self, path: Path, model: Path) -> None:
        """Sends home the bits that `model` has there."""
        differing = [
            symbol for symbol, value in model.values.items() if path.values[symbol] != value
        ]
        self._homes.send(path, differing, [dict(path.values), model.values])

    def _trap(self, guard: Formula, fault: ProqError) -> None:
        """An error that only some outcomes lead to is raised only if a shot meets it."""
        is_worth_a_try = self._most_paths > FEW_PATHS or not fault.has_code(Code.NOT_LOADABLE)
        if guard == TRUE or not is_worth_a_try:
            raise fault
        self._builder.traps[trap := self._builder.new_bit()] = fault.at(self.span)
        self._builder.add(guard, [Store(trap, TRUE)])

    def _require_few(self, paths: int) -> None:
        if paths > self._most_paths:
            raise _not_loadable("its variables depend on too many measured bits")


def _not_loadable(cause: str) -> ProqError:
    message = f"this program cannot be written as a circuit for Aer or QDK: {cause}"
    return error(None, message, "use --backend auto or --exact, on fewer qubits", Code.NOT_LOADABLE)
