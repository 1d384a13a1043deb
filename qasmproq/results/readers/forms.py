"""Telling which form a results document has, and counting its shots."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from qasmproq.results.readers import braket, cirq, pytket, qiskit, qiskit_sampler
from qasmproq.results.readers.counts import check_total, from_probabilities, whole_counts
from qasmproq.results.readers.outcomes import read_outcome
from qasmproq.results.readers.reading import Reading, shown
from qasmproq.results.shots import Shot

_OUTCOME_KEYS = ("counts", "measurement_counts", "memory", "measurements")
_PROBABILITY_KEYS = ("probabilities", "measurement_probabilities")
_SEE_THE_FORMS = "docs/results-files.md lists the forms of results"


def count_shots(document: Any, reading: Reading) -> Counter[Shot]:
    """Fails unless there is at least one shot."""
    try:
        counts = +_counts(document, reading)
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
        # The vendors' readers check what could mislead, and take the rest of a layout on trust.
        raise reading.error("it is not laid out as its SDK saves it", _SEE_THE_FORMS) from None
    if not counts:
        raise reading.error("it holds no shots")
    return counts


def _counts(document: Any, reading: Reading) -> Counter[Shot]:
    match document:
        case [dict(), *_]:
            return _added_up(document, reading)
        case list():
            shots = (shot if isinstance(shot, str) else json.dumps(shot) for shot in document)
            if number := next((str(s) for s in document if type(s) in (int, float)), None):
                raise reading.error(f"{shown(number)} is a number, not a shot", _SEE_THE_FORMS)
            return _from_outcomes(Counter(shots), reading, is_listed=True)
        case {"__type__": "PrimitiveResult", "__value__": result}:
            return _added_up(result["pub_results"], reading)
        case {"__type__": "SamplerPubResult" | "PubResult", "__value__": result}:
            return _counts(result["data"], reading)
        case {"__type__": "DataBin", "__value__": data}:
            return qiskit_sampler.from_data_bin(data, reading)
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
    raise reading.error(f"{shown(document)} is not results", _SEE_THE_FORMS)


def _from_plain_dict(document: dict[str, Any], reading: Reading) -> Counter[Shot]:
    if document.keys() & reading.needed:
        return qiskit_sampler.from_registers(document, reading)
    shots = document.get("shots")
    for key in (*_OUTCOME_KEYS, *_PROBABILITY_KEYS):
        inner = document.get(key)
        if isinstance(inner, dict):
            read = from_probabilities if key in _PROBABILITY_KEYS else whole_counts
            return _from_outcomes(read(inner, reading, shots), reading, is_listed=False)
        if isinstance(inner, list):
            counts = _counts(inner, reading)
            check_total(counts.total(), shots, reading)
            return counts
    names = [key for key in document if key.isidentifier()]
    if not names:
        return _from_outcomes(whole_counts(document, reading), reading, is_listed=False)
    if all(cirq.KEY.fullmatch(key) and isinstance(document[key], list) for key in document):
        return cirq.from_arrays(document, reading)
    if reading.needed and document.keys() & reading.registers.keys():
        reading.check_names(document.keys() & reading.registers.keys())
    message = f"{shown(names[0])} is neither an outcome nor a register of the program"
    raise reading.error(message, _SEE_THE_FORMS, names[0])


def _added_up(runs: Sequence[Any], reading: Reading) -> Counter[Shot]:
    if len(runs) > 1 and reading.manifest.method == "slices":
        message = f"it holds the results of {len(runs)} circuits, and does not say whose is which"
        raise reading.error(message, "save one file for each slice, or an object by slice name")
    counts: Counter[Shot] = Counter()
    for run in runs:
        counts.update(_counts(run, reading))
        reading.check_volume(len(counts))
    return counts


def _from_outcomes(outcomes: Counter[str], reading: Reading, is_listed: bool) -> Counter[Shot]:
    reading.check_volume(len(outcomes))
    counts: Counter[Shot] = Counter()
    for outcome, count in outcomes.items():
        counts[read_outcome(outcome, reading, is_listed)] += count
    return counts
