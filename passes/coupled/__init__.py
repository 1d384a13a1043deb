"""Checks on a coupling graph: proposed, routed, ranked by predicted error, and verified."""
