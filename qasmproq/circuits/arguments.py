"""The qubits, bits, name and tolerance that a caller gives for an assertion."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from numbers import Integral, Real

from qiskit.circuit import Clbit, QuantumCircuit, Qubit, Register

from qasmproq.diagnostics import Span, error
from qasmproq.language.tokens import quoted, tokenize
from qasmproq.source.lexicon import WORD

_KINDS = "give an index, a Qubit, a register, a range, or a list of those"


def require_circuit(circuit: object) -> None:
    if not isinstance(circuit, QuantumCircuit):
        raise error(None, f"expected a QuantumCircuit, but got {type(circuit).__name__}")


def wires_of(circuit: QuantumCircuit, given: object) -> list[Qubit] | list[Clbit]:
    """At least one, all different and of one kind. An integer is the index of a qubit."""
    wires = list(_wires(circuit, given))
    if not wires:
        raise error(None, "no qubits are listed", _KINDS)
    if len({isinstance(wire, Qubit) for wire in wires}) > 1:
        raise error(None, "qubits and classical bits are listed together", "give each its own name")
    wire, count = Counter(wires).most_common(1)[0]
    if count > 1:
        kind = "qubit" if isinstance(wire, Qubit) else "bit"
        raise error(None, f"{kind} {circuit.find_bit(wire).index} is listed twice")
    return wires


def _wires(circuit: QuantumCircuit, given: object) -> Iterator[Qubit | Clbit]:
    if isinstance(given, Qubit | Clbit):
        if given not in (circuit.qubits if isinstance(given, Qubit) else circuit.clbits):
            raise error(None, f"{given!r} is not in the circuit")
        yield given
    elif isinstance(given, Integral) and not isinstance(given, bool):
        if not -circuit.num_qubits <= int(given) < circuit.num_qubits:
            raise error(None, f"there is no qubit {given} in a circuit of {circuit.num_qubits}")
        yield circuit.qubits[int(given)]
    elif isinstance(given, slice):
        yield from circuit.qubits[given]
    elif isinstance(given, Set):
        raise error(None, "a set has no order, and the qubits' order matters", "give a list")
    elif isinstance(given, Iterable | Register) and not isinstance(given, str | bytes | Mapping):
        for part in given:
            yield from _wires(circuit, part)
    else:
        raise error(None, f"{quoted(repr(given))} names no qubit", _KINDS)


def checked_name(name: object) -> str | None:
    if name is None:
        return None
    is_word = isinstance(name, str) and re.fullmatch(WORD, name)
    if not is_word or [token.kind for token in tokenize(Span.of_text(str(name)))] != [
        "name",
        "end",
    ]:
        hint = "a name is one word of letters, digits and `_`, and no keyword of a predicate"
        raise error(None, f"{quoted(repr(name))} cannot name an assertion", hint)
    return str(name)


def tolerance_options(eps: object) -> list[str]:
    if isinstance(eps, bool) or not isinstance(eps, Real) or not 0 <= float(eps) < 1:
        message = f"`eps` must be a probability of at least 0 and below 1, but is {eps!r}"
        raise error(None, message, "for 2%, write `eps=0.02`")
    return [f"eps={float(eps)!r}"] if eps else []
