"""Users' surveillance files, read into one `Place` for each location."""
