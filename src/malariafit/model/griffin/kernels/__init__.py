"""The model's people moved through time, compiled, for a block of parameter sets side by side.

`stepping.run` is the one way in. Every array is a list of rows (see lanes.py), which rows.py names.
The symbols and the equations' numbers are those of docs/griffin.md.

Each step is implicit: it solves `inverse_step` (X - R) = dX/dt for X, where R is already known.
People only ever move to an older group, so that takes one pass from the youngest to the oldest.
With an `inverse_step` of 0 the same pass gives the equilibrium.
"""
