"""Deciding whose bit order an outcome is in, where the file does not name its SDK.

docs/results-files.md gives the rules.
"""

import re
from typing import Any

from qasmproq.diagnostics import ProqError
from qasmproq.manifest import Register
from qasmproq.results.readers import azure, braket, documents, ionq, pytket, qdk, qiskit
from qasmproq.results.readers.context import BITS, SEE_THE_FORMS, ReadContext, shown
from qasmproq.results.shots import Shot

_HEX = re.compile("0[xX][0-9a-fA-F]+")
_SPACED_BITS = re.compile("[01][01 ]*")
_NAME_THE_ORDER = "save Qiskit's `result.to_dict()`, or QDK's shots without `as_bitstring`"


def read_outcome(outcome: Any, context: ReadContext, is_listed: bool) -> Shot:
    """A string, a row, or a string that spells a row. It `is_listed` among shots, or is counted."""
    value = outcome.strip() if isinstance(outcome, str) else outcome
    if isinstance(value, str):
        if _HEX.fullmatch(value):
            return qiskit.from_hex(value, context)
        if _SPACED_BITS.fullmatch(value):
            return _from_bits(value, context, is_listed)
        value = _spelt_row(value, context)
    if isinstance(value, list):
        return _from_row(value, context)
    raise not_an_outcome(outcome, context)


def not_an_outcome(outcome: Any, context: ReadContext) -> ProqError:
    message = f"{shown(outcome)} is not an outcome: expected a string of bits"
    is_number = isinstance(outcome, str) and ionq.is_only_decimal(outcome)
    return context.error(message, ionq.SAY_SO if is_number else SEE_THE_FORMS, outcome)


def _spelt_row(text: str, context: ReadContext) -> Any:
    if not text.startswith(("(", "[")):
        return None
    context.charge_unpacking(len(text))
    return documents.spelt_value(text)


def _from_row(row: list[Any], context: ReadContext) -> Shot:
    """The SDKs that give a register as a row put index 0 first."""
    target, returned = context.manifest.target, qdk.returned(context)
    kinds = {type(item) for item in row}
    bits = qdk.bits_of(row) if len(kinds) == 1 else None
    if bits and target == "braket":
        return braket.from_bits(bits, context)
    if bits and len(returned) == 1 and returned[0].kind == "bits":
        row = [row]
    elif bits and kinds == {int}:
        if target == "qasm2":
            return pytket.from_readout(bits, context)
        message = f"the row {shown(row)} does not say which bit is in which register"
        raise context.error(message, "save the whole result, as docs/results-files.md shows")
    if target == "qiskit":  # Qiskit itself gives no rows, but Azure does for its circuits.
        return azure.in_either_order(row, context)
    return qdk.from_values(row, context)


def _from_bits(text: str, context: ReadContext, is_listed: bool) -> Shot:
    target, returned = context.manifest.target, qdk.returned(context)
    is_bare = BITS.fullmatch(text)
    if is_bare and target == "braket":
        return braket.from_bits(text, context)
    if is_bare and len(returned) == 1 and target != "qiskit":
        return _from_only_register(text, returned[0], context, is_listed)
    if target in qiskit.TARGETS:
        return qiskit.from_bits(text, context)
    message = f"the order of the bits in {shown(text)} is not known for the target `{target}`"
    hint = "save the results as the SDK returns them; from Qiskit, save `result.to_dict()`"
    raise context.error(message, hint, text)


def _from_only_register(
    bits: str, register: Register, context: ReadContext, is_listed: bool
) -> Shot:
    """Qiskit and QDK's `as_bitstring` both give such a string, in opposite orders."""
    target = context.manifest.target
    if register.size not in (None, len(bits)):
        raise context.misfit(bits, len(bits))
    as_qdk, as_qiskit = (context.shot({register.name: text}) for text in (bits, bits[::-1]))
    # Qiskit loads no program that has an `output`.
    if target == "qdk" or (target == "auto" and register.output):
        return as_qdk
    if _meaning(as_qdk, context) == _meaning(as_qiskit, context):
        return as_qiskit
    if is_listed or target not in qiskit.TARGETS:
        message = f"{shown(bits)} could have index 0 last as in Qiskit, or first as in QDK"
        raise context.error(message, _NAME_THE_ORDER, bits)
    hint = "compile with `--target qiskit` or `--target qdk` to say which it was"
    message = "read as Qiskit's counts, with index 0 last; QDK's `as_bitstring` has it first"
    context.warn(message, _NAME_THE_ORDER if target == "qasm2" else hint)
    return as_qiskit


def _meaning(shot: Shot, context: ReadContext) -> list[object]:
    """All that a report takes from a shot."""
    return [context.layout.own_outcome(shot), *context.flag_meaning(shot)]
