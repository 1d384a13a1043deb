"""Strategies that propose circuits for a subspace, and the pass that picks among them."""
