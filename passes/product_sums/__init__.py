"""Short sums and spans of product states, which may be far too wide to write out."""
