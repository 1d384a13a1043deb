"""Rewriting the measurements, resets and conditions that a device cannot run.

Copying a qubit to a fresh one that is read last is the same as reading it now, a gate under a
condition on that result is one controlled by the copy, and a fresh qubit is as good as a reset one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostic, Diagnostics, Span, error
from qasmproq.mapping.input_angles import with_controls
from qasmproq.mapping.operations import (
    ALWAYS,
    Apply,
    Clear,
    Fence,
    FlatProgram,
    Guarded,
    Operation,
    Read,
    Visit,
    Wait,
    results_in,
)
from qasmproq.passes.circuit import Gate
from qasmproq.program.steps import step_of

_COPY = [step_of(Gate("cx", (0, 1)))]


def within_capabilities(flat: FlatProgram, device: Device, log: Diagnostics) -> FlatProgram:
    """Results that are read late come last. Raises `ProqError` where no rewriting helps."""
    operations = list(_without_idle_qubits(list(_without_idle_resets(flat.operations))))
    return replace(flat, operations=_Rewriting(flat, device, log).rewritten(operations))


def _without_idle_resets(operations: Sequence[Operation]) -> Iterator[Operation]:
    """A shot starts with every qubit in |0>, and nothing sees a qubit after its last use."""
    last_use, used = _last_uses(operations, Clear), set[int]()
    for position, operation in enumerate(operations):
        if isinstance(operation, Clear):
            (qubit,) = operation.qubits
            if qubit not in used or last_use[qubit] < position:
                continue
        elif not isinstance(operation, Fence | Wait):
            used.update(operation.qubits)
        yield operation


def _without_idle_qubits(operations: Sequence[Operation]) -> Iterator[Operation]:
    """A qubit that only waits needs no place on the device."""
    used = _last_uses(operations)
    for operation in operations:
        if not isinstance(operation, Fence | Wait):
            yield operation
        elif qubits := tuple(qubit for qubit in operation.qubits if qubit in used):
            yield replace(operation, qubits=qubits)


def _last_uses(operations: Sequence[Operation], *ignored: type[Operation]) -> dict[int, int]:
    return {
        qubit: position
        for position, operation in enumerate(operations)
        if not isinstance(operation, (Fence, Wait, *ignored))
        for qubit in operation.qubits
    }


class _Rewriting:
    def __init__(self, flat: FlatProgram, device: Device, log: Diagnostics) -> None:
        self._device, self._log, self._is_physical = device, log, flat.is_physical
        self._places = {qubit: qubit for qubit in flat.qubits}
        self._fresh = count(max(self._places, default=0) + 1)
        # The reads that wait for the end, by their results.
        self._late: dict[int, Read] = {}
        self._noted: set[str] = set()

    def rewritten(self, operations: list[Operation]) -> list[Operation]:
        device, done = self._device, list[Operation]()
        guards = (each.guard for each in operations if isinstance(each, Guarded))
        tested = {result for guard in guards for result in results_in(guard)}
        reads = [each for each in operations if isinstance(each, Read)]
        last_reads = {bit: read for read in reads for bit in read.bits}
        disturbed = self._disturbed_later(operations)
        for original in operations:
            operation = original.moved(self._places)
            if isinstance(original, Read) and (
                not device.can_measure_mid_circuit
                or (not device.can_branch and original.result in tested)
            ):
                holder = operation.qubits
                if original in disturbed:
                    holder = (self._new_qubit(operation.span, "use a qubit after it is measured"),)
                    done.append(
                        Apply(operation.qubits + holder, original.span, ALWAYS, None, _COPY)
                    )
                bits = [bit for bit in original.bits if last_reads[bit] is original]
                self._late[original.result] = replace(original, qubits=holder, bits=bits)
            elif isinstance(original, Clear) and not device.can_reset:
                self._places[original.qubits[0]] = self._new_qubit(original.span, "reset a qubit")
            elif isinstance(operation, Guarded) and not device.can_branch:
                done += self._controlled(operation)
            else:
                done.append(operation)
        return done + list(self._finished_reads())

    def _disturbed_later(self, operations: list[Operation]) -> set[Operation]:
        """The reads whose qubit does not keep the result until the end."""
        disturbed, used = set[Operation](), set[int]()
        for operation in reversed(operations):
            if isinstance(operation, Read) and operation.qubits[0] in used:
                disturbed.add(operation)
            if isinstance(operation, Clear) and not self._device.can_reset:
                used.difference_update(operation.qubits)
            elif not isinstance(operation, Fence | Wait):
                used.update(operation.qubits)
        return disturbed

    def _finished_reads(self) -> Iterator[Operation]:
        """A qubit is read once, so a result that goes to several bits is copied."""
        final = []
        for read in self._late.values():
            final += [replace(read, bits=read.bits[:1])] if read.bits else []
            for bit in read.bits[1:]:
                copy = (self._new_qubit(read.span, "measure a qubit twice"),)
                yield Apply(read.qubits + copy, read.span, ALWAYS, None, _COPY)
                final.append(replace(read, qubits=copy, bits=[bit]))
        yield from final

    def _controlled(self, operation: Guarded) -> Iterator[Operation]:
        if operation.guard == ALWAYS:
            yield operation
            return
        if isinstance(operation, Visit):
            message = f"{self._device.name} has no `if`, so it cannot run this check under one"
            hint = f"move it after the `if`, or leave it out with --skip {operation.site.name}"
            raise error(operation.span, message, hint)
        assert isinstance(operation, Apply)
        self._rewrite(operation.span, "test a measured bit", "controlled gates stand for each `if`")
        for cube in operation.guard:
            controls = tuple(self._late[result].qubits[0] for result, _ in cube)
            pieces = with_controls(operation.pieces, [b for _, b in cube], len(operation.qubits))
            yield Apply(controls + operation.qubits, operation.span, ALWAYS, None, pieces)

    def _new_qubit(self, span: Span, action: str) -> int:
        self._rewrite(span, action, "one more qubit is used each time")
        return next(self._fresh)

    def _rewrite(self, span: Span, action: str, means: str) -> None:
        cause = f"{self._device.name} cannot {action}"
        if self._is_physical:
            raise error(span, cause, "declare virtual qubits, on which this can be rewritten")
        if action not in self._noted:
            self._noted.add(action)
            self._log.add(Diagnostic("note", f"{cause}, so {means}", span))
