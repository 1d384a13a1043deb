"""Printing a routed program and its checks in a device's own gates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, NoReturn

from qasmproq.compiler.basis_option import basis_names, basis_of
from qasmproq.device import Device
from qasmproq.diagnostics import error
from qasmproq.mapping.operations import Branch, Clear, Fence, Phase, Read, Routed, Test, Wait
from qasmproq.output.spelling import call
from qasmproq.output.splice import indented
from qasmproq.passes.angles import format_angle
from qasmproq.passes.basis import Basis
from qasmproq.passes.circuit import Call, Circuit, Gate, Measure, Operation, ProgramGate
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.passes.translation import translate
from qasmproq.program.nodes import Const, Expr
from qasmproq.program.printer import printed
from qasmproq.program.typed_nodes import binary, const
from qasmproq.program.values import real


class Block(NamedTuple):
    """Finished lines, into which no gate on their qubits may be merged."""

    qubits: tuple[int, ...]
    lines: Sequence[str]


@dataclass(frozen=True)
class NativeText:
    device: Device

    @cached_property
    def basis(self) -> Basis:
        return replace(
            basis_of(self._gate_names),
            directions=frozenset(self.device.couplers),
            # Rigetti's rule. No other device has `rx` beside `rz` alone.
            has_only_quarter_turns=self.device.service == "braket",
        )

    def translated(self, steps: Iterable[Operation]) -> Circuit:
        """In native gates, and verified as such."""
        circuit = Circuit(max(self.device.qubits) + 1, 0, tuple(steps))
        return translate(circuit, self.basis).printed

    def lines(self, program: Iterable[Routed | Block]) -> list[str]:
        steps: list[Operation] = []
        finished: list[Sequence[str]] = []
        for item in (part for whole in program for part in self._parts(whole)):
            if isinstance(item, Gate):
                steps.append(item)
            elif isinstance(item, Read):
                steps.append(Measure(*item.qubits))
                finished.append([measurement(f"{r}[{i}]", *item.qubits) for r, i in item.bits])
            else:
                steps.append(
                    Call(ProgramGate("", len(item.qubits), 0, _unopened, _unopened), item.qubits)
                )
                finished.append(item.lines)
        return self.printed(self.translated(steps).operations, finished)

    def printed(self, steps: Iterable[Operation], others: Iterable[Sequence[str]]) -> list[str]:
        """`steps` are native. Each that is no gate takes the next lines of `others`."""
        lines, waiting = [], iter(others)
        for step in steps:
            if isinstance(step, Gate):
                lines.append(self._gate(step.name, map(format_angle, step.angles), step.qubits))
            else:
                lines += next(waiting)
        return lines

    def name_of(self, gate: str) -> str:
        return self._names[gate]

    def fence(self, qubits: Iterable[int]) -> list[str]:
        """Braket changes nothing in a verbatim box, and not all its devices have a barrier."""
        return [call("barrier", _physical(qubits))] if self.device.service == "ibm" else []

    def _parts(self, item: Routed | Block) -> Iterator[Gate | Read | Block]:
        match item:
            case Gate() | Read() | Block():
                yield item
            case Phase():
                yield from self._phase(item)
            case Branch(qubits=qubits, tests=tests, body=body):
                yield Block(qubits, under(tests, self.lines(body)))
            case Clear(qubits=qubits):
                yield Block(qubits, [call("reset", _physical(qubits))])
            case Fence(qubits=qubits):
                yield Block(qubits, self.fence(qubits))
            case Wait(qubits=qubits) if self.device.service == "ibm":
                length = f"{item.amount:.15g}{item.unit}"
                yield Block(qubits, [call(f"delay[{length}]", _physical(qubits))])
            case _:
                assert isinstance(item, Wait), "visits and calls have been replaced"
                raise error(item.span, f"{self.device.name} has no `delay`", "leave it out")

    def _phase(self, phase: Phase) -> Iterator[Gate | Block]:
        """Without `rz`, it is two half turns whose axes differ by half its angle."""
        terms = [(factor, term) for factor, term in phase.terms if not isinstance(term, Const)]
        fixed = sum(f * real(term.value) for f, term in phase.terms if isinstance(term, Const))
        yield Gate("rz", phase.qubits, (fixed,))
        if "rz" in self.basis.names:
            name, angles = "rz", [_sum(terms, 1)]
        else:
            yield Gate("x", phase.qubits)
            is_prx = "prx" in self.basis.names
            name, angles = "prx" if is_prx else "gpi", [*["pi"] * is_prx, _sum(terms, 0.5)]
        yield Block(phase.qubits, [self._gate(name, angles, phase.qubits)])

    def _gate(self, standard: str, angles: Iterable[str], qubits: Iterable[int]) -> str:
        name, arguments = self.name_of(standard), ", ".join(angles)
        return call(f"{name}({arguments})" if arguments else name, _physical(qubits))

    @property
    def _gate_names(self) -> tuple[str, ...]:
        return (*self.device.one_qubit_gates, self.device.two_qubit_gate)

    @cached_property
    def _names(self) -> dict[str, str]:
        return basis_names(self._gate_names)


def measurement(bit: str, qubit: int) -> str:
    return f"{bit} = measure ${qubit};"


def under(tests: Sequence[Test], lines: list[str]) -> list[str]:
    """With no test, the lines as they are. Qiskit has no `!=`, so that takes an `else`."""
    guarded = []
    for register, position, value, is_equal in tests if lines else ():
        condition = f"{register} == {value}"
        if position is not None:
            condition = f"{'' if value else '!'}{register}[{position}]"
        guarded += [f"if ({condition}) {{", *["} else {"] * (not is_equal), *indented(lines), "}"]
    return guarded if tests else lines


def verbatim(lines: list[str]) -> list[str]:
    return ["#pragma braket verbatim", "box {", *lines, "}"]


def _physical(qubits: Iterable[int]) -> Iterator[str]:
    return (f"${qubit}" for qubit in qubits)


def _sum(terms: Sequence[tuple[float, Expr]], scale: float) -> str:
    """A factor is a float, so that an integer drops no remainder and an angle does not wrap."""
    total: Expr | None = None
    for factor, term in terms:
        is_plain = abs(factor * scale - 1) < ROUNDOFF and (
            len(terms) == 1 or term.type.kind == "float"
        )
        scaled = term if is_plain else binary("*", const(factor * scale), term)
        total = binary("+", total, scaled) if total else scaled
    return printed(total) if total else "0"


def _unopened() -> NoReturn:
    raise AssertionError("a block is never opened")
