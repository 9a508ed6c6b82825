"""The checks that every method's result goes through. docs/results.md lists them."""
