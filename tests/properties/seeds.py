"""How many cases a property gets. `SCALE=30 pytest tests/properties` runs 30 times as many."""

import os

import pytest

SCALE = int(os.environ.get("SCALE", "1"))


def for_seeds(count):
    return pytest.mark.parametrize("seed", range(count * SCALE))
