"""Fits a life history to biological samples. It loads SciPy, so nothing imports it at start-up."""
