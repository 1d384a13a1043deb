"""Sampling a dynamic circuit on Aer, Stim or QDK, in a second process."""
