"""The dependency file that make and ninja read."""

import re
from collections.abc import Iterable
from pathlib import Path

from qasmproq.diagnostics import error

# Make and ninja have no common way to escape these, and make would run or expand some of them.
_INEXPRESSIBLE = re.compile(r"[\\;=%|*?\[\]()<>&'\"`^]|^~")


def dependency_rule(output: str, inputs: Iterable[Path]) -> str:
    """Each file after the first also gets an empty rule, so that deleting it cannot stop make."""
    names = [_escaped(path) for path in dict.fromkeys(inputs)]
    lines = [" ".join([f"{_escaped(Path(output))}:", *names]), *(f"{n}:" for n in names[1:])]
    return "\n".join(lines) + "\n"


def _escaped(path: Path) -> str:
    name = path.as_posix()
    if not name.isprintable() or _INEXPRESSIBLE.search(name):
        raise error(None, f"a depfile cannot name `{name}`", "rename it, or drop --depfile")
    return re.sub(r"[ #]|:(?!/)", r"\\\g<0>", name).replace("$", "$$")
