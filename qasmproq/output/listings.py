"""Recording the source in the manifest, so that a report can show lines without the source file."""

from collections.abc import Iterator, Mapping, Sequence

from qasmproq.diagnostics import LINE_END, SourceFile
from qasmproq.manifest import Listing

# A line that is not in the output, such as a directive, can hold thousands of amplitudes.
_LONGEST_LINE = 300


def listings(
    files: Mapping[str, tuple[SourceFile, int | None]], output: str
) -> tuple[Listing, ...]:
    """Each file by name, up to a line if one is given. Most lines are pointers into `output`."""
    written = LINE_END.split(output)
    return tuple(
        Listing(name, tuple(_entries(file.lines[:last], written)))
        for name, (file, last) in files.items()
    )


def _entries(lines: Sequence[str], written: list[str]) -> Iterator[tuple[int, int] | str]:
    """Any equal line will do, but the next one in the output makes the longest runs."""
    last_seen = {line: index for index, line in enumerate(written)}
    start = end = 0
    for line in lines:
        if end < len(written) and written[end] == line:
            end += 1
            continue
        if start < end:
            yield start + 1, end
        if line.strip() and last_seen.get(line, -1) >= end:
            start = written.index(line, end)
            end = start + 1
        else:
            start = end
            yield line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + " ..."
    if start < end:
        yield start + 1, end
