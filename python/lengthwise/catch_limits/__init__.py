"""Catch limits at a chosen probability of overfishing, and the projection behind them."""
