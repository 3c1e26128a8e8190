"""Figures, tables and pages. Nothing here estimates."""
