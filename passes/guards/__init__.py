"""Checks that depend on measured bits, with only gates under an `if`."""
