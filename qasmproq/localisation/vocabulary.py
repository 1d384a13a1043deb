"""The gates and qubits that an edit may name at a place, in the program's own dialect."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product

from qasmproq.diagnostics import ProqError
from qasmproq.localisation.angles import negated
from qasmproq.localisation.habits import Habits
from qasmproq.localisation.sweep import Kind
from qasmproq.localisation.tape import Context, Slot, Tape
from qasmproq.localisation.variants import inverted
from qasmproq.program.evaluation import qubits
from qasmproq.program.expansion import gate_body, library_gate, signature
from qasmproq.program.expression_parser import resolved
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.nodes import Expr, GateCall, Modifier, symbols_in
from qasmproq.program.statement_parser import operand_named
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import ref
from qasmproq.program.values import Unknown
from qasmproq.source.tree import DIRECTIVE, Statement
from qasmproq.targets.braket import BRAKET
from qasmproq.targets.choice import choose_target

# The commonest come first. Any other gate is proposed only to a program that uses it.
_IN_BOTH_LIBRARIES = "x h z y s sdg t tdg rz ry rx cx cz cy ch crz ccx"
_IN_STDGATES = f"{_IN_BOTH_LIBRARIES} sx p swap cp crx cry cswap"
_IN_QELIB = f"{_IN_BOTH_LIBRARIES} u1 cu1"

_WIDEST_KIND = 3


class Vocabulary:
    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        written = (s for s in tape.slots if isinstance(s.at, Statement) and s.at.kind != DIRECTIVE)
        self._calls = [slot.call for slot in written if slot.call]
        self.uses = Counter(call.name for call in self._calls)
        self.habits = Habits(tape)
        self._gates: dict[Scope, dict[str, tuple[GateCall, int, int]]] = {}
        self._names: dict[object, dict[int, str]] = {}

    def gates(self, scope: Scope) -> dict[str, tuple[GateCall, int, int]]:
        """By name, a bare call with its numbers of arguments and of qubits."""
        if scope not in self._gates:
            found, meanings = {}, set()
            for name in (*self.uses, *scope.names("gate"), *self._standard(scope)):
                call = GateCall((), name, scope.gate(name), (), ())
                is_ahead = not scope.sees(call.definition) if call.definition else name in self._own
                if (body := gate_body(call)) and body not in meanings and not is_ahead:
                    meanings.add(body)
                    found[name] = call, *signature(body)
            self._gates[scope] = found
        return self._gates[scope]

    def like(self, call: GateCall, scope: Scope) -> Iterator[GateCall]:
        """With another gate on the same qubits."""
        if not (body := gate_body(call)):
            return
        width = signature(body)[1]
        for other, arguments, other_width in self.gates(scope).values():
            is_other = other_width == width and gate_body(other) is not body
            if is_other and arguments in (0, len(call.arguments)):
                kept = call.arguments if arguments else ()
                yield replace(call, name=other.name, definition=other.definition, arguments=kept)

    def controlled(self, call: GateCall, control: Expr, scope: Scope) -> Iterator[GateCall]:
        """With one more control, if the dialect can say that."""
        operands = (control, *call.operands)
        if other := self._renamed(call, f"c{call.name}", 1, scope):
            yield replace(other, operands=operands)
        elif not scope.qasm2:
            yield replace(call, modifiers=(Modifier("ctrl"), *call.modifiers), operands=operands)

    def uncontrolled(self, call: GateCall, scope: Scope) -> Iterator[GateCall]:
        """Without each of its controls in turn."""
        others = []
        if call.modifiers[:1] in ((Modifier("ctrl"),), (Modifier("negctrl"),)):
            others.append(replace(call, modifiers=call.modifiers[1:]))
        elif call.name[0] == "c" and (other := self._renamed(call, call.name[1:], -1, scope)):
            others.append(other)
        for other, index in product(others, range(len(call.operands))):
            yield replace(other, operands=call.operands[:index] + call.operands[index + 1 :])

    def _renamed(self, call: GateCall, name: str, wider_by: int, scope: Scope) -> GateCall | None:
        found = self.gates(scope).get(name)
        if found and found[1:] == (len(call.arguments), len(call.operands) + wider_by):
            return replace(call, name=name, definition=found[0].definition)
        return None

    def is_last_use(self, call: GateCall) -> bool:
        """Whether some input, parameter or variable would reach no gate without it."""
        return any(self._mentions[symbol] == 1 for symbol in _variables(call))

    def kinds(self, scope: Scope, width: int) -> list[Kind]:
        """The gates to insert. One with several arguments gets those that it has elsewhere."""
        kinds = []
        for call, arguments, own_width in self.gates(scope).values():
            if own_width != width:
                continue
            if not arguments or (arguments == 1 and library_gate(call)):
                kinds.append(Kind(call, width, turns=bool(arguments)))
            elif not library_gate(call):
                seen = (c.arguments for c in self._calls if c.name == call.name)
                fixed = dict.fromkeys(a for a in seen if not any(map(symbols_in, a)))
                kinds += [Kind(replace(call, arguments=each), width) for each in fixed]
        return kinds

    def registers(self, scope: Scope) -> list[Expr]:
        named = (s for s in scope.symbols() if s.role in ("qubit", "alias"))
        visible = (ref(s) for s in named if scope.lookup_strictly(s.name) is s)
        return [register for register in visible if register.type.size is not None]

    def wide_calls(self, block: Collection[Statement], scope: Scope) -> list[GateCall]:
        """Those of a block that no `kinds` would make, each with its inverse."""
        calls = [call for statement, call in self._wide_calls if statement in block]
        return [*calls, *filter(None, (self.inverse(call, scope) for call in calls))]

    def inverse(self, call: GateCall, scope: Scope) -> GateCall | None:
        rule = gate.inverse if (gate := library_gate(call)) else None
        if rule == "":
            return call
        if rule == "(-t)":
            return replace(call, arguments=tuple(map(negated, call.arguments)))
        for other, _, _ in self.gates(scope).values():
            if rule in LIBRARY and library_gate(other) is LIBRARY[rule]:
                return replace(call, name=other.name, definition=other.definition)
        return None if scope.qasm2 else inverted(call)

    def operand(self, qubit: int, slot: Slot) -> Expr | None:
        """How a qubit is named at the slot's last occurrence, if it can be."""
        scope, context = slot.scope, slot.occurrences[-1].context
        symbols = [s for s in scope.symbols() if s.role in ("qubit", "alias")]
        key = scope, *(id(context.values.get(symbol)) for symbol in symbols)
        if key not in self._names:
            self._names[key] = dict(self._named(symbols, scope, context))
        wire = self._tape.wires[qubit]
        text = wire.symbol.name if wire.symbol.name[0] == "$" else self._names[key].get(qubit)
        return operand_named(text, scope) if text else None

    def _named(
        self, symbols: list[Symbol], scope: Scope, context: Context
    ) -> Iterator[tuple[int, str]]:
        """A qubit's own name comes after its aliases, so that it wins."""
        for symbol in sorted(symbols, key=lambda symbol: symbol.role == "qubit"):
            try:
                resolved(symbol)
                found = qubits(ref(symbol), context.values)
            except (ProqError, Unknown):
                continue
            if scope.lookup_strictly(symbol.name) is symbol:
                for index, wire in enumerate(found.items):
                    if (number := self._tape.numbers.get(wire)) is not None:
                        yield number, symbol.name if found.is_single else f"{symbol.name}[{index}]"

    @cached_property
    def _wide_calls(self) -> list[tuple[object, GateCall]]:
        return [
            (slot.at, call)
            for slot in self._tape.slots
            if (call := slot.call)
            if call.modifiers
            or len(call.operands) > _WIDEST_KIND
            or any(operand.type.size is not None for operand in call.operands)
        ]

    @cached_property
    def _mentions(self) -> Counter[Symbol]:
        return Counter(symbol for call in self._calls for symbol in _variables(call))

    @cached_property
    def _own(self) -> set[str]:
        return set(self._tape.program.body.end.names("gate"))

    @cached_property
    def _is_for_braket(self) -> bool:
        return choose_target("auto", self._tape.program) is BRAKET

    def _standard(self, scope: Scope) -> list[str]:
        names = (_IN_QELIB if scope.qasm2 else _IN_STDGATES).split()
        if scope.has_library:
            return names
        return [n for name in names if (n := LIBRARY[name].braket)] if self._is_for_braket else []


def _variables(call: GateCall) -> set[Symbol]:
    named = (symbol for part in (*call.arguments, *call.operands) for symbol in symbols_in(part))
    return {symbol for symbol in named if symbol.role not in ("qubit", "alias")}
