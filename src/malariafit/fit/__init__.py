"""Least squares, then MCMC, for one model in one place."""
