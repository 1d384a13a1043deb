"""Taking apart gate calls whose angles depend on an `input`, which has no value yet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from qasmproq.diagnostics import Span, error
from qasmproq.passes.circuit import Gate
from qasmproq.program.evaluation import evaluate
from qasmproq.program.expansion import (
    MAX_STEPS,
    Expander,
    broadcast,
    calls_in,
    check_count,
    control_bits,
    gate_body,
    library_gate,
    signature,
)
from qasmproq.program.nodes import Const, Expr, GateCall, Ref
from qasmproq.program.steps import Step, inverse, step_of
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import binary, const
from qasmproq.program.values import Pending, Unknown, Value, Values, Wire, Wires, real

# The variables whose values depend on inputs, each as an expression of those alone.
Formulas = Mapping[Symbol, Expr]


class Turn(NamedTuple):
    """The phase `factor` × `angle` on the states in which each control has its bit."""

    angle: Expr
    factor: float
    controls: tuple[tuple[int, int], ...] = ()

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple(qubit for qubit, _ in self.controls)

    def moved(self, places: Sequence[int] | dict[int, int]) -> "Turn":
        return self._replace(controls=tuple((places[qubit], bit) for qubit, bit in self.controls))


Piece = Step | Turn


def in_inputs(expr: Expr, values: Values, formulas: Formulas) -> Expr:
    """`expr` with nothing left in it but constants and inputs. Raises `Unknown`."""
    try:
        return const(evaluate(expr, values))
    except Unknown as unknown:
        if isinstance(unknown.cause, Pending):
            raise
        if isinstance(expr, Ref):
            if expr.symbol in formulas or expr.symbol.role == "input":
                return formulas.get(expr.symbol, expr)
            raise

    def rewritten(part: object) -> object:
        if isinstance(part, tuple):
            return tuple(map(rewritten, part))
        return in_inputs(part, values, formulas) if isinstance(part, Expr) else part

    names: tuple[str, ...] = expr.__match_args__
    return replace(expr, **{name: rewritten(getattr(expr, name)) for name in names})  # type: ignore[arg-type]


def with_controls(pieces: Sequence[Piece], bits: Sequence[int], width: int) -> list[Piece]:
    """Pieces on `width` qubits, behind as many new qubits as there are `bits` for them to have."""
    controls, places = tuple(enumerate(bits)), range(len(bits), len(bits) + width)
    moved = (piece.moved(places) for piece in pieces)
    return [piece._replace(controls=controls + piece.controls) for piece in moved]


@dataclass(frozen=True)
class OpenExpander:
    """Leaves to `expander` every call whose angles are known."""

    expander: Expander

    def expand(
        self, call: GateCall, width: int, values: Values, formulas: Formulas, span: Span
    ) -> Sequence[Piece]:
        try:
            return self.expander.expand(call, width, values, span)
        except Unknown as unknown:
            if isinstance(unknown.cause, Pending):
                raise
        bits = control_bits(call, values)
        angles = [in_inputs(argument, values, formulas) for argument in call.arguments]
        pieces = self._unmodified(call, angles, width - len(bits), values, formulas)
        for modifier in reversed(call.modifiers):
            if modifier.kind == "inv":
                pieces = undone(pieces)
            elif modifier.kind == "pow" and modifier.argument:
                pieces = _power(pieces, real(evaluate(modifier.argument, values)))
        return with_controls(pieces, bits, width - len(bits))

    def _unmodified(
        self, call: GateCall, angles: list[Expr], width: int, values: Values, formulas: Formulas
    ) -> list[Piece]:
        if call.name == "gphase" and not call.definition:
            check_count(call.name, "argument", 1, len(angles))
            return [Turn(angles[0], 1)]
        gate, body = library_gate(call), gate_body(call)
        if body is None:
            return list(self.expander.undefined(call, width))
        for noun, wanted, given in zip(
            ("argument", "qubit"), signature(body), (len(angles), width), strict=True
        ):
            check_count(call.name, noun, wanted, given)
        if gate and not isinstance(gate.definition, str):
            return _primitive(gate.name, angles)
        own = body.parameters[len(angles) :]
        inner: dict[Symbol, Value] = dict(values)
        inner |= {qubit: Wires([Wire(qubit, 0)], is_single=True) for qubit in own}
        open_angles = dict(formulas)
        for parameter, angle in zip(body.parameters, angles, strict=False):
            if isinstance(angle, Const):
                inner[parameter] = real(angle.value)
            else:
                open_angles[parameter] = _as_real(angle)
        pieces: list[Piece] = []
        for part, span in calls_in(body, inner):
            for row in broadcast(part, inner):
                if any(wire.symbol not in own for wire in row):
                    raise error(None, "a gate's definition can act only on its own qubits")
                places = [own.index(wire.symbol) for wire in row]
                expanded = self.expand(part, len(row), inner, open_angles, span)
                pieces += [piece.moved(places) for piece in expanded]
            _require_few(len(pieces))
        return pieces


def _as_real(angle: Expr) -> Expr:
    """In a gate's body, a parameter neither wraps nor drops a remainder."""
    return angle if angle.type.kind == "float" else binary("*", const(1.0), angle)


def _primitive(name: str, angles: list[Expr]) -> list[Piece]:
    def phase(angle: Expr) -> list[Piece]:
        return [Turn(angle, 1, ((0, 1),))]

    def about_z(angle: Expr) -> list[Piece]:
        return [Turn(angle, -0.5), *phase(angle)]

    def between(axis_to_z: list[Step], angle: Expr) -> list[Piece]:
        return [*axis_to_z, *about_z(angle), *inverse(axis_to_z)]

    x_to_z, y_to_z = [step_of(Gate("h", (0,)))], [step_of(Gate("sx", (0,)))]
    if name == "u":
        theta, phi, lam = angles
        return [*phase(lam), *between(y_to_z, theta), *phase(phi)]
    if name in ("rx", "ry"):
        return between(x_to_z if name == "rx" else y_to_z, *angles)
    return about_z(*angles) if name == "rz" else phase(*angles)


def undone(pieces: Sequence[Piece]) -> list[Piece]:
    return [
        piece._replace(factor=-piece.factor) if isinstance(piece, Turn) else inverse([piece])[0]
        for piece in reversed(pieces)
    ]


def _power(pieces: list[Piece], exponent: float) -> list[Piece]:
    if not exponent.is_integer():
        message = "a fractional power of a gate that depends on an input has no fixed circuit"
        raise error(None, message, "scale the gate's angle instead")
    _require_few(len(pieces) * abs(exponent))
    return (pieces if exponent > 0 else undone(pieces)) * int(abs(exponent))


def _require_few(pieces: float) -> None:
    if pieces > MAX_STEPS:
        raise error(None, f"this gate has more than the limit of {MAX_STEPS:,} steps", "shorten it")
