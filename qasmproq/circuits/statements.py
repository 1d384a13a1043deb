"""Reading the text of an assertion, in a program that declares only what the text may name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from qiskit.circuit import Clbit, Qubit

from qasmproq.circuits.claims import Claim, Operand
from qasmproq.compiler.directives import name_assertions, parse_directives
from qasmproq.compiler.environment import Resources
from qasmproq.compiler.evaluator import evaluate_sites
from qasmproq.diagnostics import Diagnostics, SourceFile, Span, did_you_mean, error
from qasmproq.language.parser import parse_directive
from qasmproq.language.syntax import Assert, Condition, Text, expressions_in
from qasmproq.program.expansion import Expander
from qasmproq.program.operators import CONSTANTS
from qasmproq.program.program import Program
from qasmproq.source.lexicon import QASM3_KEYWORDS, WORD, tokens

Wires = Sequence[Qubit] | Sequence[Clbit]

_FILE = "<assertion>"
_HEAD = "#pragma proq assert "
_LISTED = "qubits"
_NO_REGISTERS = QASM3_KEYWORDS | CONSTANTS.keys()
_NAME_HINT = 'add_condition can give qubits or bits a name, as in `registers={"a": [0, 1]}`'


@dataclass(frozen=True)
class Statement:
    """A claim with the wires that its positions refer to."""

    claim: Claim
    qubits: list[Qubit]
    bits: list[Clbit]


def read_statement(text: str, listed: Sequence[Qubit], registers: Mapping[str, Wires]) -> Statement:
    """`text` is a predicate on the `listed` qubits, or a condition if there are none.

    Raises the errors that compiling it would.
    """
    if "//" in text or "/*" in text:
        raise error(None, "the text of an assertion takes no comment", "write `/` to divide")
    own = _LISTED
    while own in registers:
        own += "_"
    line = _HEAD + (f"{own} in " if listed else "") + " ".join(text.split())
    span = SourceFile(_FILE, line).line_span(1)
    syntax = parse_directive(span)
    assert isinstance(syntax, Assert)
    if syntax.operands and not listed:
        hint = "for a predicate, call `add_assertion(circuit, qubits, predicate)`"
        raise error(syntax.span, "this is no condition", hint)
    if syntax.eps:
        raise error(syntax.eps.span, "`eps` is an argument here", "pass it as `eps=0.02`")
    if file := next((part for part in expressions_in(syntax) if isinstance(part, Text)), None):
        hint = "load it, and give a Statevector or a list of Paulis"
        raise error(file.span, "an assertion in a circuit cannot name a file", hint)
    if isinstance(syntax.local, tuple):
        raise error(syntax.span, "`local` takes only a number here", "write `with local=2`")

    mentions = list(_mentions(syntax, registers))
    named = {name: registers[name] for name, _ in mentions}
    _evaluate(line, {own: listed, **named} if listed else named)

    wires = dict.fromkeys([*listed, *(wire for each in named.values() for wire in each)])
    qubits, bits = ([w for w in wires if isinstance(w, kind)] for kind in (Qubit, Clbit))
    position = {wire: k for group in (qubits, bits) for k, wire in enumerate(group)}
    operands = [
        Operand("bits" if each[0] in bits else "qubits", name, [position[wire] for wire in each])
        for name, each in named.items()
    ]
    holes = [(list(named).index(name), place) for name, place in mentions]
    if listed:
        holes.insert(0, (len(operands), syntax.operands[0]))
        operands.append(Operand("listed", own, list(range(len(listed)))))
    pieces: list[str | int] = []
    end = len(_HEAD)
    for operand, place in holes:
        pieces += [line[end : place.start], operand]
        end = place.end
    last = _end_of_predicate(syntax)
    options = [f"local={syntax.local.span.text}"] if syntax.local else []
    options += ["order=little"] if syntax.little_endian else []
    return Statement(Claim([*pieces, line[end:last]], operands, options), qubits, bits)


def _end_of_predicate(syntax: Assert) -> int:
    """Its own span may leave out closing brackets."""
    rest = Span(syntax.span.file, syntax.predicate.span.end, syntax.span.end)
    return next((t.start - 1 for t in tokens(rest) if t.text.lower() == "with"), rest.end)


def _mentions(syntax: Assert, registers: Mapping[str, Wires]) -> Iterator[tuple[str, Span]]:
    """In order. That of a single wire includes its index, since `$3` takes none."""
    conditions = [part for part in expressions_in(syntax) if isinstance(part, Condition)]
    for condition in sorted(conditions, key=lambda part: part.span.start):
        words = list(tokens(condition.span))
        for k, word in enumerate(words):
            following = words[k + 1].text if k + 1 < len(words) else ""
            if following == "(" or not re.match(WORD, word.text):
                continue
            if word.text not in registers:
                if word.text in _NO_REGISTERS:
                    continue
                hint = did_you_mean(word.text, registers) or _NAME_HINT
                raise error(word, f"the circuit has no register `{word.text}`", hint)
            is_indexed = following == "[" and len(registers[word.text]) == 1
            last = next(w for w in words[k:] if w.text == "]") if is_indexed else word
            yield word.text, word.through(last)


def _evaluate(line: str, registers: Mapping[str, Wires]) -> None:
    declarations = [
        f"{'qubit' if isinstance(wires[0], Qubit) else 'bit'}[{len(wires)}] {name};"
        for name, wires in registers.items()
    ]
    file = SourceFile(_FILE, f'include "stdgates.inc"; {" ".join(declarations)}\n{line}\n')
    faults = Diagnostics()
    program = Program.load(file, (), faults)
    directives = parse_directives(program, faults)
    resources = Resources(program, Expander(faults))
    evaluate_sites(directives, name_assertions(directives, faults), resources, faults)
    faults.raise_errors()
