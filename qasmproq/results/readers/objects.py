"""An SDK's result objects, as the documents that the readers take.

Classes are told by their package and name, so that no SDK is imported for this.
"""

import base64
import io
import json
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from qasmproq.diagnostics import error
from qasmproq.foreign_objects import is_a

_Document = dict[str, Any]
_USE_A_SAMPLER = "run the compiled circuit with `SamplerV2`, which returns the bits of each shot"


def is_result(value: object) -> bool:
    return any(is_a(value, kind) for kind in _CONVERTERS)


def document_of(value: Any) -> Any:
    """`value` in the types that JSON has. A list of results becomes one list of their runs."""
    if isinstance(value, int | float | str | None):
        return value
    if runs := _runs_in(value):
        return runs if len(runs) > 1 or isinstance(value, list) else runs[0]
    if isinstance(value, Mapping):
        return _plain_dict(value)
    if isinstance(value, list | tuple):
        return list(map(document_of, value))
    return document_of(value.tolist()) if hasattr(value, "tolist") else str(value)


def _runs_in(value: Any) -> list[_Document]:
    """Empty unless it is a result, or lists of results only."""
    if isinstance(value, list | tuple):
        runs: list[_Document] = []
        for item in value:
            if not (own := _runs_in(item)):
                return []
            runs += own
        return runs
    converters = (convert for kind, convert in _CONVERTERS.items() if is_a(value, kind))
    return list(convert(value)) if (convert := next(converters, None)) else []


def _plain_dict(mapping: Mapping[Any, Any]) -> _Document:
    """pytket's keys are tuples of numpy's integers."""
    keys = (str(tuple(map(int, key))) if isinstance(key, tuple) else str(key) for key in mapping)
    return dict(zip(keys, map(document_of, mapping.values()), strict=True))


def _qiskit_result(result: Any) -> Iterator[_Document]:
    for experiment in result.results:
        header, data = experiment.header or {}, experiment.data
        # Aer's data may also hold whole states.
        key = "memory" if hasattr(data, "memory") and not hasattr(data, "counts") else "counts"
        yield _experiment(
            {key: getattr(data, key, {})},
            header.get("creg_sizes"),
            header.get("memory_slots"),
            shots=experiment.shots,
            success=experiment.success,
            status=getattr(experiment, "status", None),
        )


def _qiskit_counts(counts: Any) -> Iterator[_Document]:
    """Its hex has every bit, and its header names them. Neither follows an edit of the dict."""
    sizes, slots = counts.creg_sizes, counts.memory_slots
    # A circuit that the program was composed into has its bits in order, under other names.
    is_named = slots and any("proq" in name for name, _ in sizes or ())
    if is_named and counts == type(counts)(counts.hex_raw, creg_sizes=sizes, memory_slots=slots):
        yield _experiment({"counts": counts.hex_raw}, sizes, slots)
    else:
        yield _plain_dict(counts)


def _qiskit_bit_array(bits: Any) -> Iterator[_Document]:
    """It has no name, so it must hold all the program's bits, as `join_data()` does."""
    if bits.size > 1:
        message = "these results are a sweep over parameters, which should not be added up"
        raise error(None, message, "pass one point of it: `result[0].join_data()[i]`")
    counts = {hex(outcome): count for outcome, count in bits.get_int_counts().items()}
    yield _experiment({"counts": counts}, None, bits.num_bits)


def _experiment(data: _Document, sizes: Any, slots: int | None, **fields: Any) -> _Document:
    header = {"creg_sizes": sizes, "memory_slots": slots}
    stated = {key: value for key, value in header.items() if value is not None}
    return _plain_dict({"results": [{"data": data, "header": stated, **fields}]})


def _qiskit_data_bin(data: Any) -> Iterator[_Document]:
    """As IBM's `RuntimeEncoder` writes it."""
    fields = {}
    for name, bits in data.items():
        if not is_a(bits, "qiskit.BitArray"):
            raise error(None, f"`{name}` in these results holds no bits", _USE_A_SAMPLER)
        saved = io.BytesIO()
        np.save(saved, bits.array)
        array = {"__value__": base64.b64encode(zlib.compress(saved.getvalue())).decode()}
        value = {"array": array, "num_bits": bits.num_bits}
        fields[name] = {"__type__": "BitArray", "__value__": value}
    yield {"__type__": "DataBin", "__value__": {"fields": fields}}


def _braket_task(result: Any) -> Iterator[_Document]:
    action = result.additional_metadata.action
    quoted = {key: getattr(action, key, None) for key in ("source", "inputs")}
    # The SDK's own rounding of a device's probabilities may lose or add shots.
    outcomes = (
        {"probabilities": result.measurement_probabilities, "shots": result.task_metadata.shots}
        if result.measurement_probabilities_copied_from_device
        else {"counts": result.measurement_counts}
    )
    yield _braket_run(result.measured_qubits, outcomes, quoted)


def _braket_program(program: Any) -> Iterator[_Document]:
    for entry in program.entries:
        if is_a(entry, "braket.MeasuredEntry"):
            yield from _braket_executable(entry, program.shots_per_executable)
        else:
            yield _plain_dict({"source": program.program, "executableResults": [entry]})


def _braket_executable(entry: Any, shots: int | None = None) -> Iterator[_Document]:
    if entry.observable is not None:
        message = "these results measure an observable, which may change the basis of the flags"
        raise error(None, message, "run the compiled program with no observables")
    outcomes = (
        {"probabilities": entry.probabilities, "shots": shots or len(entry.measurements)}
        if entry.probabilities_from_device
        else {"counts": entry.counts}
    )
    quoted = {"source": entry.program, "inputs": entry.inputs}
    yield _braket_run(entry.measured_qubits, outcomes, quoted)


def _braket_run(qubits: Any, outcomes: _Document, action: _Document) -> _Document:
    metadata = {"action": action}
    return _plain_dict({"measured_qubits": qubits, **outcomes, "additionalMetadata": metadata})


def _cirq_result(result: Any) -> Iterator[_Document]:
    """As `cirq.to_json` writes it."""
    records = {
        key: {
            "packed_digits": np.packbits(digits).tobytes().hex(),
            "binary": bool((digits <= 1).all()),
            "shape": list(digits.shape),
        }
        for key, digits in result.records.items()
    }
    yield {"cirq_type": "ResultDict", "records": records}


_CONVERTERS: dict[str, Callable[[Any], Iterable[_Document]]] = {
    "qiskit.PrimitiveResult": lambda result: _runs_in(list(result)),
    "qiskit.PubResult": lambda pub: _qiskit_data_bin(pub.data),
    "qiskit.DataBin": _qiskit_data_bin,
    "qiskit.BitArray": _qiskit_bit_array,
    "qiskit.Result": _qiskit_result,
    "qiskit.Counts": _qiskit_counts,
    "braket.GateModelQuantumTaskResult": _braket_task,
    "braket.ProgramSetQuantumTaskResult": lambda result: _runs_in(result.entries),
    "braket.CompositeEntry": _braket_program,
    "braket.MeasuredEntry": _braket_executable,
    # What the service stores, and any part of that.
    "braket.BraketSchemaBase": lambda stored: [json.loads(stored.json())],
    "cirq.Result": _cirq_result,
    "pytket.BackendResult": lambda result: [_plain_dict(result.to_dict())],
}
