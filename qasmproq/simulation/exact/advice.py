"""Notes on a failure that may be the assertion's own fault."""

import math
import re
from collections.abc import Iterator

from qasmproq.compiler.site import Site
from qasmproq.language.syntax import Assert
from qasmproq.passes.tolerances import ROUNDING_LEVEL
from qasmproq.program.program import Program
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE, Tally
from qasmproq.source.lexicon import WORD
from qasmproq.source.tree import DIRECTIVE, descend

# A number with one decimal, such as 0.6, is seldom a rounded one.
_DECIMALS = re.compile(r"\.([0-9]{2,})(?![0-9eE])")
_LET = re.compile(rf"proq\W+let\s+({WORD})")


def advice(site: Site, tally: Tally, program: Program) -> Iterator[str]:
    syntax, probability = site.syntax, tally.failed / tally.reached
    assert isinstance(syntax, Assert)
    is_symmetric_in_groups = not isinstance(syntax.local, tuple)
    passes_reversed = (
        bool(site.qubits)
        and tally.failed_reversed / tally.reached < site.tolerance + SMALLEST_FAILURE
    )
    if site.condition and passes_reversed:
        yield (
            "this state would pass with each register read from its other end: index 0 is least "
            "significant, and a slice such as `q[3:-1:0]` reverses that"
        )
    elif is_symmetric_in_groups and passes_reversed:
        change = "drop" if syntax.little_endian else "add the option"
        yield (
            f"this state would pass with the qubits in reverse order: {change} `order=little`, "
            "or list them the other way round"
        )
    if probability <= _rounding_reach(site, program):
        yield (
            "this failure is as small as the rounding of typed amplitudes or angles: give more "
            f"digits, or allow for it with `eps={_just_above(probability)}`"
        )


def _rounding_reach(site: Site, program: Program) -> float:
    """The failure probability if each typed amplitude is off by half of its last digit.

    That of three decimals is the least, for the amplitudes in files and the angles in gates.
    """
    text = site.claim.text
    for statement in reversed(list(descend(program.statements))):
        let = statement.kind == DIRECTIVE and _LET.search(statement.text)
        if let and let[1] in re.findall(WORD, text):
            text += f" {statement.text}"
    typed = sum((0.5 * 10.0 ** -len(digits)) ** 2 for digits in _DECIMALS.findall(text))
    return max(typed, ROUNDING_LEVEL**2)


def _just_above(probability: float) -> str:
    """With one digit and some room to spare."""
    exponent = math.floor(math.log10(probability))
    return f"{math.ceil(1.5 * probability / 10**exponent) * 10.0**exponent:.2g}"
