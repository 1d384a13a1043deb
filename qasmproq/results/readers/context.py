"""One results file being read for one program: what every vendor's reader needs."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from qasmproq.diagnostics import Diagnostics, ProqError, SourceFile, Span, error
from qasmproq.manifest import Check, Manifest, Register
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers.limits import MAX_BITS, MAX_OUTCOMES, MAX_VALUES, SPLIT_IT
from qasmproq.results.readers.readout import Bit
from qasmproq.results.shots import Sample, Shot

BITS = re.compile("[01]+")
WRONG_PROGRAM = "give the results of running this compiled file, not its source or an earlier one"
SEE_THE_FORMS = "docs/results-files.md lists the forms of results"

_SHOWN_LENGTH = 60
_LONGEST_SOUGHT = 500

_Outcome = TypeVar("_Outcome")


@dataclass
class Work:
    """What has been read so far, over all the runs in one file or zip."""

    outcomes: int = 0
    unpacked: int = 0


@dataclass
class ReadContext:
    file: SourceFile
    program: CompiledFile
    diagnostics: Diagnostics
    work: Work = field(default_factory=Work)

    @property
    def manifest(self) -> Manifest:
        return self.program.manifest

    @cached_property
    def registers(self) -> dict[str, Register]:
        """Those that hold bits, in order of declaration."""
        return {r.name: r for r in self.manifest.registers if r.has_bits}

    @cached_property
    def width(self) -> int:
        return sum(register.size or 0 for register in self.registers.values())

    @cached_property
    def bits(self) -> list[Bit]:
        return [(name, i) for name, r in self.registers.items() for i in range(r.size or 0)]

    @cached_property
    def checks(self) -> list[Check]:
        checks = (check for assertion in self.manifest.assertions for check in assertion.checks)
        return list(filter(self.program.runs, checks))

    @cached_property
    def needed(self) -> frozenset[str]:
        """The names of the registers that verdicts depend on."""
        return frozenset(bits.register for c in self.checks for bits in (*c.flags, c.ran) if bits)

    @cached_property
    def layout(self) -> Sample:
        """An empty sample, for reading flags out of a shot."""
        return Sample(self.program, Counter())

    def shot(self, bits: Mapping[str, str]) -> Shot:
        """`bits` are by register name, index 0 first. The program's own may be missing."""
        self.check_names(bits)
        for name, value in bits.items():
            size = self.registers[name].size
            if size is not None and len(value) != size:
                message = f"`{name}` has {len(value)} bits here, but {size} in the program"
                raise self.error(message, WRONG_PROGRAM, name)
        return tuple(bits.get(register.name, "") for register in self.manifest.registers)

    def shot_of_bits(self, measured: Mapping[Bit, str]) -> Shot:
        """A bit that was never measured reads 0."""
        self.check_sizes_are_known()
        return self.shot(
            {
                name: "".join(measured.get((name, i), "0") for i in range(register.size or 0))
                for name, register in self.registers.items()
            }
        )

    def flag_meaning(self, shot: Shot) -> list[object]:
        """What the verdicts take from a shot, to tell whether two bit orders would differ."""
        meaning: list[object] = []
        for assertion in self.manifest.assertions:
            for check in assertion.checks:
                flags = self.layout.read(shot, check.flags)
                if assertion.expect:
                    # Reversing the bits only renames the outcomes, unless it regroups them.
                    sizes = assertion.expect.sizes
                    meaning.append(sizes == sizes[::-1] or flags)
                elif check.noise:
                    meaning.append(flags)
                elif check.accept:
                    meaning.append(check.accept.accepts([int(bit) for bit in flags]))
                else:
                    meaning.append("1" in flags)
        return meaning

    def tally(
        self, counts: Mapping[_Outcome, int], read: Callable[[_Outcome], Shot]
    ) -> Counter[Shot]:
        """Reads each outcome once, if they are within the limit. Several may be the same shot."""
        self.charge_outcomes(len(counts))
        shots: Counter[Shot] = Counter()
        for outcome, count in counts.items():
            shots[read(outcome)] += count
        return shots

    def check_names(self, names: Iterable[str]) -> None:
        given = set(names)
        if unknown := given - self.registers.keys():
            message = f"the program has no register {shown(min(unknown))}"
            raise self.error(message, WRONG_PROGRAM, min(unknown))
        if missing := self.needed - given:
            raise self.error(f"these results lack the register `{min(missing)}`", WRONG_PROGRAM)

    def check_sizes_are_known(self) -> None:
        for register in self.registers.values():
            if register.size is None:
                message = (
                    f"the bits cannot be told apart, since `{register.name}` has no fixed size"
                )
                raise self.error(message, "declare it with a constant size, and compile again")

    def allow_outcomes(self, count: int) -> None:
        """Fails if so many more different outcomes would be past the limit."""
        limit = min(MAX_OUTCOMES, MAX_BITS // max(self.width, 1))
        if self.work.outcomes + count > limit:
            message = f"it holds more than {limit:,} different outcomes of {self.width:,} bits"
            raise self.error(message, "spread the shots over several files")

    def charge_outcomes(self, count: int) -> None:
        self.allow_outcomes(count)
        self.work.outcomes += count

    def charge_unpacking(self, values: int) -> None:
        self.work.unpacked += values
        if self.work.unpacked > MAX_VALUES:
            raise self.error(f"it unpacks to more than {MAX_VALUES:,} values", SPLIT_IT)

    def misfit(self, outcome: object, width: int) -> ProqError:
        sizes = ", ".join(f"{r.name}[{r.size}]" for r in self.registers.values())
        message = f"{shown(outcome)} has {width} bits, but the program has {self.width}"
        return self.error(f"{message}: {_shortened(sizes)}", WRONG_PROGRAM, outcome)

    def error(self, message: str, hint: str | None = None, about: object = None) -> ProqError:
        """`about` is a place, or a string to look for in the file."""
        place = about if isinstance(about, Span) else self._place_of(about)
        return error(place, message if place else f"{self.file.name}: {message}", hint)

    def warn(self, message: str, hint: str | None = None) -> None:
        self.diagnostics.warn(None, f"{self.file.name}: {message}", hint)

    def _place_of(self, value: object) -> Span | None:
        """Parsed JSON keeps no places, so a string has one only if it stands there once."""
        if not isinstance(value, str) or not 0 < len(value) <= _LONGEST_SOUGHT:
            return None
        whole = rf"""(?<![^"'\r\n]){re.escape(value)}(?![^"',;\t\r\n])"""
        matches = re.finditer(whole, self.file.text)
        first = next(matches, None)
        return Span(self.file, *first.span()) if first and not next(matches, None) else None


@contextmanager
def guarded(file: SourceFile) -> Iterator[None]:
    """The vendors' readers check what could mislead, and take the rest of a layout on trust."""
    try:
        yield
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
        message = f"{file.name}: it is not laid out as its SDK saves it"
        raise error(None, message, SEE_THE_FORMS) from None


def shown(value: object) -> str:
    """A value from a results file, short enough for a message."""
    return f"`{_shortened(value if isinstance(value, str) else json.dumps(value))}`"


def _shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_LENGTH else f"{text[:_SHOWN_LENGTH]}..."
