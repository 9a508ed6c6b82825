"""A life history completed from whatever is known. docs/life-history-priors.md gives the method."""
