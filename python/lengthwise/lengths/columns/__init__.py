"""Which column of a length table holds what, by its header or by its cells."""
