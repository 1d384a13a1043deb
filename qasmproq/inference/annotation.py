"""Writing the chosen assertions into the source."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from qasmproq.diagnostics import SourceFile, error, printable
from qasmproq.inference.claims import Table
from qasmproq.inference.selection import Choice
from qasmproq.language.limits import MAX_DIRECTIVE_LENGTH


@dataclass(frozen=True)
class Added:
    name: str
    line: int
    choice: Choice


@dataclass
class Annotation:
    """`files` go beside the text."""

    text: str = ""
    added: list[Added] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)


def annotate(
    source: SourceFile, choices: Sequence[Choice], inputs: Mapping[str, str], stem: str | None
) -> Annotation:
    """Array files are named after `stem`. With none, arrays are written out in their lines."""
    annotation, pieces = Annotation(), []
    values = ", ".join(f"{name} = {value}" for name, value in inputs.items())
    comment = f"  // holds for {printable(values)}" if inputs else ""
    position = added_lines = 0
    for choice, name in zip(choices, _fresh_names(source.text), strict=False):
        gap, line_break = choice.gap, source.newline + choice.gap.indentation
        directive = _directive(name, choice, stem, annotation.files) + comment
        # What follows on the same line has to move down, as a pragma runs to the end of its line.
        ending = "" if gap.ends_line else line_break
        pieces += [source.text[position : gap.offset], line_break, directive, ending]
        annotation.added.append(Added(name, gap.span.line + added_lines + 1, choice))
        position, added_lines = gap.offset, added_lines + 1 + bool(ending)
    annotation.text = "".join([*pieces, source.text[position:]])
    return annotation


def _fresh_names(text: str) -> Iterator[str]:
    taken = set(re.findall(r"state[0-9]+", text))
    return (name for number in count(1) if (name := f"state{number}") not in taken)


def _directive(name: str, choice: Choice, stem: str | None, files: dict[str, bytes]) -> str:
    tables = [piece for piece in choice.claim.pieces if isinstance(piece, Table)]

    def argument(table: Table) -> str:
        if stem is None:
            return table.inline()
        part = f".{tables.index(table) + 1}" if len(tables) > 1 else ""
        file = re.sub(r"[^\w.-]", "_", f"{stem}.{name}{part}{table.suffix}")
        files[file] = table.contents
        return f'"{file}"'

    directive = f"#pragma proq assert {name}: {choice.operands} in {choice.claim.text(argument)}"
    if len(directive) > MAX_DIRECTIVE_LENGTH:
        message = "the state after this line is too long to write out in a line"
        raise error(choice.gap.span, message, "name a file with -o, and arrays go beside it")
    return directive
