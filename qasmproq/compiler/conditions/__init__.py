"""Conditions such as `out == a + b`, from their text to a subspace."""
