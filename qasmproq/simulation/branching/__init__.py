"""Sampling without noise on state vectors, which shots share until their outcomes differ."""
