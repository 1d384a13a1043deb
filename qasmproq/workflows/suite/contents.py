"""What a file holds, as far as that is known without compiling it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qasmproq.compiler.directives import name_assertions, parse_directives
from qasmproq.diagnostics import Diagnostic, Diagnostics
from qasmproq.program.program import Program
from qasmproq.source.decoding import read_file
from qasmproq.source.outline import STANDARD_LIBRARIES
from qasmproq.source.stray_directives import mentions_directive

_OWN_INCLUDE = re.compile(rf'include(?!\s*"(?:{"|".join(map(re.escape, STANDARD_LIBRARIES))})")')


@dataclass(frozen=True, eq=False)
class Contents:
    """`tests` has the file and line of each assertion, `expect` and contract, by name.

    `is_broken` says that an error may hide some. `doubts` are about includes that were not found,
    which may too. `included` has real paths.
    """

    path: Path
    tests: Mapping[str, tuple[Path, int]] = field(default_factory=dict)
    inputs: frozenset[str] = frozenset()
    included: frozenset[str] = frozenset()
    is_broken: bool = False
    doubts: tuple[Diagnostic, ...] = ()

    @property
    def is_worth_running(self) -> bool:
        return bool(self.tests) or self.is_broken


def contents_of(path: Path, include_paths: Sequence[Path], is_wanted: bool = False) -> Contents:
    """A file that cannot hold a directive is not parsed, unless it `is_wanted` all the same."""
    log = Diagnostics()
    try:
        source = read_file(path)
        if not (is_wanted or _OWN_INCLUDE.search(source.text) or mentions_directive(source)):
            return Contents(path)
        program = Program.load(source, include_paths, log)
        names = name_assertions(parse_directives(program, log), log)
        inputs = frozenset(place.scope.newest.name for place in program.places({"input"}))
    except Exception:  # Its run will say what is wrong.
        return Contents(path, is_broken=True)
    has_errors = any(each.severity == "error" for each in log)
    unread = [include.span for include in program.unread.values()]
    return Contents(
        path,
        {name: (span.file.path or path, span.line) for span, name in names.items()},
        inputs,
        frozenset(os.path.realpath(file.path) for file in program.files[1:] if file.path),
        has_errors and any(map(mentions_directive, program.files)),
        tuple(each for each in log if each.span and any(s.holds(each.span) for s in unread)),
    )
