"""A stock at age, tuned to indices and mean length."""
