"""Deciding what a contract says of a gate, and finding the line that breaks it."""
