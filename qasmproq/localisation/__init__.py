"""Finding the line that makes an assertion fail, and an edit that repairs it."""
