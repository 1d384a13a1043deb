"""Conditions such as `s == a + b`, from their text to a subspace."""
