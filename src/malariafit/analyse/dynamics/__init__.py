"""What a model does as published: R0, equilibria, bifurcation and trajectories."""
