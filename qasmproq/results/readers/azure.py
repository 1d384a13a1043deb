"""Azure Quantum's results, which hold what the QIR program recorded.

From OpenQASM, QDK records the variables in order of declaration, with index 0 first. From a Qiskit
circuit it records the mirror image: the last register first, and index 0 last.
"""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from qasmproq.results.readers import documents, qdk
from qasmproq.results.readers.context import ReadContext, shown
from qasmproq.results.readers.counts import check_total, from_probabilities, whole_counts
from qasmproq.results.shots import Shot

_SAY_WHICH = "compile with `--target qdk` or `--target qiskit`, and save the job's histogram"


def from_result(result: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """One of the `Results` of the format v2, or the whole of v1, which has only probabilities."""
    histogram, shots = result.get("Histogram"), result.get("Shots")
    if not histogram:
        return from_shots(shots or [], context)
    if isinstance(histogram[0], str):
        shares = dict(zip(histogram[::2], histogram[1::2], strict=True))
        counts = from_probabilities(shares, context, result.get("shots"))
        return context.tally(counts, lambda text: _shot(_displayed(text, context), context))
    found = _from_pairs(((entry["Outcome"], entry["Count"]) for entry in histogram), context)
    check_total(found.total(), len(shots) if shots else None, context)
    return found


def from_histogram(histogram: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    """What `get_results_histogram` returns."""
    return _from_pairs(((e["outcome"], e["count"]) for e in histogram.values()), context)


def from_shots(shots: list[Any], context: ReadContext) -> Counter[Shot]:
    return _tallied(Counter(map(json.dumps, shots)), context)


def _from_pairs(pairs: Iterable[tuple[Any, Any]], context: ReadContext) -> Counter[Shot]:
    counts: Counter[str] = Counter()
    for outcome, count in pairs:
        counts.update(whole_counts({json.dumps(outcome): count}, context))
    return _tallied(counts, context)


def _tallied(counts: Counter[str], context: ReadContext) -> Counter[Shot]:
    return context.tally(+counts, lambda text: _shot(json.loads(text), context))


def _displayed(text: str, context: ReadContext) -> Any:
    context.charge_unpacking(len(text))
    return documents.spelt_value(text) or text


def _shot(outcome: Any, context: ReadContext) -> Shot:
    values = _untupled(outcome, context)
    is_wrapped = isinstance(values, list) and [type(value) for value in values] == [list]
    if len(qdk.returned(context)) == 1 and not is_wrapped:
        values = [values]
    target = context.manifest.target
    if target == "qiskit":
        return _mirrored(values, context) or qdk.from_values(values, context)
    return qdk.from_values(values, context) if target == "qdk" else in_either_order(values, context)


def _untupled(value: Any, context: ReadContext) -> Any:
    """A tuple is an object with the keys `Item1`, `Item2` and so on."""
    if isinstance(value, dict):
        if "Error" in value:
            message = f"a shot ended in an error, and passed no check: {shown(value['Error'])}"
            raise context.error(message, "mend its cause, or leave those shots out")
        value = [value[f"Item{position + 1}"] for position in range(len(value))]
    if isinstance(value, list):
        return [_untupled(item, context) for item in value]
    if isinstance(value, float) and value in (0, 1):
        return int(value)
    return "Loss" if value == "-" else value


def in_either_order(values: list[Any], context: ReadContext) -> Shot:
    """The sizes of the registers often tell the two orders apart. If not, OpenQASM's is taken."""
    mirrored = _mirrored(values, context)
    if mirrored and not _fits(values, context):
        return mirrored
    shot = qdk.from_values(values, context)
    if mirrored and context.flag_meaning(mirrored) != context.flag_meaning(shot):
        message = "read in order of declaration, but Azure reverses that for a Qiskit circuit"
        context.warn(message, _SAY_WHICH)
    return shot


def _mirrored(values: Any, context: ReadContext) -> Shot | None:
    """The reading for a Qiskit circuit, if the values fit it."""
    if not isinstance(values, list) or len(values) != len(context.registers):
        return None
    bits = {}
    for register, value in zip(context.registers.values(), reversed(values), strict=True):
        digits = qdk.bits_of(value) if isinstance(value, list) else None
        if digits is None or len(digits) != register.size:
            return None
        bits[register.name] = digits[::-1]
    return context.shot(bits)


def _fits(values: list[Any], context: ReadContext) -> bool:
    registers = qdk.returned(context)
    return [register.size for register in registers] == [len(value) for value in values]
