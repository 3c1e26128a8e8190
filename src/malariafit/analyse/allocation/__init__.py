"""The national plan: one package of measures for each place, within one budget."""
