"""Rewriting a program before it is compiled, so that messages still point at what was written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from qasmproq.diagnostics import Diagnostics, SourceFile, Span, error
from qasmproq.source.decoding import MAX_FILE_BYTES
from qasmproq.source.outline import Outline
from qasmproq.source.scanner import scan
from qasmproq.source.tree import Statement

# Text of the old file, or new text.
Piece = Span | str
Rewrites = Mapping[Span, Sequence[Piece]]
AnyOutline = TypeVar("AnyOutline", bound=Outline)


def rewritten(program: AnyOutline, rewrites: Rewrites) -> AnyOutline:
    """`program` with each span replaced by its pieces. The spans must not overlap."""
    if not rewrites:
        return program
    files = {}
    for file in program.files:
        own = {span: pieces for span, pieces in rewrites.items() if span.file is file}
        whole = Span(file, 0, len(file.text))
        files[file] = _joined(file, list(spliced(whole, own))) if own else file
    statements = _rescanned(program.main, program.statements, files, program.qasm2)
    return replace(program, files=list(files.values()), statements=statements)


def spliced(whole: Span, rewrites: Rewrites) -> Iterator[Piece]:
    position = whole.start
    for span in sorted(rewrites, key=lambda span: span.start):
        yield Span(whole.file, position, span.start)
        yield from rewrites[span]
        position = span.end
    yield Span(whole.file, position, whole.end)


def in_place_of(span: Span, text: str) -> list[Piece]:
    """Pieces whose original reaches the end of `span`. New text alone has that of its start."""
    return [text[:-1], Span(span.file, span.end, span.end), text[-1:]]


def _joined(old: SourceFile, pieces: Iterable[Piece]) -> SourceFile:
    texts: list[str] = []
    origins: list[tuple[int, Span]] = []
    length = last_end = 0
    for piece in pieces:
        if isinstance(piece, Span):
            last_end = piece.end
        origin = piece if isinstance(piece, Span) else Span(old, last_end, last_end)
        if text := piece.text if isinstance(piece, Span) else piece:
            origins.append((length, origin))
            texts.append(text)
            length += len(text)
        if length > MAX_FILE_BYTES:
            raise error(origin, f"this would grow past the limit of {MAX_FILE_BYTES >> 20} MiB")
    return replace(old, text="".join(texts), origins=origins or [(0, Span(old, 0, 0))])


def _rescanned(
    old: SourceFile, statements: list[Statement], files: dict[SourceFile, SourceFile], qasm2: bool
) -> list[Statement]:
    fresh = statements if files[old] is old else scan(files[old], qasm2, Diagnostics())
    includes = (statement for statement in statements if statement.kind == "include")
    result = []
    for statement in fresh:
        if statement.kind == "include" and (blocks := next(includes).blocks):
            included = blocks[0].inside.file
            block = replace(
                blocks[0],
                inside=Span(files[included], 0, len(files[included].text)),
                statements=_rescanned(included, blocks[0].statements, files, qasm2),
            )
            statement = replace(statement, blocks=(block,))
        result.append(statement)
    return result
