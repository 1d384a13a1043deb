"""Whether the shots that failed a check stand out by the bits measured before it."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qasmproq.diagnostics import ProqError
from qasmproq.results.conditions import BitTable
from qasmproq.results.earlier_bits import earlier_bits, source_of
from qasmproq.results.findings import Findings, Inspection
from qasmproq.results.shots import Sample, Shot
from qasmproq.results.tally import tally_of

# At most so often is a condition given for a failure that is independent of the bits.
_LEVEL = 1e-3
# As many as the text report explains. Each takes a pass over the shots.
_MOST_FAILURES = 10
# In all the distinct shots together: about a second of work.
_MOST_BITS = 1 << 21


def with_conditions(
    findings: Findings, samples: Sequence[Sample], include_paths: Sequence[Path]
) -> Findings:
    failed = [f for f in findings.assertions if f.verdict == "fail" and f.failures]
    sample = next((s for s in samples if s.program.manifest.method != "slices"), None)
    if not (failed and sample and len(set(map(sample.own_outcome, sample.counts))) > 1):
        return findings
    conditions = {}
    # The verdicts do not need the source, so one that cannot be read is no error here.
    with suppress(ProqError):
        if not (program := source_of(sample.program, include_paths)):
            return findings
        for finding in failed[:_MOST_FAILURES]:
            settled = earlier_bits(program, finding.file, finding.line)
            if condition := shot_condition(_table(sample, finding.name, settled)):
                conditions[finding.name] = Inspection((), {}, {}, {}, condition=condition)
    assertions = (replace(f, inspection=conditions.get(f.name)) for f in findings.assertions)
    return replace(findings, assertions=tuple(assertions))


def shot_condition(table: BitTable) -> str | None:
    """Tries all the bits together, each register and each bit, and keeps the clearest."""
    masks = dict.fromkeys([*table.masks(), *table.varying_bits(), sum(table.masks())])
    failed, reached = table.totals(table.reached)
    if not 0 < failed < reached:
        return None

    def surprise(keys: set[int]) -> float:
        return _surprise(*table.totals(keys), failed / reached)

    candidates = []
    for mask in masks:
        by_value = defaultdict(set)
        for key in table.reached:
            by_value[key & mask].add(key)
        # Bonferroni: the masks share the level equally, and so do the values of each.
        least = math.log(len(masks) * len(by_value) / _LEVEL)
        if high := [keys for keys in by_value.values() if surprise(keys) > least]:
            candidates.append(set[int]().union(*high))
    for failing in sorted(candidates, key=lambda keys: -surprise(keys)):
        counts = table.totals(failing), table.totals(table.reached.keys() - failing)
        if condition := table.condition(failing, is_exclusive=not counts[1][0]):
            then, otherwise = (f"{part:,.0f} of {whole:,.0f}" for part, whole in counts)
            return f"{condition}: in {then} such shots, and {otherwise} others"
    return None


def _surprise(failed: float, shots: float, overall: float) -> float:
    """Of shots drawn at random, so many fail with probability exp(-this) at most (Hoeffding)."""
    rate = failed / shots
    if rate <= overall:
        return 0.0
    passing = (shots - failed) * math.log((1 - rate) / (1 - overall)) if rate < 1 else 0.0
    return failed * math.log(rate / overall) + passing


def _table(sample: Sample, name: str, settled: Mapping[str, list[bool]]) -> BitTable:
    registers: list[tuple[str, int]] = []
    places: list[tuple[int, int]] = []
    for index, register in enumerate(sample.program.manifest.registers):
        bits = settled.get(register.name, [])
        # Some toolchains leave bits out, and some targets merge registers.
        if all(len(shot[index]) - register.added == len(bits) for shot in sample.counts):
            positions = [position for position, is_settled in enumerate(bits) if is_settled]
            places += [(index, position) for position in positions]
            if positions and all(bits):
                registers.append((register.name, len(bits)))
            else:
                registers += [(f"{register.name}[{position}]", 1) for position in positions]
    by_key: dict[int, Counter[Shot]] = defaultdict(Counter)
    for shot, count in (
        sample.counts.items() if 0 < len(places) * len(sample.counts) <= _MOST_BITS else ()
    ):
        digits = "".join(shot[index][position] for index, position in reversed(places))
        by_key[int(digits, 2)][shot] = count
    table = BitTable(registers)
    for key, counts in by_key.items():
        tally = tally_of(replace(sample, counts=counts))
        if tally.reached[name]:
            table.add(key, tally.reached[name], tally.failures[name])
    return table
