"""Writing the compiled file: the checks are spliced into the text of the source."""
