"""Reading a compiled file back: its manifest, and the source lines that it was made from."""

import json
import re
import types
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from qasmproq.diagnostics import SourceFile, Span, error
from qasmproq.language.limits import MAX_TESTED_QUBITS, MAX_WIDTH
from qasmproq.manifest import FORMAT, PREFIX, Check, Manifest
from qasmproq.source.decoding import read_file

_MANIFEST_LINE = re.compile(rf"(?<![^\r\n])[ \t]*{PREFIX}([^\r\n]*)")
_RECOMPILE = "compile the source again, and keep the comments at the end of the output"


@dataclass(frozen=True, eq=False)
class CompiledFile:
    """With `is_control`, it stands for its control, which measures only the added bits."""

    file: SourceFile
    manifest: Manifest
    is_control: bool = False

    def runs(self, check: Check) -> bool:
        return not (self.is_control and check.from_results)

    def source_lines(self) -> dict[str, list[str]]:
        """The lines of each source file that the output holds, from line 1."""
        own = self.file.lines
        sources: dict[str, list[str]] = {}
        for listing in self.manifest.listings:
            lines = sources[listing.file] = []
            for entry in listing.lines:
                lines += [entry] if isinstance(entry, str) else own[entry[0] - 1 : entry[1]]
        return sources


def read_compiled(path: Path) -> list[CompiledFile]:
    """A compiled file, or the slices in a folder in source order."""
    if not path.is_dir():
        return [open_compiled(read_file(path))]
    files = (read_file(member) for member in sorted(path.glob("*.qasm")))
    compiled = [open_compiled(file) for file in files if _MANIFEST_LINE.search(file.text)]
    slices = [program for program in compiled if program.manifest.method == "slices"]
    sources = {program.manifest.source for program in slices}
    if len(sources) != 1:
        found = f"slices of {' and '.join(sorted(sources))}" if sources else "no slices"
        raise error(
            None, f"{path} holds {found}", "name one compiled file, or one program's folder"
        )
    return sorted(slices, key=lambda program: program.manifest.assertions[0].checks[0].stage)


def open_compiled(file: SourceFile) -> CompiledFile:
    lines = list(_MANIFEST_LINE.finditer(file.text))
    if not lines:
        message = f"{file.name} has no manifest, so it is not a program compiled with assertions"
        raise error(None, message, "name the file that `qasmproq IN -o OUT` wrote")
    # A file that was compiled twice has two manifests, and the last describes it.
    first = max(
        (i for i, line in enumerate(lines) if line[1].lstrip().startswith('{"format"')), default=0
    )
    place = Span(file, *lines[first].span())
    try:
        data = json.loads("".join(line[1] for line in lines[first:]))
        if data["format"] > FORMAT:
            message = f"this manifest has format {data['format']}, from a later qasmproq"
            raise error(place, message, "upgrade qasmproq")
        manifest: Manifest = _typed(data, Manifest)
        _check_references(manifest, len(file.line_starts))
    except (KeyError, RecursionError, TypeError, ValueError):
        raise error(place, "this manifest is damaged", _RECOMPILE) from None
    return CompiledFile(file, manifest)


_hints = cache(get_type_hints)


def _typed(value: Any, kind: Any) -> Any:
    """JSON as the annotated type `kind`. Unknown keys are passed over."""
    origin, options = get_origin(kind), get_args(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        wanted = (f.name for f in fields(kind) if f.default is MISSING or f.name in value)
        return kind(**{name: _typed(value[name], _hints(kind)[name]) for name in wanted})
    if origin is types.UnionType:
        for option in options[:-1]:
            try:
                return _typed(value, option)
            except TypeError:
                continue
        return _typed(value, options[-1])
    if origin is tuple and isinstance(value, list):
        kinds = options[:1] * len(value) if options[-1] is Ellipsis else options
        return tuple(_typed(*pair) for pair in zip(value, kinds, strict=True))
    if type(value) is kind or (origin is Literal and value in options):
        return value
    if kind is float and type(value) is int:
        return float(value)
    raise TypeError(kind)


def _check_references(manifest: Manifest, line_count: int) -> None:
    sizes = {register.name: register.size or 0 for register in manifest.registers}
    conditions = [
        manifest.method != "slices" or [len(a.checks) for a in manifest.assertions] == [1]
    ]
    for assertion in manifest.assertions:
        conditions.append(0 <= assertion.tolerance < 1)
        is_shown = manifest.method == "slices" or [bool(c.own_bits) for c in assertion.checks] == [
            1
        ]
        conditions.append(not assertion.operands or is_shown)
        if expect := assertion.expect:
            conditions.append(
                len(assertion.checks) == 1
                and 0 < min(expect.sizes) <= max(expect.sizes) <= MAX_TESTED_QUBITS
            )
        for check in assertion.checks:
            count = sum(bits.count for bits in check.flags)
            for bits in (*check.flags, *filter(None, [check.ran]), *(check.own_bits or ())):
                conditions.append(0 <= bits.first < bits.first + bits.count <= sizes[bits.register])
            conditions += (
                0 <= bit < count for bit in (check.accept.positions() if check.accept else ())
            )
            shown = sum(bits.count for bits in check.own_bits or check.flags)
            for operand in assertion.operands or ():
                conditions.append(len(operand.positions) <= MAX_WIDTH)
                conditions += (0 <= position < shown for position in operand.positions)
            for prediction in filter(None, [check.noise, check.control_noise]):
                rates = (prediction.rate, *prediction.flags)
                conditions.append(len(prediction.flags) == count)
                conditions += (rate is None or 0 <= rate <= 1 for rate in rates)
    for listing in manifest.listings:
        runs = (entry for entry in listing.lines if not isinstance(entry, str))
        conditions += (0 < first <= last <= line_count for first, last in runs)
    if not all(conditions):
        raise ValueError
