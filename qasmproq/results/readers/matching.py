"""Giving each program its results."""

import json
from collections import Counter
from collections.abc import Sequence

from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Sample, Shot


def read_samples(
    programs: Sequence[CompiledFile], results: Sequence[SourceFile], diagnostics: Diagnostics
) -> list[Sample]:
    """One sample for each program, in their order, with all its results added up."""
    samples = [Sample(program, Counter()) for program in programs]
    for file in results:
        data = json.loads(file.text)
        for sample in samples:
            manifest = sample.program.manifest
            counts = data.get(manifest.assertions[0].name, data) if manifest.assertions else data
            for key, count in counts.items():
                sample.counts[_shot(key, sample.program)] += count
    return samples


def _shot(key: str, program: CompiledFile) -> Shot:
    sizes = [(r.size or 0) * (r.kind in ("bit", "bits")) for r in program.manifest.registers]
    bits = f"{int(key, 16):0{sum(sizes)}b}" if key.startswith("0x") else key.replace(" ", "")
    if len(bits) != sum(sizes):
        raise error(None, f"`{key}` does not have the program's {sum(sizes)} bits")
    bits = bits[::-1]
    return tuple(bits[sum(sizes[:i]) : sum(sizes[: i + 1])] for i in range(len(sizes)))
