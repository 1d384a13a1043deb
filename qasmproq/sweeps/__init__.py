"""The values that a run gives to the inputs, trial by trial."""
