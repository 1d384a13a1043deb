"""What IBM's executor returns: for each register a tensor of shots by bits, with index 0 first."""

import base64
import math
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from qasmproq.results.readers import qiskit, qiskit_sampler
from qasmproq.results.readers.context import ReadContext, shown
from qasmproq.results.readers.packed_bits import bytes_for
from qasmproq.results.readers.readout import has_inputs
from qasmproq.results.readers.runs import Run
from qasmproq.results.shots import Shot

# Twirling flips measurements at random, and says under this prefix which ones.
_FLIPS = "measurement_flips."
_IS_COMPRESSED = {"v0": False, "v1": False, "v2": True}
_SAVE_DECODED = "save the pubs that `job.result()` gives, as docs/results-files.md shows"


def runs_in(result: dict[str, Any]) -> list[Run]:
    items = (item["results"] for item in result["data"])
    return [Run(partial(_from_item, tensors, result), tensors.keys()) for tensors in items]


def _from_item(
    tensors: dict[str, Any], result: dict[str, Any], context: ReadContext
) -> Counter[Shot]:
    version, role = result["schema_version"], result.get("semantic_role")
    is_compressed = _IS_COMPRESSED.get(version.partition(".")[0])
    if is_compressed is None:
        raise context.error(f"the executor's format {shown(version)} is not known", _SAVE_DECODED)
    if role and not role.startswith("sampler"):
        message = f"these are the results of {shown(role)}, not of a sampler"
        raise context.error(message, "run the program with `SamplerV2`")
    arrays = {name: _unpacked(name, t, is_compressed, context) for name, t in tensors.items()}
    flips = [name for name in arrays if name.startswith(_FLIPS)]
    for name in flips:
        arrays[name.removeprefix(_FLIPS)] ^= arrays.pop(name)
    passed = result.get("passthrough_data")
    sampler = passed.get("post_processor") if isinstance(passed, dict) else None
    # The sampler's first axis runs over the twirls. Other callers order the axes as they like.
    is_twirled = sampler.get("twirling") if sampler else flips and not has_inputs(context.program)
    rows = {}
    for name, array in qiskit.own_registers(arrays, context).items():
        qiskit_sampler.refuse_sweep(array.shape[1 if is_twirled else 0 : -2], context)
        size = array.shape[-1]
        packed = np.packbits(array.reshape(-1, size), axis=1, bitorder="little")
        rows[name] = packed[:, ::-1], size
    return qiskit_sampler.from_packed_rows(rows, context)


def _unpacked(
    name: str, tensor: dict[str, Any], is_compressed: bool, context: ReadContext
) -> np.ndarray:
    """All its bits are packed in a row, the first one lowest."""
    if tensor["dtype"] != "bool":
        message = f"{shown(name)} holds numbers of type {shown(tensor['dtype'])}, not bits"
        raise context.error(message, "run it with the measurement type `classified`")
    shape = tensor["shape"]
    if not 2 <= len(shape) <= 32 or not all(type(n) is int and n >= 0 for n in shape):
        raise qiskit_sampler.damaged_array(context)
    context.charge_unpacking(math.prod(shape[:-1]) * bytes_for(shape[-1]))
    size = math.prod(shape)
    if is_compressed:
        data = qiskit_sampler.inflated(tensor["data"], bytes_for(size), context)
    else:
        data = base64.b64decode(tensor["data"])
    if len(data) != bytes_for(size) or not shape[-1]:
        raise qiskit_sampler.damaged_array(context)
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=size, bitorder="little")
    return bits.reshape(shape)
