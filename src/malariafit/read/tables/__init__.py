"""Rows of text, in any layout, turned into a value for each place and period."""
