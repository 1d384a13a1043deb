"""From a place in a compiled file back to the line that the user wrote."""

from collections.abc import Mapping

from qasmproq.diagnostics import SourceFile, Span
from qasmproq.results.compiled_file import CompiledFile


def in_source(span: Span, compiled: CompiledFile, files: Mapping[str, SourceFile]) -> Span | None:
    """`files` are the sources, by their names in the manifest.

    A line that the compiler added or rewrote is placed just after the last one that it kept.
    """
    if span.file is not compiled.file:
        return span
    # How far back in the output the nearest kept line is, and where that line came from.
    candidates: list[tuple[int, str, int]] = []
    for listing in compiled.manifest.listings:
        line = 1
        for entry in listing.lines:
            first, last = (0, 0) if isinstance(entry, str) else entry
            if 0 < first <= span.line:
                kept = min(last, span.line)
                candidates.append((span.line - kept, listing.file, line + kept - first))
            line += last - first + 1
    distance, name, line = min(candidates, default=(1, compiled.manifest.source, 0))
    if name not in files:
        return None
    file = files[name]
    whole = file.line_span(min(line + bool(distance), len(file.line_starts)))
    if distance:
        return Span(file, whole.start + len(whole.indentation), whole.end)
    start = whole.start + span.column - 1
    return Span(file, start, min(whole.end, start + len(span.text.rstrip())))
