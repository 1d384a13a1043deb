"""The program's own bits that an assertion names: their tests, and their places in the results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from qasmproq.compiler.cases.dependence import Dependence, MeasuredBit
from qasmproq.manifest import BitRange, Check, Operand
from qasmproq.output.splice import indented
from qasmproq.passes.guards.conditionals import Test
from qasmproq.passes.outcome_rule import by_diagram
from qasmproq.targets.target import Target

# From the number of a bit to where the results have it.
Locate = Callable[[int], BitRange]


def under_test(
    test: Test, bits: Sequence[MeasuredBit], lines: list[str], target: Target
) -> list[str]:
    """`bits` are those that the test numbers. Qiskit has no `!=`, so that takes an `else`."""
    first = bits[test.bits[0]]
    is_whole = len(test.bits) == sum(bit.variable == first.variable for bit in bits)
    if is_whole and not first.is_scalar and target.widest_tested_register:
        condition = f"{first.variable} == {test.value}"
    elif target.compares_bits:
        condition = f"{first.text} == {test.value}"
    else:
        condition = f"{'' if test.value else '!'}{first.text}"
    if not target.has_blocks_under_if:
        return [f"if ({condition}) {line}" for line in lines]
    return [f"if ({condition}) {{", *["} else {"] * (not test.is_equal), *indented(lines), "}"]


def check_from_results(dependence: Dependence, stage: int, locate: Locate) -> Check:
    """Its flags are only the bits that matter, since the noise on each is allowed for."""
    diagram = dependence.required.diagram
    position = {bit: index for index, bit in enumerate(sorted(diagram.support))}
    accept = by_diagram([(position[bit], a, b) for bit, a, b in diagram.nodes], diagram.root)
    flags, named = _runs(map(locate, position)), own_bits(dependence, locate)
    return Check(stage, flags, None, accept, own_bits=named, from_results=True)


def own_bits(dependence: Dependence, locate: Locate) -> tuple[BitRange, ...]:
    return _runs(map(locate, dependence.named))


def operands_among_own_bits(dependence: Dependence) -> tuple[Operand, ...]:
    position = {bit: index for index, bit in enumerate(dependence.named)}
    operands = dependence.operands.items()
    return tuple(Operand(label, tuple(position[bit] for bit in own)) for label, own in operands)


def _runs(bits: Iterable[BitRange]) -> tuple[BitRange, ...]:
    runs: list[BitRange] = []
    for bit in bits:
        if runs and (runs[-1].register, runs[-1].first + runs[-1].count) == (
            bit.register,
            bit.first,
        ):
            runs[-1] = replace(runs[-1], count=runs[-1].count + 1)
        else:
            runs.append(bit)
    return tuple(runs)
