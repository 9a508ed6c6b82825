"""How likely is a fish stock to be overfished, from the lengths of its fish."""
