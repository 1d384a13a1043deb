"""The comments by which the export of a circuit ties its lines to the circuit's instructions.

Being in the text, they reach the report through any file, compiled or not.
"""

import re

_NOTE = re.compile(r"// circuit\.data\[([0-9]{1,12}(?:, [0-9]{1,12})*)\]\s*$")


def instruction_label(*indices: int) -> str:
    return f"circuit.data[{', '.join(map(str, indices))}]"


def noted(line: str, *indices: int) -> str:
    return f"{line}  // {instruction_label(*indices)}"


def instructions_of(line: str) -> list[int]:
    """A line of a gate's definition has those of the gate's first few calls."""
    found = _NOTE.search(line)
    return list(map(int, found[1].split(", "))) if found else []
