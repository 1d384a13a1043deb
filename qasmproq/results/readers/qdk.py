"""QDK's shots: the program's variables in order of declaration, each with index 0 first."""

import re
from typing import Any

from qasmproq.manifest import Register
from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.shots import Shot

_DIGITS = {"Zero": "0", "One": "1", "0": "0", "1": "1", 0: "0", 1: "1"}
_BITS = re.compile("[01]*")


def returned(context: ReadContext) -> list[Register]:
    """The outputs, or all variables and constants if there are none."""
    variables = [register for register in context.manifest.registers if register.kind != "alias"]
    return [register for register in variables if register.output] or variables


def bits_of(value: Any) -> str | None:
    """A bit, an array of them or its `as_bitstring` form as 0s and 1s. None for anything else."""
    if isinstance(value, str) and _BITS.fullmatch(value):
        return value
    items = value if isinstance(value, list) else [value]
    if all(type(item) in (str, int) and item in _DIGITS for item in items):
        return "".join(_DIGITS[item] for item in items)
    return None


def from_values(values: list[Any], context: ReadContext) -> Shot:
    if "Loss" in values or any(isinstance(value, list) and "Loss" in value for value in values):
        message = "a shot lost a qubit, so its checks neither passed nor failed"
        raise context.error(message, "leave out the shots that hold `Loss`")
    registers = returned(context)
    if len(values) != len(registers):
        names = shown(", ".join(register.name for register in registers))
        message = f"the shot {shown(values)} does not have one value for each of {names}"
        raise context.error(message, WRONG_PROGRAM)
    found = {}
    for register, value in zip(registers, values, strict=True):
        if register.kind != "other":
            if (bits := bits_of(value)) is None:
                message = f"{shown(value)} stands where the bits of `{register.name}` should"
                raise context.error(message, WRONG_PROGRAM, value)
            found[register.name] = bits
    return context.shot(found)
