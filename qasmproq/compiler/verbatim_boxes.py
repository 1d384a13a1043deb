"""Braket's verbatim boxes, which hold only a device's native gates, and no measurement."""

from collections.abc import Iterator
from itertools import pairwise

from qasmproq.compiler.basis_option import basis_names
from qasmproq.diagnostics import Span
from qasmproq.program.bodies import DECLARATIONS
from qasmproq.program.program import Program
from qasmproq.settings import Settings
from qasmproq.source.rewriting import Piece, rewritten
from qasmproq.source.tree import DIRECTIVE, PRAGMA, Statement, descend

# Rigetti's are left out, as its native `rx` takes only some angles.
_NATIVE_GATES = frozenset({"prx", "cz", "gpi", "gpi2", "rzz", "ms", "measure", "barrier"})


def is_braket_pragma(statement: Statement, name: str) -> bool:
    return statement.kind == PRAGMA and statement.text.split()[1:3] == ["braket", name]


def verbatim_boxes(program: Program) -> Iterator[tuple[Statement, Statement]]:
    """Each with its pragma."""
    if any("verbatim" in file.text for file in program.files):
        for pragma, box in pairwise(descend(program.statements)):
            if box.kind == "box" and is_braket_pragma(pragma, "verbatim"):
                yield pragma, box


def with_checks_outside_boxes(program: Program, settings: Settings) -> Program:
    """A verbatim box is closed before a directive, and opened again after it.

    A check in native gates that measures only later stays inside, as IonQ takes only one box.
    Aborting needs a simulator and puts the rest under an `if`, where no pragma may stand, so then
    the boxes go.
    """
    gates = basis_names(settings.basis).keys()
    if settings.method != "inplace" and gates and gates <= _NATIVE_GATES:
        return program
    rewrites: dict[Span, list[Piece]] = {}
    for pragma, box in verbatim_boxes(program):
        kinds = {statement.kind for statement in box.blocks[0].statements}
        if not kinds.isdisjoint(DECLARATIONS) or pragma.file is not box.file:
            continue
        if settings.on_fail == "abort" and settings.method == "inplace":
            rewrites.update({span: [] for span in _ends(pragma, box)})
        elif DIRECTIVE in kinds:
            rewrites.update(_divided(pragma, box))
    return rewritten(program, rewrites)


def _ends(pragma: Statement, box: Statement) -> tuple[Span, Span]:
    """The text that opens the box, and that which closes it."""
    inside = box.blocks[0].inside
    return Span(box.file, pragma.start, inside.start), Span(box.file, inside.end, box.end)


def _divided(pragma: Statement, box: Statement) -> Iterator[tuple[Span, list[Piece]]]:
    file, block = box.file, box.blocks[0]
    opening, closing = _ends(pragma, box)
    if block.statements[0].kind == DIRECTIVE:
        yield opening, []
    for earlier, later in pairwise(block.statements):
        if (earlier.kind == DIRECTIVE) != (later.kind == DIRECTIVE):
            mark = "}" if later.kind == DIRECTIVE else opening
            yield Span(file, later.start, later.start), [mark, file.newline, later.span.indentation]
    if block.statements[-1].kind == DIRECTIVE:
        yield closing, []
