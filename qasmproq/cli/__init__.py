"""The command line. A command imports its workflow only to execute, so that --help is quick."""
