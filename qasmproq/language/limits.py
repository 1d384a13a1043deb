"""Bounds on what a predicate may ask for. Each is well above real use."""

# Brackets, signs, powers and `not`s inside one another. Parsing takes ten stack frames for each.
MAX_NESTING = 50

# Qubits in a predicate, or in any value on the way to it.
MAX_WIDTH = 10_000

# Characters in one directive. Longer lists of amplitudes belong in a file.
MAX_DIRECTIVE_LENGTH = 1_000_000

# Characters in a text or JSON array file. Larger arrays belong in a .npy file.
MAX_ARRAY_TEXT_LENGTH = 32_000_000

# Correlations among this many qubits can still show in a few outcomes; 2^n must stay a float.
MAX_TESTED_QUBITS = 1000
