"""Telling which form a results document has, and counting its shots."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from qasmproq.results.readers import braket, cirq, pytket, qiskit, qiskit_sampler
from qasmproq.results.readers.counts import check_total, from_probabilities, whole_counts
from qasmproq.results.readers.outcomes import read_outcome
from qasmproq.results.readers.reading import SEE_THE_FORMS, Reading, shown
from qasmproq.results.shots import Shot

_OUTCOME_KEYS = ("counts", "measurement_counts", "memory", "measurements")
_PROBABILITY_KEYS = ("probabilities", "measurement_probabilities")


def count_shots(document: Any, reading: Reading) -> Counter[Shot]:
    """Fails unless there is at least one shot."""
    try:
        counts = +_counts(document, reading)
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
        # The vendors' readers check what could mislead, and take the rest of a layout on trust.
        raise reading.error("it is not laid out as its SDK saves it", SEE_THE_FORMS) from None
    if not counts:
        raise reading.error("it holds no shots")
    return counts


def _counts(document: Any, reading: Reading) -> Counter[Shot]:
    match document:
        case [dict(), *_]:
            return _added_up(document, reading)
        case list():
            return _from_shots(document, reading)
        case {"__type__": "PrimitiveResult", "__value__": result}:
            return _added_up(result["pub_results"], reading)
        case {"__type__": "SamplerPubResult" | "PubResult", "__value__": result}:
            return _counts(result["data"], reading)
        case {"__type__": "DataBin", "__value__": data}:
            return qiskit_sampler.from_registers(data["fields"], reading)
        case {"__type__": "Result", "__value__": result}:
            return _counts(result, reading)
        case {"results": [dict(), *_] as experiments}:
            return _added_up([qiskit.experiment_data(e, reading) for e in experiments], reading)
        case {"braketSchemaHeader": _} | {"measuredQubits": _}:
            return _counts(braket.task_data(document, reading), reading)
        case {"cirq_type": "ResultDict" | "Result"}:
            return cirq.from_json(document, reading)
        case {"bits": list(), "qubits": list()}:
            return pytket.from_dict(document, reading)
        case dict():
            return _from_plain_dict(document, reading)
    raise reading.error(f"{shown(document)} is not results", SEE_THE_FORMS)


def _from_plain_dict(document: dict[str, Any], reading: Reading) -> Counter[Shot]:
    if document.keys() & reading.needed:
        return qiskit_sampler.from_registers(document, reading)
    shots = document.get("shots")
    for key in (*_OUTCOME_KEYS, *_PROBABILITY_KEYS):
        inner = document.get(key)
        if isinstance(inner, dict):
            read = from_probabilities if key in _PROBABILITY_KEYS else whole_counts
            return _from_counts(read(inner, reading, shots), reading)
        if isinstance(inner, list):
            counts = _counts(inner, reading)
            check_total(counts.total(), shots, reading)
            return counts
    names = [key for key in document if key.isidentifier()]
    if not names:
        return _from_counts(whole_counts(document, reading), reading)
    if all(cirq.KEY.fullmatch(key) and isinstance(document[key], list) for key in document):
        return cirq.from_arrays(document, reading)
    if own := document.keys() & reading.registers.keys():
        reading.check_names(own)
    message = f"{shown(names[0])} is neither an outcome nor a register of the program"
    raise reading.error(message, SEE_THE_FORMS, names[0])


def _added_up(runs: Sequence[Any], reading: Reading) -> Counter[Shot]:
    if len(runs) > 1 and reading.manifest.method == "slices":
        message = f"it holds the results of {len(runs)} circuits, and does not say whose is which"
        raise reading.error(message, "save one file for each slice, or an object by slice name")
    reading.charge_outcomes(len(runs))  # Even an empty run takes time.
    counts: Counter[Shot] = Counter()
    for run in runs:
        counts.update(_counts(run, reading))
    return counts


def _from_shots(shots: list[Any], reading: Reading) -> Counter[Shot]:
    spellings = list(map(repr, shots))
    tally = Counter(spellings)
    reading.charge_outcomes(len(tally))
    by_spelling = dict(zip(spellings, shots, strict=True))
    return _summed(
        (read_outcome(by_spelling[spelling], reading, is_listed=True), count)
        for spelling, count in tally.items()
    )


def _from_counts(counts: Counter[str], reading: Reading) -> Counter[Shot]:
    reading.charge_outcomes(len(counts))
    return _summed(
        (read_outcome(outcome, reading, is_listed=False), count)
        for outcome, count in counts.items()
    )


def _summed(pairs: Iterable[tuple[Shot, int]]) -> Counter[Shot]:
    counts: Counter[Shot] = Counter()
    for shot, count in pairs:
        counts[shot] += count
    return counts
