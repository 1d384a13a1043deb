"""Checks that test measured bits with the `if` of a target."""

from collections.abc import Iterator
from contextlib import contextmanager

from qasmproq.compiler.cases.dependence import Dependence
from qasmproq.diagnostics import Code, error
from qasmproq.passes.circuit import Circuit
from qasmproq.passes.guards.assembly import Build, check_of_bits, check_of_cases, one_after_another
from qasmproq.passes.guards.conditionals import Testable
from qasmproq.passes.guards.guard import TooIntricate
from qasmproq.passes.logic.diagrams import DiagramTooLarge
from qasmproq.targets.target import Target


def testable_on(target: Target, dependence: Dependence) -> Testable:
    widest = target.widest_tested_register
    return Testable(
        single_bits=not target.is_qasm2,
        registers=tuple(bits for bits in dependence.registers.values() if len(bits) <= widest),
        only_palindromes=target.may_reverse_registers,
        has_else=target.has_blocks_under_if,
        may_nest=target.has_blocks_under_if and not target.has_flat_branches,
    )


def guarded_check(width: int, dependence: Dependence, build: Build, target: Target) -> Circuit:
    """Raises `ProqError`, with the code `TOO_MANY_TESTS` if the target's `if` cannot do it."""
    testable = testable_on(target, dependence)
    with within_tests_of(target.title):
        return one_after_another(
            check_of_bits(width, dependence.required, testable),
            check_of_cases(width, dependence.guarded_projections, build, testable),
        )


@contextmanager
def within_tests_of(toolchain: str) -> Iterator[None]:
    try:
        yield
    except (TooIntricate, DiagramTooLarge):
        message = f"this condition would take too many `if`s of the kind that {toolchain} has"
        hint = "split it up, or measure the bits that it needs into a small register of their own"
        raise error(None, message, hint, Code.TOO_MANY_TESTS) from None
