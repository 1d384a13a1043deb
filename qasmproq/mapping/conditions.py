"""From guards on numbered results to the tests that a device makes on its bits.

IBM nests no `if`, and Qiskit loads only the test of one bit or of one register's value.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

from qasmproq.diagnostics import Span, error
from qasmproq.hardware.native_circuit import Bit
from qasmproq.mapping.operations import (
    ALWAYS,
    Apply,
    Branch,
    FlatProgram,
    Guard,
    Guarded,
    Operation,
    Read,
    Test,
    Visit,
    results_in,
)

WIDEST_TESTED_REGISTER = 32
# Each value repeats the gates under it.
_MOST_VALUES = 16


def with_branches(flat: FlatProgram) -> FlatProgram:
    """Each run of gates under one guard becomes a `Branch`, and each visit gets its tests."""
    flat, done = _with_a_bit_for_each_result(flat), list[Operation]()
    run: list[Apply] = []
    for operation, held in zip(flat.operations, held_results(flat), strict=True):
        if not isinstance(operation, Guarded) or operation.guard == ALWAYS:
            done.append(operation)
            run = []
        elif isinstance(operation, Apply) and run and run[0].guard == operation.guard:
            run.append(operation)
        else:
            tests = _tests_for(operation.guard, held, flat.registers, operation.span)
            run = [operation] if isinstance(operation, Apply) else []
            if isinstance(operation, Visit):
                done.append(replace(operation, tests=tests))
            else:
                done.append(Branch((), operation.span, tests, run))
    return replace(flat, operations=[_on_its_qubits(operation) for operation in done])


def _on_its_qubits(operation: Operation) -> Operation:
    if not isinstance(operation, Branch):
        return operation
    return replace(operation, qubits=tuple({q: 0 for gate in operation.body for q in gate.qubits}))


def _with_a_bit_for_each_result(flat: FlatProgram) -> FlatProgram:
    """Qiskit loads no measurement without a bit, and one in a subroutine may have no global one."""
    spare, operations, size = "scratch", list(flat.operations), 0
    while spare in flat.registers:
        spare += "_"
    for position, read in enumerate(operations):
        if isinstance(read, Read) and not read.bits:
            operations[position], size = replace(read, bits=[Bit(spare, size)]), size + 1
    registers = {**flat.registers, spare: size} if size else flat.registers
    return replace(flat, operations=operations, registers=registers)


def held_results(flat: FlatProgram) -> Iterator[Mapping[Bit, int]]:
    """Before each operation, the result that each bit holds. The mapping changes as it goes on."""
    held: dict[Bit, int] = {}
    for operation in flat.operations:
        yield held
        if isinstance(operation, Read):
            held.update(dict.fromkeys(operation.bits, operation.result))


def bits_holding(guard: Guard, held: Mapping[Bit, int], span: Span) -> dict[int, Bit]:
    """For each result in the guard, a bit that has it."""
    needed = set(results_in(guard))
    found = {result: bit for bit, result in reversed(list(held.items())) if result in needed}
    if len(found) < len(needed):
        message = "this depends on a result whose bit has been overwritten since"
        raise error(span, message, "a device cannot copy bits, so measure into a fresh one")
    return found


def _tests_for(
    guard: Guard, held: Mapping[Bit, int], sizes: Mapping[str, int], span: Span
) -> tuple[Test, ...]:
    """Tests of which at most one holds, and one just when the guard does."""
    bits = bits_holding(guard, held, span)
    register = next(iter(bits.values())).register
    if any(bit.register != register for bit in bits.values()):
        message = "this depends on bits of several registers, and a device nests no `if`"
        raise error(span, message, "measure those bits into one register")
    cubes = [{bits[result].position: value for result, value in cube} for cube in guard]
    if len(bits) == 1:
        ((position, value),) = cubes[0].items()
        return (Test(register, position, value),)
    # A bit that nothing has been read into is still 0.
    written = sorted(bit.position for bit in held if bit.register == register)
    matches = sum(1 << len(written) - len(cube) for cube in cubes)
    if sizes[register] <= WIDEST_TESTED_REGISTER:
        if matches == (1 << len(written)) - 1:
            total = sum(1 << position for position in written) << len(written) - 1
            return (Test(register, None, total - _sum_of_values(cubes, written), is_equal=False),)
        if matches <= _MOST_VALUES:
            return tuple(Test(register, None, v) for cube in cubes for v in _values(cube, written))
    message = "a device can test only one bit, or a few values of a register of up to 32 bits"
    raise error(span, message, "measure the bits that this depends on into a register of their own")


def _values(cube: dict[int, bool], written: list[int]) -> Iterator[int]:
    choices = ([cube[p] << p] if p in cube else [0, 1 << p] for p in written)
    return map(sum, product(*choices))


def _sum_of_values(cubes: list[dict[int, bool]], written: list[int]) -> int:
    """Without listing them: a bit that a cube leaves free is set in half of its values."""
    twice = (
        sum((2 * cube[p] if p in cube else 1) << p for p in written) << len(written) - len(cube)
        for cube in cubes
    )
    return sum(twice) // 2
