"""Qiskit's counts, memory and `Result.to_dict()`. The first bit declared is the rightmost."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from qasmproq.manifest import Register
from qasmproq.results.readers.context import WRONG_PROGRAM, ReadContext, shown
from qasmproq.results.shots import Shot

# The targets whose strings of bits are taken to be Qiskit's.
TARGETS = ("auto", "qasm2", "qiskit")
_SAVE_WHOLE_RESULT = "save `result.to_dict()` instead"
_GIVE_ALL_BITS = "give the whole result of running this compiled file, with every register"
_AVOID_LONE_BITS = "save `result.to_dict()` instead, or declare it as `bit[1]`"


def own_name(name: str, context: ReadContext) -> str:
    """The program's name for a register. Qiskit prefixes one that does not start with a to z."""
    original = name.removeprefix("esc_")
    is_prefixed = name not in context.registers and not re.match("[a-z]", original)
    return original if is_prefixed else name


def aliases(context: ReadContext) -> set[str]:
    """Qiskit makes a register of each."""
    return {register.name for register in context.manifest.registers if register.kind == "alias"}


def own_registers(data: dict[str, Any], context: ReadContext) -> dict[str, Any]:
    """By the program's names, and without its aliases."""
    ignored = aliases(context)
    named = {own_name(name, context): value for name, value in data.items()}
    own = {name: value for name, value in named.items() if name not in ignored}
    context.check_names(own)
    return own


def from_hex(text: str, context: ReadContext) -> Shot:
    context.check_sizes_are_known()
    bits = f"{int(text, 16):b}"
    if len(bits) > context.width:
        raise context.misfit(text, len(bits))
    return context.shot(_cut(bits.zfill(context.width), list(context.registers.values())))


def from_bits(text: str, context: ReadContext) -> Shot:
    context.check_sizes_are_known()
    groups, registers = text.split(), list(context.registers.values())
    bits, sizes = "".join(groups), [len(group) for group in reversed(groups)]
    has_lone_bits = any(register.kind == "bit" for register in registers)
    has_aliases = bool(aliases(context))  # They move the spaces, but not the bits.
    if has_aliases and has_lone_bits:
        message = "with both aliases and lone bits, Qiskit's strings do not say which bit is which"
        raise context.error(message, _SAVE_WHOLE_RESULT)
    if len(bits) != context.width:
        return _without_lone_bits(text, sizes, context)
    if len(groups) > 1 and not has_aliases and sizes != _sizes(registers):
        expected = " ".join(f"{r.name}[{r.size}]" for r in reversed(registers))
        message = f"{shown(text)} is not spaced as the program's registers are: {shown(expected)}"
        raise context.error(message, WRONG_PROGRAM, text)
    return context.shot(_cut(bits, registers))


def _without_lone_bits(text: str, sizes: list[int], context: ReadContext) -> Shot:
    """A lone `bit` is in no register, and Qiskit's strings are only as long as its registers.

    A sampler leaves the lone bits out. `get_counts` keeps them, and drops the first bits declared.
    """
    bits, registers = text.replace(" ", ""), list(context.registers.values())
    arrays = [register for register in registers if register.kind == "bits"]
    if sizes not in (_sizes(arrays), [sum(_sizes(arrays))]):
        raise context.misfit(text, len(bits))
    if len(sizes) == 1:  # Either could have written this, and they agree only so far.
        registers = list(takewhile(lambda r: r.kind == "bits", reversed(registers)))[::-1]
        bits = bits[: sum(_sizes(registers))]
    padded = _cut(bits.ljust(sum(_sizes(registers)), "?"), registers)
    kept = {name: value for name, value in padded.items() if "?" not in value}
    if lost := context.needed - kept.keys():
        message = (
            f"Qiskit's strings may lack bits of `{min(lost)}`, as the program has a lone `bit`"
        )
        raise context.error(message, _AVOID_LONE_BITS)
    names = ", ".join(name for name in context.registers if name not in kept)
    message = f"the counts leave out {shown(names)}: Qiskit drops bits when there is a lone `bit`"
    context.warn(message, _AVOID_LONE_BITS)
    return context.shot(kept)


def _sizes(registers: Sequence[Register]) -> list[int]:
    return [register.size for register in registers if register.size]


def _cut(bits: str, registers: Sequence[Register]) -> dict[str, str]:
    pieces, end = {}, len(bits)
    for register in registers:
        start = end - (register.size or 0)
        pieces[register.name], end = bits[start:end][::-1], start
    return pieces


def experiment_data(experiment: dict[str, Any], context: ReadContext) -> dict[str, Any]:
    """The counts or memory of one circuit of a `Result`, whose header must fit the program."""
    if experiment.get("success") is False:
        raise context.error(f"the run did not succeed: {shown(experiment.get('status'))}")
    header = experiment.get("header") or {}
    if "creg_sizes" in header:
        sizes = ((own_name(name, context), size) for name, size in header["creg_sizes"])
        ignored = aliases(context)
        found = [f"{name}[{size}]" for name, size in sizes if name not in ignored]
        wanted = [f"{r.name}[{r.size}]" for r in context.registers.values() if r.kind == "bits"]
        if found != wanted:
            message = f"its registers are {shown(' '.join(found))}, not {shown(' '.join(wanted))}"
            raise context.error(message, WRONG_PROGRAM)
    if (slots := header.get("memory_slots", context.width)) != context.width:
        message = f"its circuit has {shown(slots)} bits, but the program has {context.width}"
        raise context.error(message, WRONG_PROGRAM if "creg_sizes" in header else _GIVE_ALL_BITS)
    return {**experiment["data"], "shots": experiment.get("shots")}
