"""Strategies that use a subspace's structure, and so work at any width."""
