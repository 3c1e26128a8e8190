"""Fit malaria transmission models to case series, and say what the data cannot tell."""

__version__ = "0.1.0"
