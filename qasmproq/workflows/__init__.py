"""The steps of each command, which the API and the command line share."""
