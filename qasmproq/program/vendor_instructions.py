"""The vendors' own mid-circuit instructions, which are written like gate calls.

IBM has quicker kinds of measurement and reset, such as `measure_2` and `reset_2`. On IQM,
`measure_ff(key)` keeps its result under a key, and `cc_prx(a, b, key)` is a `prx` if that was 1.
"""

import re
from dataclasses import replace

from qasmproq.diagnostics import error
from qasmproq.program.evaluation import known
from qasmproq.program.nodes import Chain, Expr, FeedForward, GateCall, Measure, Op, Ref, Reset
from qasmproq.program.symbols import Scope
from qasmproq.program.typed_nodes import ref
from qasmproq.program.values import integer

_MEASUREMENT = re.compile(r"measure_(?:[0-9]+|reset(?:_[0-9]+)?)")
_INSTRUCTION = re.compile(rf"{_MEASUREMENT.pattern}|reset_[0-9]+|measure_ff|cc_prx")
_ARGUMENT_COUNTS = {"measure_ff": 1, "cc_prx": 3}


def is_vendor_instruction(name: str, scope: Scope) -> bool:
    """A `defcal` only calibrates it, but any other declaration takes the name over."""
    return "_" in name and bool(_INSTRUCTION.fullmatch(name)) and not scope.declares(name)


def is_vendor_measurement(name: str, scope: Scope) -> bool:
    """Whether it stands for the keyword `measure`."""
    return is_vendor_instruction(name, scope) and bool(_MEASUREMENT.fullmatch(name))


def measurement_named(name: str, measure: Measure) -> Op:
    return Chain((measure, Reset(measure.operand))) if "reset" in name else measure


def instruction_of(call: GateCall, scope: Scope) -> Op:
    """The meaning of a vendor's instruction that is no measurement into the program's bits."""
    count = _ARGUMENT_COUNTS.get(call.name, 0)
    if call.modifiers or len(call.operands) != 1 or len(call.arguments) != count:
        message = f"`{call.name}` takes {count} argument(s), one qubit and no modifier"
        raise error(None, message)
    (operand,) = call.operands
    if not count:
        return Reset(operand, has_calls=call.has_calls)
    bit = _feedback_bit(call.arguments[-1], scope)
    if call.name == "measure_ff":
        return Measure(operand, bit, has_calls=call.has_calls)
    return FeedForward(replace(call, name="prx", arguments=call.arguments[:-1]), bit)


def _feedback_bit(key: Expr, scope: Scope) -> Ref:
    value = known(key, {}) if key.type.is_integral else None
    if value is None:
        message = "a feedback key must be a constant integer"
        raise error(None, message, "write it as a number; in a loop, add --unroll")
    return ref(scope.feedback_bit(integer(value)))
