"""Telling which form a results document has, and counting its shots."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from qasmproq.results.readers import braket, cirq, pytket, qiskit, qiskit_sampler
from qasmproq.results.readers.context import SEE_THE_FORMS, ReadContext, shown
from qasmproq.results.readers.counts import check_total, from_probabilities, whole_counts
from qasmproq.results.readers.outcomes import read_outcome
from qasmproq.results.shots import Shot

_OUTCOME_KEYS = ("counts", "measurement_counts", "memory", "measurements")
_PROBABILITY_KEYS = ("probabilities", "measurement_probabilities")


def count_shots(document: Any, context: ReadContext) -> Counter[Shot]:
    """Fails unless there is at least one shot."""
    try:
        counts = +_counts(document, context)
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
        # The vendors' readers check what could mislead, and take the rest of a layout on trust.
        raise context.error("it is not laid out as its SDK saves it", SEE_THE_FORMS) from None
    if not counts:
        raise context.error("it holds no shots")
    return counts


def _counts(document: Any, context: ReadContext) -> Counter[Shot]:
    match document:
        case [dict(), *_]:
            return _added_up(document, context)
        case list():
            return _from_shots(document, context)
        case {"__type__": "PrimitiveResult", "__value__": result}:
            return _added_up(result["pub_results"], context)
        case {"__type__": "SamplerPubResult" | "PubResult", "__value__": result}:
            return _counts(result["data"], context)
        case {"__type__": "DataBin", "__value__": data}:
            return qiskit_sampler.from_registers(data["fields"], context)
        case {"__type__": "Result", "__value__": result}:
            return _counts(result, context)
        case {"results": [dict(), *_] as experiments}:
            return _added_up([qiskit.experiment_data(e, context) for e in experiments], context)
        case {"braketSchemaHeader": _} | {"measuredQubits": _}:
            return _counts(braket.task_data(document, context), context)
        case {"cirq_type": "ResultDict" | "Result"}:
            return cirq.from_json(document, context)
        case {"bits": list(), "qubits": list()}:
            return pytket.from_dict(document, context)
        case dict():
            return _from_plain_dict(document, context)
    raise context.error(f"{shown(document)} is not results", SEE_THE_FORMS)


def _from_plain_dict(document: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    if document.keys() & context.needed:
        return qiskit_sampler.from_registers(document, context)
    shots = document.get("shots")
    for key in (*_OUTCOME_KEYS, *_PROBABILITY_KEYS):
        inner = document.get(key)
        if isinstance(inner, dict):
            read = from_probabilities if key in _PROBABILITY_KEYS else whole_counts
            return _from_counts(read(inner, context, shots), context)
        if isinstance(inner, list):
            counts = _counts(inner, context)
            check_total(counts.total(), shots, context)
            return counts
    names = [key for key in document if key.isidentifier()]
    if not names:
        return _from_counts(whole_counts(document, context), context)
    if all(cirq.KEY.fullmatch(key) and isinstance(document[key], list) for key in document):
        return cirq.from_arrays(document, context)
    if own := document.keys() & context.registers.keys():
        context.check_names(own)
    message = f"{shown(names[0])} is neither an outcome nor a register of the program"
    raise context.error(message, SEE_THE_FORMS, names[0])


def _added_up(runs: Sequence[Any], context: ReadContext) -> Counter[Shot]:
    if len(runs) > 1 and context.manifest.method == "slices":
        message = f"it holds the results of {len(runs)} circuits, and does not say whose is which"
        raise context.error(message, "save one file for each slice, or an object by slice name")
    context.charge_outcomes(len(runs))  # Even an empty run takes time.
    counts: Counter[Shot] = Counter()
    for run in runs:
        counts.update(_counts(run, context))
    return counts


def _from_shots(shots: list[Any], context: ReadContext) -> Counter[Shot]:
    spellings = list(map(repr, shots))
    by_spelling = dict(zip(spellings, shots, strict=True))
    return context.tally(
        Counter(spellings), lambda text: read_outcome(by_spelling[text], context, is_listed=True)
    )


def _from_counts(counts: Counter[str], context: ReadContext) -> Counter[Shot]:
    return context.tally(counts, lambda outcome: read_outcome(outcome, context, is_listed=False))
