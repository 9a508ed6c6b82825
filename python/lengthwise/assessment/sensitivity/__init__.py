"""Which choices change a verdict: the changes, their trials, and how they are shown."""
