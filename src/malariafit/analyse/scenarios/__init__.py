"""What more control would do, on the posterior draws of a fit."""
