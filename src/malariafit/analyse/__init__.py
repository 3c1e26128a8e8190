"""What follows from a model or a fit. Nothing here draws."""
