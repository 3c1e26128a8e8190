"""Transmission models. Other packages use them through `protocol`, and find them in `catalogue`."""
