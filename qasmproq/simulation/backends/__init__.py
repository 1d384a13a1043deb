"""Sampling a dynamic circuit on Aer or QDK, in a second process."""
