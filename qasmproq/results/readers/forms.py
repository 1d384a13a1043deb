"""Telling which form a results document has, and counting its shots."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from qasmproq.results.readers import (
    azure,
    braket,
    braket_sets,
    cirq,
    ibm_executor,
    ionq,
    iqm,
    pytket,
    qiskit,
    qiskit_sampler,
)
from qasmproq.results.readers.context import SEE_THE_FORMS, ReadContext, guarded, shown
from qasmproq.results.readers.counts import check_total, from_probabilities, whole_counts
from qasmproq.results.readers.outcomes import not_an_outcome, read_outcome
from qasmproq.results.readers.runs import Run, added_up, warn_if_unlike
from qasmproq.results.shots import Shot

_OUTCOME_KEYS = ("counts", "measurement_counts", "memory", "measurements")
_PROBABILITY_KEYS = ("probabilities", "measurement_probabilities")
_UUID = re.compile("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def runs_in(document: Any) -> list[Run]:
    """Call it `guarded`."""
    match document:
        case [{"registers": dict()}, *_]:
            return [Run(partial(ionq.from_shots, document))]
        case [{"Item1": _}, *_]:
            return [Run(partial(azure.from_shots, document))]
        case [dict(), *_]:
            parts = document
        case {"__type__": "PrimitiveResult", "__value__": result}:
            parts = result["pub_results"]
        case {"__type__": "SamplerPubResult" | "PubResult", "__value__": result}:
            parts = [result["data"]]
        case {"__type__": "Result", "__value__": result}:
            parts = [result]
        case {"__type__": "DataBin", "__value__": data}:
            return [_by_register(data["fields"])]
        case {"results": [dict(), *_] as experiments}:
            return list(map(_experiment, experiments))
        case {"schema_version": _, "data": list()}:
            return ibm_executor.runs_in(document)
        case {"data": dict() as data} if qiskit_sampler.has_samples(data):
            return [_by_register(data)]
        case {"programResults": _}:
            return braket_sets.set_runs(document)
        case {"executableResults": _}:
            return braket_sets.program_runs(document)
        case {"braketSchemaHeader": _} | {"measuredQubits": _} | {"measured_qubits": _}:
            return [braket.task_run(document)]
        case {"Results": [dict(), *_] as results}:
            return [Run(partial(azure.from_result, result)) for result in results]
        case {"cirq_type": _, "records": dict(records)}:
            return [Run(partial(_counts, document), cirq.registers_in(records))]
        case {"measurement_keys": list(keys), "counts": _}:
            return [Run(partial(iqm.from_counts, document), iqm.registers_in(keys))]
        case {"measurements": [dict(), *_] as parts} | {"counts_batch": list(parts)}:
            pass
        case {"histogram": dict(jobs)} | {"probabilities": dict(jobs)} if _are_jobs(jobs):
            parts = [{"shots": document.get("shots"), "histogram": job} for job in jobs.values()]
        case dict() if _are_jobs(document):
            parts = [{"histogram": job} for job in document.values()]
        case _:
            keys = list(document) if isinstance(document, dict) else []
            return [Run(partial(_counts, document), {*keys, *iqm.registers_in(keys)})]
    return [run for part in parts for run in runs_in(part)]


def _are_jobs(document: dict[str, Any]) -> bool:
    """IonQ keys the circuits of a job by their ids."""
    return bool(document) and all(map(_UUID.fullmatch, document))


def _by_register(data: dict[str, Any]) -> Run:
    return Run(partial(qiskit_sampler.from_registers, data), data.keys())


def _experiment(experiment: dict[str, Any]) -> Run:
    """A pub of IBM's REST API, or a circuit of a Qiskit `Result`."""
    if qiskit_sampler.has_samples(experiment.get("data") or {}):
        return _by_register(experiment["data"])
    names = [name for name, _ in (experiment.get("header") or {}).get("creg_sizes", ())]
    return Run(lambda context: _counts(qiskit.experiment_data(experiment, context), context), names)


def count_shots(runs: Sequence[Run], context: ReadContext) -> Counter[Shot]:
    """Fails unless there is at least one shot."""
    with guarded(context.file):
        counts = +added_up(runs, context)
    if not counts:
        raise context.error("it holds no shots")
    return counts


def _counts(document: Any, context: ReadContext) -> Counter[Shot]:
    match document:
        case list():
            return _from_shots(document, context)
        case {"cirq_type": "ResultDict" | "Result"}:
            return cirq.from_json(document, context)
        case {"bits": list(), "qubits": list()}:
            return pytket.from_dict(document, context)
        case dict() if document.keys() & context.needed:
            return qiskit_sampler.from_registers(document, context)
        case {"Histogram": list()} | {"Shots": list()}:
            return azure.from_result(document, context)
        case {"shots": list(shots)}:
            return ionq.from_shots(shots, context)
        case dict():
            return _from_plain_dict(document, context)
    raise context.error(f"{shown(document)} is not results", SEE_THE_FORMS)


def _from_plain_dict(document: dict[str, Any], context: ReadContext) -> Counter[Shot]:
    shots = document.get("shots")
    for key in (*_OUTCOME_KEYS, *_PROBABILITY_KEYS):
        inner = document.get(key)
        if isinstance(inner, dict):
            if key == "probabilities" and ionq.are_its(inner, context):
                return ionq.from_distribution(inner, shots, context)
            read = from_probabilities if key in _PROBABILITY_KEYS else whole_counts
            return _from_counts(read(inner, context, shots), context)
        if isinstance(inner, list):
            runs = runs_in(inner)
            counts = added_up(runs, context)
            warn_if_unlike([(context, run.inputs) for run in runs])
            check_total(counts.total(), shots, context)
            return counts
    if isinstance(document.get("histogram"), dict):
        return ionq.from_distribution(document["histogram"], shots, context)
    if document and all(isinstance(v, dict) and "outcome" in v for v in document.values()):
        return azure.from_histogram(document, context)
    names = [key for key in document if key.isidentifier()]
    if not names:
        if number := next(filter(ionq.is_only_decimal, document), None):
            raise not_an_outcome(number, context)
        return _from_counts(whole_counts(document, context), context)
    if all(isinstance(value, list) for value in document.values()):
        if iqm.has_its_keys(document, context):
            return iqm.from_measurements(document, context)
        if all(map(cirq.KEY.fullmatch, document)):
            return cirq.from_arrays(document, context)
    if own := document.keys() & context.registers.keys():
        context.check_names(own)
    message = f"{shown(names[0])} is neither an outcome nor a register of the program"
    raise context.error(message, SEE_THE_FORMS, names[0])


def _from_shots(shots: list[Any], context: ReadContext) -> Counter[Shot]:
    spellings = list(map(repr, shots))
    by_spelling = dict(zip(spellings, shots, strict=True))
    return context.tally(
        Counter(spellings), lambda text: read_outcome(by_spelling[text], context, is_listed=True)
    )


def _from_counts(counts: Counter[str], context: ReadContext) -> Counter[Shot]:
    return context.tally(counts, lambda outcome: read_outcome(outcome, context, is_listed=False))
