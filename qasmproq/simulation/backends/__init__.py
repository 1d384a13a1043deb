"""Sampling a lowered program on Aer or QDK, in a second process."""
