"""Life history, selectivity and natural mortality."""
