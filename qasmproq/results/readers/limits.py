"""Bounds on one results file, which keep the time and memory to read it in check."""

from qasmproq.diagnostics import SourceFile, error

SUFFIXES = (".csv", ".json", ".jsonl", ".tsv", ".txt")

MAX_LENGTH = 64_000_000

# Entries of a zip. One of Braket's program sets has a few hundred files.
MAX_MEMBERS = 10_000

# Items of a document, cells of a table, or what its packed arrays unpack to.
MAX_VALUES = 5_000_000

# Lines that are parsed one by one.
MAX_ROWS = 1_000_000

# Different outcomes, and the bits in them all: a few digits of hex can stand for any number.
MAX_OUTCOMES = 500_000
MAX_BITS = 125_000_000

# Python's parser needs several hundred bytes of memory for each character that it reads.
MAX_PRINTED_LENGTH = 2_000_000

# The statistics work in floating point, which is exact up to about here.
MAX_SHOTS = 10**15

SPLIT_IT = "save counts instead of single shots, or spread the shots over several files"


def check_length(file: SourceFile) -> None:
    _check(file, len(file.text), MAX_LENGTH, "characters")


def check_size(file: SourceFile, separators: str, max_lines: int) -> None:
    """Refuse a file before parsing it. Each of its values comes with one of the `separators`."""
    _check(file, sum(map(file.text.count, separators)), MAX_VALUES, "values")
    line_ends = file.text.count("\n") + file.text.count("\r") - file.text.count("\r\n")
    _check(file, line_ends, max_lines, "lines")


def _check(file: SourceFile, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise error(None, f"{file.name} has more than {limit:,} {unit}", SPLIT_IT)
