"""Putting one file through the compiler: as it is, and with assertions added."""

import random
import re
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass, field
from io import StringIO

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.program.program import Program
from qasmproq.source.decoding import read_file
from qasmproq.source.lexicon import is_qasm2
from qasmproq.targets.choice import choose_target
from tests.corpus.boundaries import Boundary, boundaries_of, with_lines_at
from tests.outlines import first_missing, outline_of, outline_of_qasm2

# How many boundaries of a file get an assertion in one compilation, and how many of those alone.
TOGETHER = 200
ALONE = 8

_DIRECTIVE = re.compile(r"(?i)(pragma|@)\s*proq")


class Fault(Exception):
    pass


@dataclass
class Outcome:
    # Whether the reference parser refuses the file itself.
    is_rejected: bool = False
    boundaries: int = 0
    faults: list[str] = field(default_factory=list)


def try_file(path):
    outcome = Outcome()
    try:
        _try_file(path, outcome)
    except Exception as failure:
        outcome.faults.append(f"unchanged: {_described(failure)}")
    return outcome


def _try_file(path, outcome):
    data = path.read_bytes()
    try:
        compiled = qasmproq.compile(path).qasm
    except qasmproq.ProqError:
        outcome.is_rejected = not _parses(data.decode("utf-8-sig", "replace"), path)
        if outcome.is_rejected:
            return
        raise
    text = qasmproq.compile(path, strip=True).qasm
    with suppress(UnicodeDecodeError):
        if compiled != data.decode("utf-8-sig") and not _may_hold_a_directive(path):
            raise Fault("the output differs from the file")
    outcome.is_rejected = not _parses(text, path)
    if not outcome.is_rejected:
        if compiled != text:
            _outline(compiled, path)
        _try_boundaries(text, path, outcome)


def _may_hold_a_directive(path):
    files = Program.load(read_file(path), (), Diagnostics()).files
    return any(_DIRECTIVE.search(file.text) for file in files)


def _try_boundaries(text, path, outcome):
    program = Program.load(SourceFile(str(path), text, path), (), Diagnostics())
    # Other dialects refuse some places, or keep all flags in one register.
    target = "auto" if choose_target("auto", program).name in ("auto", "qasm2") else "spec"
    boundaries = _sample(boundaries_of(program), TOGETHER)
    outcome.boundaries = len(boundaries)
    marked = _outline(with_lines_at(text, boundaries, Boundary.stand_in), path)
    for chosen in [boundaries, *([b] for b in _sample(boundaries, ALONE))] if boundaries else ():
        source = with_lines_at(text, chosen, Boundary.assertion)
        try:
            compiled = qasmproq.compile(source, include_paths=[path.parent], target=target)
            if missing := first_missing(_expected(marked, chosen), _outline(compiled.qasm, path)):
                raise Fault(f"the output lacks `{missing}`")
        except Exception as failure:
            line = program.main.line_of(chosen[0].offset)
            where = f"an assertion on line {line}" if len(chosen) == 1 else "all assertions"
            outcome.faults.append(f"with {where}: {_described(failure)}")


def _expected(marked, chosen):
    """The outline without the stand-ins of the boundaries that were not chosen."""
    offsets = {str(boundary.offset) for boundary in chosen}
    found = [re.search(r"\bcheck at(\d+) on ", line) for line in marked]
    if offsets - {check[1] for check in found if check}:
        raise Fault("the reference parser sees no statement boundary here")
    return [x for x, check in zip(marked, found, strict=True) if not check or check[1] in offsets]


def _sample(boundaries, count):
    chosen = random.Random(0).sample(boundaries, min(count, len(boundaries)))
    return sorted(chosen, key=lambda boundary: boundary.offset)


def _outline(text, path):
    # The reference parser also prints its complaints.
    with redirect_stderr(StringIO()):
        return outline_of_qasm2(text, path.parent) if is_qasm2(text) else outline_of(text)


def _parses(text, path):
    try:
        _outline(text, path)
    except Exception:
        return False
    return True


def _described(failure):
    message = str(failure).partition("\n")[0]
    return message if isinstance(failure, Fault) else f"{type(failure).__name__}: {message}"
