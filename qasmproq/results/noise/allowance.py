"""How often noise alone could make each assertion fail, from the compiled file and nothing else."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span
from qasmproq.lowering.nodes import Refused, root_name
from qasmproq.lowering.statements import Lowered, lower
from qasmproq.lowering.syntax_tree import SyntaxTree
from qasmproq.manifest import Assertion, Manifest
from qasmproq.noise_rates import Noise
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.noise.cone_state import Cone, ConeState, Wire
from qasmproq.results.noise.fault_ledger import FaultLedger
from qasmproq.results.noise.light_cones import ASSUMED_ROUNDS, LightCones
from qasmproq.results.source_places import in_source

_INSTEAD = "drop --noise, and give each assertion an `eps` that you have measured"


def noise_allowances(
    program: CompiledFile, noise: Noise, include_paths: Sequence[Path], diagnostics: Diagnostics
) -> dict[str, float]:
    """By assertion name, the failure rate that noise alone could explain.

    It is the sum of the error rates in the backward light cone of the assertion's flags, or 1 with
    a warning where that cannot be counted.
    """
    names = [assertion.name for assertion in program.manifest.assertions]
    if noise == Noise():
        return dict.fromkeys(names, 0.0)
    try:
        tree = SyntaxTree.read(program.file, include_paths)
        lowered = lower(tree, inputs={})
        ledger = FaultLedger(noise, dict(_flags(lowered, program.manifest)))
        LightCones(lowered, ledger).follow(lowered.statements, ConeState())
    except Refused as obstacle:
        span, cause = (
            None if obstacle.place is None else tree.places[obstacle.place],
            obstacle.message,
        )
    except ProqError as failure:
        span, cause = failure.diagnostics[0].span, failure.diagnostics[0].message
    except RecursionError:
        span, cause = None, "the program is nested too deeply"
    else:
        for span, message, hint in _doubts(ledger, tree):
            diagnostics.warn(_written(span, program), message, hint)
        return {name: ledger.rate(ledger.cones[name]) for name in names}
    diagnostics.warn(
        _written(span, program), f"the effect of noise cannot be bounded: {cause}", _INSTEAD
    )
    return dict.fromkeys(names, 1.0)


def _flags(program: Lowered, manifest: Manifest) -> Iterator[tuple[Wire, Assertion]]:
    for assertion in manifest.assertions:
        for bits in (bits for check in assertion.checks for bits in check.flags):
            register = program.declarations.globals.lookup(bits.register)
            for index in range(bits.first, bits.first + bits.count):
                yield (
                    (root_name(register.spelling) or "", None if register.is_single else index),
                    assertion,
                )


def _doubts(ledger: FaultLedger, tree: SyntaxTree) -> Iterator[tuple[Span, str, str]]:
    def affected(faults: Cone) -> str:
        return ", ".join(name for name, cone in ledger.cones.items() if cone & faults)

    for place, faults in ledger.open_ended.items():
        if names := affected(faults):
            message = (
                f"the noise allowance of {names} has no bound, as the gates here cannot be counted"
            )
            yield tree.places[place], message, _INSTEAD
    seen = set()
    for place, faults in ledger.guessed.items():
        span = tree.places[place]
        is_loop = span.text.startswith("while")
        if (names := affected(faults)) and (is_loop or names not in seen):
            seen.add(names)
            guess = (
                f"as few as {ASSUMED_ROUNDS} rounds of this loop"
                if is_loop
                else "each unknown gate, such as this, as one"
            )
            message = f"the noise allowance of {names} is no bound: it counts {guess}"
            yield span, message, "if that is too few, noise may be called a failure; add to `eps`"


def _written(span: Span | None, program: CompiledFile) -> Span | None:
    sources = program.source_lines().items()
    files = {name: SourceFile(name, "\n".join(lines)) for name, lines in sources}
    return span and in_source(span, program, files)
