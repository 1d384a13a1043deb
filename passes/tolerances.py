"""Every numerical threshold, with the reason for its value."""

# The promise to the user: a passing check acts as the projector within this operator norm.
CHECK_ACCURACY = 1e-8

# A singular value below this share of the largest is zero.
RANK_CUTOFF = 1e-9

# Amplitudes typed to three decimals can leave singular values up to about this share.
ROUNDING_LEVEL = 2e-3

# How far one simplification may move a subspace: a hundred of them still keep the promise.
NEGLIGIBLE = 1e-10

# An angle or amplitude this small is rounding error. Circuits drop these by the ten thousand.
ROUNDOFF = 1e-13

# Verification estimates errors from random probes, so it leaves the promise a margin.
VERIFIED_ACCURACY = CHECK_ACCURACY / 2

# A fit that has converged falls to rounding error within a step or two of passing this.
FIT_ACCURACY = 1e-12

# Lets a candidate on to an exact test. Loose, as small Schmidt weights magnify rounding error.
SCREENING = 1e-7

# Closer than this to a simple multiple of π, an angle is that multiple with rounding error.
ANGLE_ROUNDING = 1e-14

# How far translating a verified check may move it in all: most of the margin that is left.
TRANSLATION_ACCURACY = 0.4 * CHECK_ACCURACY

# How far resynthesis may move a block on two qubits. Rounding error is a hundred times less.
BLOCK_ACCURACY = 1e-12
