"""Conditions on bits alone that get no flag, because `report` reads the bits themselves."""

from itertools import dropwhile, takewhile

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, ProqError, error
from qasmproq.program.effects import effects, with_callees
from qasmproq.program.nodes import Measure
from qasmproq.program.program import Program
from qasmproq.program.registers import global_registers, written_bits
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Symbol
from qasmproq.source.tree import BRANCHES, LOOPS, descend
from qasmproq.targets.target import Target

# What is in the way, in words that follow "but", and what to do about it.
Obstacle = tuple[str, str]

NOT_IN_EVERY_SHOT = (
    "they do not show which shots come here",
    "move it to the top level, and write `!A || B` for B under `if (A)`",
)


def why_no_flag(method: str, lacking_if: str | None) -> str | None:
    """`lacking_if` names the device or the vendor, if it has none."""
    if lacking_if:
        return f"{lacking_if} has no `if`"
    return None if method == "inplace" else f"--method {method} adds no `if` for a flag"


def why_not_built(has_aux: bool, toolchain: str) -> str:
    return (
        f"it would take {toolchain} too many `if`s" if has_aux else "no aux qubit is free for one"
    )


def note(site: Site, reason: str) -> Diagnostic:
    message = f"this raises no flag, as {reason}: `qasmproq report` judges it from the results"
    return Diagnostic("note", message, site.syntax.span)


def refusal(site: Site, reason: str, obstacle: Obstacle, has_flags: bool) -> ProqError:
    """With `has_flags`, --method inplace would raise one."""
    message = f"this must be judged from the results, as {reason}, but {obstacle[0]}"
    other = "--method inplace" if has_flags else f"--skip {site.name}"
    return error(site.syntax.span, message, f"{obstacle[1]}; or use {other}")


def overwritten(bit: str, where: str) -> Obstacle:
    return (
        f"`{bit}` is overwritten {where}",
        "measure into fresh bits there",
    )


def never_measured(bit: str) -> Obstacle:
    return f"nothing measures into `{bit}` before it", "put it after the measurement"


def obstacle_in(program: Program, site: Site, target: Target, is_cut: bool) -> Obstacle | None:
    """Why the results may not show the bits as they are at the site. A slice `is_cut` there."""
    assert site.dependence
    top = site.place.top
    earlier = takewhile(
        lambda inner: inner is not site.place.statement, descend(program.statements)
    )
    if site.place.is_within(BRANCHES | LOOPS | {"def"}) or any(s.kind == "end" for s in earlier):
        return NOT_IN_EVERY_SHOT
    bits = [site.dependence.bits[number] for number in site.dependence.named]
    symbols = {name: site.place.scope.lookup(name) for name, _, _ in bits}
    for name, symbol in symbols.items():
        if obstacle := _absence(program, name, symbol, target):
            return obstacle
    later = () if is_cut else dropwhile(lambda pair: pair[0] is not top, program.body)
    for statement, scope in later:
        for symbol, positions in written_bits(statement, scope):
            for bit in bits:
                if symbols[bit.variable] is symbol and bit.position in (positions or bit[1:2]):
                    return overwritten(bit.text, f"on line {statement.span.original.line}")
    return None


def _absence(program: Program, name: str, symbol: Symbol | None, target: Target) -> Obstacle | None:
    registers = global_registers(program)
    own = symbol and symbol.declaration and registers.get(symbol.declaration.statement)
    if not (symbol and own):
        return f"`{name}` is local, and so not among them", "declare it at the top level"
    if not own.output and any(register.output for register in registers.values()):
        return f"`{name}` is no `output`, and so not among them", "declare it as one"
    if target.has_one_register and not _is_only_measured(program, symbol):
        return f"{target.title} returns only what is measured into `{name}`", "assign nothing to it"
    return None


def _is_only_measured(program: Program, symbol: Symbol) -> bool:
    writes = [
        op_of(place.statement, place.scope)
        for place in program.places()
        if not place.statement.blocks
        and symbol in with_callees(effects(place.statement, place.scope)).writes
        and not (symbol.declaration and symbol.declaration.statement is place.statement)
    ]
    return bool(writes) and all(isinstance(op, Measure) for op in writes)
