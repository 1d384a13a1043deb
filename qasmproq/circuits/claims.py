"""What a marker asserts, in terms of its own wires, so that it holds wherever they are moved."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Operand:
    """Some of a marker's qubits or bits, by position. The `listed` ones stand before an `in`."""

    kind: Literal["listed", "qubits", "bits"]
    name: str
    positions: Sequence[int]


@dataclass(frozen=True)
class Claim:
    """Each of `pieces` is text of the directive, or the index of the operand that goes there."""

    pieces: Sequence[str | int]
    operands: Sequence[Operand]
    options: Sequence[str] = field(default_factory=list)
    name: str | None = None

    def statement(self, spelled: Callable[[Operand], str]) -> str:
        """The directive from after its name."""
        operands = list(map(spelled, self.operands))
        text = "".join(operands[p] if isinstance(p, int) else p for p in self.pieces)
        return f"{text} with {', '.join(self.options)}" if self.options else text

    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Claim":
        fields = json.loads(text)
        return cls(**fields | {"operands": [Operand(**each) for each in fields["operands"]]})
