"""What it takes to repeat a failure."""

from contextlib import contextmanager


@contextmanager
def shown_on_failure(seed, source, /, **options):
    try:
        yield
    except Exception as failure:
        failure.add_note(f"seed {seed}, with {options}:\n{source}")
        raise
