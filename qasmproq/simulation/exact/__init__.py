"""Following every branch of a program, with no sampling."""
