"""Circuits as a device runs them: their timing, and the noise that its calibration predicts."""
