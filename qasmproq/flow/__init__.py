"""Following a program's control flow: one walker, and what may depend on what along the way."""
