"""The tables of a run joined into one `Place` for each location, and checked."""
