"""Intervention scenarios across the fits of one place, in words, tables and charts."""
