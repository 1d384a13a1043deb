"""QDK's shots: the program's variables in order of declaration, each with index 0 first."""

import re
from functools import lru_cache
from typing import Any

from qasmproq.manifest import Register
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.readers.reading import WRONG_PROGRAM, Reading, shown
from qasmproq.results.shots import Shot
from qasmproq.source.lexicon import COMMENT

_DIGITS = {"Zero": "0", "One": "1", "0": "0", "1": "1", 0: "0", 1: "1"}
_BITS = re.compile("[01]*")
_SOURCE_OF_CONSTANTS = re.compile(r"""\bconst\b|\binclude\s*["'](?!(?:stdgates|qelib1|qdk)\.inc)""")


def returned(reading: Reading) -> list[Register]:
    """The outputs, or all variables if there are none."""
    variables = [register for register in reading.manifest.registers if register.kind != "alias"]
    return [register for register in variables if register.output] or variables


def bits_of(value: Any) -> str | None:
    """A bit, an array of them or its `as_bitstring` form as 0s and 1s. None for anything else."""
    if isinstance(value, str) and _BITS.fullmatch(value):
        return value
    items = value if isinstance(value, list) else [value]
    if all(type(item) in (str, int) and item in _DIGITS for item in items):
        return "".join(_DIGITS[item] for item in items)
    return None


def from_values(values: list[Any], reading: Reading) -> Shot:
    if "Loss" in values or any(isinstance(value, list) and "Loss" in value for value in values):
        message = "a shot lost a qubit, so its checks neither passed nor failed"
        raise reading.error(message, "leave out the shots that hold `Loss`")
    registers, given, hint = returned(reading), values, WRONG_PROGRAM
    if len(values) > len(registers) and _may_have_constants(reading.program):
        registers, values = _without_constants(registers, values, reading)
        hint = f"if it has constant bits, declare its results as `output`; otherwise {hint}"
    if len(values) != len(registers):
        names = shown(", ".join(register.name for register in returned(reading)))
        message = f"the shot {shown(given)} does not have one value for each of {names}"
        raise reading.error(message, hint)
    found = {}
    for register, value in zip(registers, values, strict=True):
        if register.kind != "other":
            if (bits := bits_of(value)) is None:
                message = f"{shown(value)} stands where the bits of `{register.name}` should"
                raise reading.error(message, WRONG_PROGRAM, value)
            found[register.name] = bits
    return reading.shot(found)


@lru_cache(maxsize=1)
def _may_have_constants(program: CompiledFile) -> bool:
    """Constants are not returned beside outputs, and an included file can declare them."""
    code = re.sub(COMMENT, "", program.file.text)
    has_outputs = any(register.output for register in program.manifest.registers)
    return not has_outputs and bool(_SOURCE_OF_CONSTANTS.search(code))


def _is_text(value: Any) -> bool:
    return all(isinstance(item, str) for item in (value if isinstance(value, list) else [value]))


def _without_constants(
    registers: list[Register], values: list[Any], reading: Reading
) -> tuple[list[Register], list[Any]]:
    """QDK returns constants too, which the manifest does not list. Only bits can be paired up."""
    values = [v for v in values if _is_text(v) and bits_of(v) is not None]
    has_named_bits = "One" in values or "Zero" in values
    if not has_named_bits and any(register.kind == "bit" for register in registers):
        message = "the counts leave out lone bits, which look like the program's constants here"
        reading.warn(message, "save the shots with `json.dump(shots, file, default=str)`")
    kinds = ("bits", "bit") if has_named_bits else ("bits",)
    return [register for register in registers if register.kind in kinds], values
