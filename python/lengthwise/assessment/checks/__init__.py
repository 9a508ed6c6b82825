"""The checks that every method's result goes through. docs/checks.md lists them."""
