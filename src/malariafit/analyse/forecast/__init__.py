"""Forecasts of reported cases, and the backtests that say how far to trust them."""
