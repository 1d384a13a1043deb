"""`report`: from compiled programs and their results to findings."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.results.findings import Findings
from qasmproq.results.judging import judge
from qasmproq.results.noise.allowance import noise_allowances
from qasmproq.results.noise.rates import Noise
from qasmproq.results.shots import Sample
from qasmproq.source.decoding import read_file

DEFAULT_CONFIDENCE = 0.95

_RESULT_SUFFIXES = (".csv", ".json", ".jsonl", ".tsv", ".txt")


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise error(None, "--confidence must be between 0 and 1", "for 99%, write 0.99")


def read_results(paths: Iterable[Path]) -> list[SourceFile]:
    """A folder stands for the JSON, CSV and text files in it."""
    files: dict[Path, SourceFile] = {}
    for path in paths:
        members = [path]
        if path.is_dir():
            members = sorted(m for m in path.iterdir() if m.suffix.lower() in _RESULT_SUFFIXES)
        if not members:
            raise error(None, f"{path} holds no results", "they are .json, .csv or .txt files")
        for member in members:
            file = read_file(member)
            if files.setdefault(member.resolve(), file) is not file:
                raise error(None, f"{member} is named twice, which would count its shots twice")
    return list(files.values())


def judge_with_noise(
    samples: Sequence[Sample],
    confidence: float,
    noise: Noise | None,
    include_paths: Sequence[Path],
    diagnostics: Diagnostics,
) -> Findings:
    check_confidence(confidence)
    allowances: dict[str, float] = {}
    if noise:
        for sample in samples:
            allowances |= noise_allowances(sample.program, noise, include_paths, diagnostics)
    return judge(samples, confidence, allowances)
