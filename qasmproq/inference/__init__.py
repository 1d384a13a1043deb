"""`infer`: from a program that is right to assertions that hold in it."""
