"""Where a program's own text is more than Braket's devices take, though its local simulator may."""

from collections.abc import Iterator

from qasmproq.compiler.verbatim_boxes import verbatim_boxes
from qasmproq.diagnostics import Diagnostics
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.nodes import Braced, Index, Range, Unary, within
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.source.lexicon import CLASSICAL_TYPES, tokens
from qasmproq.source.outline import includes_standard_gates
from qasmproq.source.tree import Statement

_NATIVE_GATES = frozenset({"prx", "cz", "rx", "rz", "iswap", "xy", "gpi", "gpi2", "zz", "ms"})
_WRITE_OUT = "write out its gates"
_WAYS_OUT = {
    **dict.fromkeys((CLASSICAL_TYPES - {"bit"}) | {"const"}, "write its value where it is used"),
    **dict.fromkeys(("gate", "def", "ctrl", "negctrl", "inv", "pow"), _WRITE_OUT),
    **dict.fromkeys(("if", "switch", "while"), "use controlled gates"),
    **dict.fromkeys(("extern", "end"), "remove it"),
    "for": "expand it with --unroll",
    "let": "name the qubits themselves",
    "reset": "use a fresh qubit",
    "include": "put that file's text here",
}


def warn_of_broken_rules(program: Program, diagnostics: Diagnostics) -> None:
    """Once for each rule. The rules on measurements are those of `final_measurements`."""
    rules, warned = _Rules(program), set()
    includes = (s for s in program.statements if s.kind == "include")
    own = [Place(s, program.body.start, ()) for s in includes if not includes_standard_gates(s)]
    for place in (*own, *program.places()):
        for rule, way_out in rules.broken_by(place):
            if rule not in warned:
                warned.add(rule)
                hint = f"{way_out}, or run this on a simulator"
                diagnostics.warn(place.header, f"Braket's devices take {rule}", hint)


class _Rules:
    """Takes the statements in reading order."""

    def __init__(self, program: Program) -> None:
        self._verbatim: set[Statement] = {box for _, box in verbatim_boxes(program)}
        self._calibrated = {[*tokens(place.header)][1].text for place in program.places({"defcal"})}
        self._has_library = program.body.end.has_library
        self._seen: set[object] = set()
        self._registers = 0
        self._has_physical_qubits = False

    def broken_by(self, place: Place) -> Iterator[tuple[str, str]]:
        statement, kind = place.statement, place.statement.kind
        if plain := plain_gate(statement, place.scope):
            # Most lines of a long program differ only in their angles.
            shape = plain.name, place.enclosures, *(wire.symbol for wire in plain.qubits)
            if shape in self._seen:
                return
            self._seen.add(shape)
        is_library = kind == "include" and includes_standard_gates(statement)
        if kind in _WAYS_OUT and not is_library:
            yield f"no `{kind}`", _WAYS_OUT[kind]
        if kind == "box" and statement not in self._verbatim:
            yield "only verbatim boxes", "put `#pragma braket verbatim` before it"
        if statement.blocks or place.is_within({"gate", "def"}):
            return
        self._registers += kind in ("qubit", "qreg")
        if self._registers > 1:
            yield "one qubit register", "declare all the qubits in one"
        found = effects(statement, place.scope)
        qubits = [symbol.name for symbol in found.reads if symbol.role == "qubit"]
        self._has_physical_qubits |= any(name[0] == "$" for name in qubits)
        if self._has_physical_qubits and self._registers:
            yield "no mix of physical and declared qubits", "keep to one kind"
        if any(outer in self._verbatim for outer, _ in place.enclosures):
            has_virtual_qubits = any(name[0] != "$" for name in qubits)
            if has_virtual_qubits or not found.gates <= _NATIVE_GATES | self._calibrated:
                yield "only native gates on physical qubits in a verbatim box", "move this out"
        for name in sorted(found.gates - self._calibrated):
            yield from self._unknown_gate(name)
        if not plain and _selects(place):
            yield "no range, set or negative index", "name each qubit and bit by its number"

    def _unknown_gate(self, name: str) -> Iterator[tuple[str, str]]:
        theirs = LIBRARY[name].braket if name in LIBRARY else None
        # That Braket has no library of gates is said at its `include`.
        if theirs != name and not self._has_library:
            yield f"no gate `{name}`", f"call it `{theirs}`" if theirs else "use rz, ry and cnot"


def _selects(place: Place) -> bool:
    parts = within(op_of(place.statement, place.scope))
    subscripts = (each for part in parts if isinstance(part, Index) for each in part.subscripts)
    return any(isinstance(subscript, Range | Braced | Unary) for subscript in subscripts)
