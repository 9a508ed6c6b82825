"""The built-in reference rules."""
