"""The built-in layouts of length data."""
