"""The assertion language: directives are parsed to a tree and evaluated to subspaces."""
