"""Pages about a model itself: its diagram, equations, analysis and published figures."""
