"""A plan as text, for `--explain`."""

from collections.abc import Iterator, Sequence

from .circuit import Call, Gate, Measure, two_qubit_depth
from .instructions import Instruction, as_operations, place
from .outcome_rule import Rule
from .plan import Part, Plan
from .subspace.forms import Dicke, Form, Sparse, Stabilizer, Weight

_MAX_LISTED = 24


def describe(plan: Plan) -> str:
    """Qubits go by their position in the assertion's list; the spare one follows them."""
    lines = [f"enter by {_instruction(call)}" for call in plan.entry]
    width = plan.predicate.width
    if any(part.has_spare for part in plan.parts):
        source = "the aux" if plan.spare == "aux" else "one that the first factor reads as 0"
        lines.append(f"qubit {width}, if used, is {source}")
    for part in plan.parts:
        lines += _part(part, width)
    return "\n".join(lines)


def describe_operations(operations: Sequence[Instruction]) -> str:
    shown = [_instruction(operation) for operation in operations[:_MAX_LISTED]]
    return _listing(shown, len(operations), "; ")


def describe_readout(operations: Sequence[Instruction], rule: Rule) -> str:
    return f"{describe_operations(operations)}\naccept {_rule(rule)}"


def _rule(rule: Rule) -> str:
    if rule.bits:
        return f"bits {_qubits(rule.bits)} {rule.kind} {rule.value}"
    shown = [_rule(part) for part in rule.parts[:_MAX_LISTED]]
    return f"{rule.kind}({_listing(shown, len(rule.parts), '; ')})"


def _part(part: Part, spare: int) -> Iterator[str]:
    yield f"qubits {_qubits(part.factor.qubits)}: {_form(part.factor.form)}"
    if part.projections != (part.factor.form,):
        yield "  checked as " + " ∩ ".join(_form(form) for form in part.projections)
    for stage in part.stages:
        yield f"  by {', '.join(stage.strategies)}"
        for title, instructions in (("U", stage.rotation), ("test", stage.test)):
            spares = range(spare, spare + part.factor.form.width)
            shown = place(instructions[:_MAX_LISTED], (*part.factor.qubits, *spares))
            text = _listing([_instruction(each) for each in shown], len(instructions), "; ")
            yield f"    {title}: {text or 'nothing'}"
        steps = (*stage.rotation, *stage.test, *stage.rotation[::-1])
        if all(isinstance(step, Gate | Call | Measure) for step in steps):
            yield f"    two-qubit depth: {two_qubit_depth(as_operations(steps))}"


def _form(form: Form) -> str:
    # Python refuses to print integers of thousands of digits.
    rank = form.rank if form.rank < 1 << 64 else f"about 2^{form.rank.bit_length() - 1}"
    text = f"{type(form).__name__.lower()}, rank {rank} of 2^{form.width}"
    if isinstance(form, Stabilizer) and form.width <= _MAX_LISTED:
        return f"{text} ({' '.join(form.generators)})"
    if isinstance(form, Weight | Dicke):
        return f"{text} ({form.ones} ones)"
    if isinstance(form, Sparse):
        return f"{text} (on {len(form.states)} basis states)"
    return text


def _instruction(instruction: Instruction) -> str:
    match instruction:
        case Measure(qubit):
            return f"measure {qubit}"
        case Gate(name, _, angles):
            head = f"{name}({', '.join(f'{angle:.4g}' for angle in angles)})" if angles else name
        case Call(gate, _, inverted):
            head = f"inverse {gate.label}" if inverted else gate.label
        case _:
            head = type(instruction).__name__
    return f"{head} {_qubits(instruction.qubits)}"


def _qubits(qubits: Sequence[int]) -> str:
    return _listing([str(qubit) for qubit in qubits[:_MAX_LISTED]], len(qubits), ",")


def _listing(shown: list[str], total: int, separator: str) -> str:
    return separator.join(shown) + (f" ... ({total} in all)" if total > len(shown) else "")
