"""What one cell or column of text means: a number, a period or a known word."""
