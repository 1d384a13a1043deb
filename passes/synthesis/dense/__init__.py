"""Strategies for subspaces that are given by their amplitudes."""
