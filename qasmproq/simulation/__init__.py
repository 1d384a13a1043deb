"""Running programs on simulators."""
