"""From a source file to a compiled one: the assertions are collected, built and written."""
