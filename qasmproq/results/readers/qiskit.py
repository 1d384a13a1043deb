"""Qiskit's counts, memory and `Result.to_dict()`. The first bit declared is the rightmost."""

from collections.abc import Sequence
from typing import Any

from qasmproq.manifest import Register
from qasmproq.results.readers.reading import WRONG_PROGRAM, Reading, shown
from qasmproq.results.shots import Shot

# The targets whose strings of bits are taken to be Qiskit's.
TARGETS = ("auto", "qasm2", "qiskit")
SAVE_WHOLE_RESULT = "save `result.to_dict()` instead"


def from_hex(text: str, reading: Reading) -> Shot:
    reading.check_sizes_are_known()
    bits = f"{int(text, 16):b}"
    if len(bits) > reading.width:
        raise reading.misfit(text, len(bits))
    return reading.shot(_cut(bits.zfill(reading.width), list(reading.registers.values())))


def from_bits(text: str, reading: Reading) -> Shot:
    reading.check_sizes_are_known()
    groups, registers = text.split(), list(reading.registers.values())
    bits, sizes = "".join(groups), [len(group) for group in reversed(groups)]
    has_lone_bits = any(register.kind == "bit" for register in registers)
    # Qiskit makes a register of each alias, which moves the spaces but not the bits.
    has_aliases = any(register.kind == "alias" for register in reading.manifest.registers)
    if has_aliases and has_lone_bits:
        message = "with both aliases and lone bits, Qiskit's strings do not say which bit is which"
        raise reading.error(message, SAVE_WHOLE_RESULT)
    if len(bits) != reading.width:
        return _without_lone_bits(text, sizes, reading)
    if len(groups) > 1 and not has_aliases and sizes != _sizes(registers):
        expected = " ".join(f"{r.name}[{r.size}]" for r in reversed(registers))
        message = f"{shown(text)} is not spaced as the program's registers are: {shown(expected)}"
        raise reading.error(message, WRONG_PROGRAM, text)
    return reading.shot(_cut(bits, registers))


def _without_lone_bits(text: str, sizes: list[int], reading: Reading) -> Shot:
    """A lone `bit` is in no register, and Qiskit's strings are only as long as its registers.

    A sampler leaves the lone bits out. `get_counts` keeps them, and drops the first bits declared.
    """
    bits, registers = text.replace(" ", ""), list(reading.registers.values())
    arrays = [register for register in registers if register.kind == "bits"]
    if sizes not in (_sizes(arrays), [sum(_sizes(arrays))]):
        raise reading.misfit(text, len(bits))
    if len(sizes) < len(_sizes(arrays)):  # Only a sampler's `join_data` leaves out the spaces.
        kept = _cut(bits, arrays)
    else:
        padded = _cut(bits.ljust(reading.width, "?"), registers)
        kept = {name: value for name, value in padded.items() if "?" not in value}
    if lost := reading.needed - kept.keys():
        message = (
            f"Qiskit's strings may lack bits of `{min(lost)}`, as the program has a lone `bit`"
        )
        raise reading.error(message, f"{SAVE_WHOLE_RESULT}, or declare it as `bit[1]`")
    names = ", ".join(name for name in reading.registers if name not in kept)
    message = f"the counts leave out {shown(names)}: Qiskit drops bits when there is a lone `bit`"
    reading.warn(message, f"{SAVE_WHOLE_RESULT}, or declare it as `bit[1]`")
    return reading.shot(kept)


def _sizes(registers: Sequence[Register]) -> list[int]:
    return [register.size for register in registers if register.size]


def _cut(bits: str, registers: Sequence[Register]) -> dict[str, str]:
    pieces, end = {}, len(bits)
    for register in registers:
        start = end - (register.size or 0)
        pieces[register.name], end = bits[start:end][::-1], start
    return pieces


def experiment_data(experiment: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The counts or memory of one circuit of a `Result`, whose header must fit the program."""
    if experiment.get("success") is False:
        raise reading.error(f"the run did not succeed: {shown(experiment.get('status'))}")
    header = experiment.get("header") or {}
    if "creg_sizes" in header:
        aliases = [r.name for r in reading.manifest.registers if r.kind == "alias"]
        found = [f"{name}[{size}]" for name, size in header["creg_sizes"] if name not in aliases]
        wanted = [f"{r.name}[{r.size}]" for r in reading.registers.values() if r.kind == "bits"]
        if found != wanted:
            message = f"its registers are {shown(' '.join(found))}, not {shown(' '.join(wanted))}"
            raise reading.error(message, WRONG_PROGRAM)
    if (slots := header.get("memory_slots", reading.width)) != reading.width:
        message = f"its circuit has {shown(slots)} bits, but the program has {reading.width}"
        raise reading.error(message, WRONG_PROGRAM)
    return {**experiment["data"], "shots": experiment.get("shots")}
