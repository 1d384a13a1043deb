"""Results in the one form that all vendors' are brought to."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from qasmproq.manifest import BitRange
from qasmproq.results.compiled_file import CompiledFile

# One string of 0s and 1s for each of the manifest's registers, in its order, with index 0 first.
# It is empty for a variable that is not bits or was not returned. Braket leaves out the program's
# own bits that were never measured, so its string may be short: the added bits are still its last.
Shot = tuple[str, ...]


@dataclass(frozen=True)
class Sample:
    """How often each outcome of one program was seen."""

    program: CompiledFile
    counts: Counter[Shot]

    def read(self, shot: Shot, runs: Iterable[BitRange]) -> str:
        pieces = []
        for bits in runs:
            position, size = self._registers[bits.register]
            first = len(shot[position]) - size + bits.first
            pieces.append(shot[position][first : first + bits.count])
        return "".join(pieces)

    def own_outcome(self, shot: Shot) -> str:
        """The program's own bits, as in `c=01 d=1` with index 0 first."""
        registers = zip(self.program.manifest.registers, shot, strict=True)
        own = ((r.name, bits[: len(bits) - r.added]) for r, bits in registers if r.kind != "alias")
        return " ".join(f"{name}={bits}" for name, bits in own if bits)

    @cached_property
    def _registers(self) -> dict[str, tuple[int, int]]:
        registers = enumerate(self.program.manifest.registers)
        return {register.name: (position, register.size or 0) for position, register in registers}
