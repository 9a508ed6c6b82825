"""The integrated model: all years and fleets of a stock in one Bayesian fit."""
