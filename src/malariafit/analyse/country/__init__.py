"""Many places at a glance, from their counts and forecasts alone."""
