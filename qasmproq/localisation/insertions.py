"""Finding a gate that is missing, and the line where it most likely belongs."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations

from qasmproq.localisation.edits import Edit, Editor
from qasmproq.localisation.gate_edits import UNFIT, GateSearch
from qasmproq.localisation.sweep import Insertion, Kind
from qasmproq.localisation.tape import Slot
from qasmproq.localisation.variants import Size, slips_in, with_part
from qasmproq.program.nodes import Expr, GateCall, symbols_in
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope
from qasmproq.program.values import Bits, Pending
from qasmproq.source.tree import Statement

# So many of the gates found are given a line, and so many conditions are tried on each.
_MOST_PLACED = 40
_MOST_CONDITIONS = 8
_UNEVEN = 3
# The likeness that a gate has from a usual neighbour on one side, and from uncomputing.
_FOR_A_PAIR, _FOR_UNDOING = 0.27, 0.45
_CONTROLLED_PAULIS = {"cx": "x", "cy": "y", "cz": "z"}
# These are tried even in a program that does not use them.
_COMMON = ("x", "h", "z", "cx", "cz")


class InsertionSearch:
    """Tries gates of these `widths` in each gap that runs once, as the sweep comes to it.

    A gate does the same anywhere between two steps on its qubits, so it is tried there only once.
    """

    def __init__(self, search: GateSearch, widths: Sequence[int]) -> None:
        self._search, self._widths, self._tape = search, widths, search.sweep.tape
        self._gaps: list[Slot] = []
        self._kinds: dict[tuple[object, int], list[Kind]] = {}

    def try_in(self, gap: Slot) -> None:
        sweep, tape = self._search.sweep, self._tape
        if not self._search.editor.hosts(gap.at) or gap.occurrences[0].context.controls:
            return
        later = self._gaps[-1].occurrences[0].start if self._gaps else len(tape.entries)
        self._gaps.append(gap)
        fresh = sorted(tape.touched(sweep.position, later))
        partners = {qubit: sweep.partners([qubit]) for qubit in fresh}
        for width in self._widths:
            if (key := (gap.scope, width)) not in self._kinds:
                self._kinds[key] = self._search.vocabulary.kinds(gap.scope, width)
            groups = {
                tuple(sorted((qubit, *others)))
                for qubit in fresh
                for others in combinations(partners[qubit] or (), width - 1)
            }
            if self._kinds[key]:
                sweep.insertions(sorted(groups), self._kinds[key])

    def edits(self) -> Iterator[Edit]:
        uses = self._search.vocabulary.uses

        def strangeness(each: Insertion) -> tuple[int, ...]:
            spread = max(each.qubits) - min(each.qubits)
            return each.kind.call.name not in uses, each.kind.width, each.kind.turns, spread

        found = sorted(self._search.sweep.inserted(), key=strangeness)
        # Of the gates that serve at one place, the most familiar will do.
        places: dict[object, list[Insertion]] = {}
        for each in found:
            alike = places.setdefault((each.position, frozenset(each.qubits)), [])
            alike += [each] if not alike or each.kind.call.name in uses else []
        for insertion in [each for alike in places.values() for each in alike][:_MOST_PLACED]:
            yield from self._placed(insertion)

    def _placed(self, insertion: Insertion) -> Iterator[Edit]:
        position, kind, qubits, angle = insertion
        search, choices = self._search, []
        for gap in self._gaps:
            start = gap.occurrences[0].start
            if start > position:
                continue
            if not self._tape.touched(start, position).isdisjoint(qubits):
                break
            position = start
            operands = [search.vocabulary.operand(qubit, gap) for qubit in qubits]
            if all(operands) and kind.call.name in search.vocabulary.gates(gap.scope):
                choices.append((gap, replace(kind.call, operands=tuple(filter(None, operands)))))
        for gap, call in choices[:1]:
            yield from _corrections(search, gap, call, qubits)
        for turn in [None] if angle is None else _turns(angle):
            calls = [
                (
                    gap,
                    call if turn is None else replace(call, arguments=(search.written(turn, gap),)),
                )
                for gap, call in choices
            ]
            edits = [edit for gap, call in calls for edit in _inserting(search, gap, call)]
            yield from sorted(edits, key=lambda edit: edit.doubt)[:1]
            for gap, call in calls[:1] if self._tape.is_measured_before(insertion.position) else ():
                for condition in _conditions(gap)[:_MOST_CONDITIONS]:
                    for edit in list(_inserting(search, gap, call, condition))[:1]:
                        yield replace(edit, size=Size.CONDITIONAL_INSERTION)


def wide_insertions(search: GateSearch, gap: Slot) -> Iterator[Edit]:
    """A gate on each qubit of a register, or a call on many qubits that the block has."""
    vocabulary = search.vocabulary
    if not search.editor.hosts(gap.at):
        return
    layers = (
        replace(kind.call, operands=(register,))
        for register in vocabulary.registers(gap.scope)
        for kind in vocabulary.kinds(gap.scope, width=1)
        if not kind.turns and (kind.call.name in vocabulary.uses or kind.call.name in _COMMON)
    )
    wide = vocabulary.wide_calls(search.editor.siblings(gap.at), gap.scope)
    for call in dict.fromkeys((*layers, *wide)):
        if search.is_repair(gap, [call]):
            yield from _inserting(search, gap, call)


def echoes(search: GateSearch, gap: Slot) -> Iterator[Edit]:
    """In a loop or a body, a second copy of a gate that the block does and never undoes."""
    habits = search.vocabulary.habits
    for call in (
        habits.unpaired(search.editor.siblings(gap.at)) if search.editor.hosts(gap.at) else ()
    ):
        if search.is_repair(gap, [call]):
            yield from _inserting(search, gap, call)


def repeated_insertions(search: GateSearch, gap: Slot, familiar: bool) -> Iterator[Edit]:
    """In a loop or a body, the gate's operands and arguments are like those of its neighbours.

    The gates are the `familiar` ones, or else the other standard gates.
    """
    editor, vocabulary, scope = search.editor, search.vocabulary, gap.scope
    if not editor.hosts(gap.at):
        return
    calls = list(_calls_among(editor, editor.siblings(gap.at)))
    operands = dict.fromkeys(q for call in calls for q in call.operands if _can_name(scope, q))
    if len(operands) < 3:
        near = [with_part(each, *slip) for each in operands for slip in slips_in(each, scope)]
        operands |= dict.fromkeys(near)
    own = (vocabulary.operand(qubit, gap) for qubit in range(len(search.sweep.tape.wires)))
    if gap.scope.parent and editor.places[editor.hosts(gap.at)[0]].is_within({"gate", "def"}):
        operands |= dict.fromkeys(filter(None, own))
    angles = dict.fromkeys(
        call.arguments for call in calls if call.arguments and _can_name(scope, *call.arguments)
    )
    for bare, count, width in vocabulary.gates(scope).values():
        is_tried = familiar == (bare.name in vocabulary.uses or bare.name in _COMMON)
        for chosen in permutations(operands, width) if is_tried and width <= 3 else ():
            call = replace(bare, operands=chosen)
            for arguments in [each for each in angles if len(each) == count] if count else [()]:
                if search.is_repair(gap, [new := replace(call, arguments=arguments)]):
                    yield from _inserting(search, gap, new)
            if count == 1:

                def turned(angle: Expr, call: GateCall = call) -> list[GateCall]:
                    return [replace(call, arguments=(angle,))]

                with suppress(*UNFIT):
                    if (value := search.fit(gap, turned, 0.0)) is not None:
                        (new,) = turned(search.written(value, gap))
                        yield from _inserting(search, gap, new)


def _calls_among(editor: Editor, statements: Sequence[Statement]) -> Iterator[GateCall]:
    """With those in their blocks."""
    for statement in statements:
        if isinstance(op := op_of(statement, editor.places[statement].scope), GateCall):
            yield op
        for block in statement.blocks:
            yield from _calls_among(editor, editor.blocks[block])


def _can_name(scope: Scope, *exprs: Expr) -> bool:
    return all(scope.lookup(symbol.name) is symbol for e in exprs for symbol in symbols_in(e))


def _corrections(
    search: GateSearch, gap: Slot, call: GateCall, qubits: Sequence[int]
) -> Iterator[Edit]:
    """A Pauli gate that a measured qubit controls is written under an `if` on its bit."""
    if not (pauli := search.vocabulary.gates(gap.scope).get(_CONTROLLED_PAULIS.get(call.name, ""))):
        return
    for control in (0, 1) if call.name == "cz" else (0,):
        correction = replace(pauli[0], operands=(call.operands[1 - control],))
        for name, bit in _named_bits(gap):
            if bit == Pending(qubits[control]):
                edits = _inserting(search, gap, correction, f"if ({name} == 1) ")
                yield from (replace(edit, doubt=0) for edit in edits)


def _inserting(
    search: GateSearch, gap: Slot, call: GateCall, condition: str = ""
) -> Iterator[Edit]:
    """A gate belongs among its like, as in a layer of Hadamards."""
    editor = search.editor
    hosts = editor.hosts(gap.at)
    text = editor.spelled(call, hosts[0])
    likeness = sum(_likeness(text, host) for host in hosts) / 2
    if all(host.text != text for host in hosts):
        likeness = max(likeness, _custom(search, gap, call))
    doubt = (call.name not in search.vocabulary.uses) + 1 - likeness
    for host in sorted(hosts, key=lambda host: bool(host.blocks) and host is not gap.at)[:1]:
        yield Edit(*editor.inserting(condition + text, host, host is gap.at), Size.INSERTION, doubt)


def _custom(search: GateSearch, gap: Slot, call: GateCall) -> float:
    """From 0 to 1: whether the program has this gate in such company elsewhere."""
    habits, hosts = search.vocabulary.habits, search.editor.hosts(gap.at)
    is_undoing = call in habits.unpaired(search.editor.siblings(gap.at))
    sides = sum(habits.has_pair(host, call, is_after=host is not gap.at) for host in hosts)
    return _FOR_A_PAIR * sides + _FOR_UNDOING * is_undoing


def _likeness(text: str, host: Statement) -> float:
    """From 0 to 1: the same gate counts for most, and then indices that are close."""
    # A copy of its neighbour would only cancel that, or double it.
    if host.blocks or host.text == text:
        return 0.0
    names, indices = zip(
        *(
            (re.findall(r"[^\W\d]\w*", each)[:1], [int(n) for n in re.findall(r"\[(\d+)]", each)])
            for each in (text, host.text)
        ),
        strict=True,
    )
    shifts = [a - b for a, b in zip(*indices, strict=False)]
    # In a ladder, all indices shift alike from one gate to the next.
    distance = sum(map(abs, shifts)) + _UNEVEN * (len(set(shifts)) > 1)
    return (0.6 if names[0] == names[1] else 0.0) + 0.4 / (1 + distance)


def _turns(angle: float) -> list[float]:
    return list(dict.fromkeys(math.remainder(angle, turn * math.pi) for turn in (2, 4)))


def _conditions(gap: Slot) -> list[str]:
    """On the bits that were 1 in the failing run, and then on those that were 0."""
    whole = [(name, bits.pattern) for name, bits in _registers(gap) if {*bits.items} <= {0, 1}]
    tests = dict.fromkeys([*whole, *(test for test in _named_bits(gap) if test[1] in (0, 1))])
    return [f"if ({name} == {value}) " for name, value in sorted(tests, key=lambda t: not t[1])]


def _named_bits(gap: Slot) -> Iterator[tuple[str, object]]:
    """Those that an `if` can test by themselves, with their values."""
    for name, bits in _registers(gap):
        if bits.width == 1:
            yield name, bits.items[0]
        elif not gap.scope.qasm2:
            yield from ((f"{name}[{index}]", bit) for index, bit in enumerate(bits.items))


def _registers(gap: Slot) -> Iterator[tuple[str, Bits]]:
    for symbol, bits in gap.occurrences[0].context.values.items():
        if isinstance(bits, Bits) and gap.scope.lookup(symbol.name) is symbol:
            yield symbol.name, bits
