"""How far an inferred predicate may lie from the simulated state.

An error of e in the amplitudes is a failure probability of e², and a run calls anything below 1e-9
a pass. These leave room for errors to add up over a hundred steps.
"""

# What counts as absent from a state. Angles typed to seven digits leave traces of about this size.
DROPPED_NORM = 3e-7

# How far an amplitude may move to become a root or a fraction of pi.
SPELLING_ERROR = 3e-8
