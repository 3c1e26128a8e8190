"""Series that are the sums of others, found from their values alone."""
