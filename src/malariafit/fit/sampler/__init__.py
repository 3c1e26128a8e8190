"""Transport-map MCMC on emcee's ensembles.

A point is (theta, x). theta holds the scalar parameters, of which the first few are *scales*: the
counts' scatter and its correlation, and the trend's standard deviation. x holds the *latent
curves*: the trend's knots and the season's coefficients.
Inside this package points are rows, as in emcee.

| Module | Its part |
|---|---|
| `schedule` | Warm-up, adaptation and when to stop. Start here. |
| `lockstep` | The mixture of moves, taken by all the ensembles at once. |
| `ensemble` | The walkers, and what they learn from a run. |
| `crank_nicolson` | The main move, with its acceptance ratio. |
| `delayed` | Steps on a costly model's coarse form, corrected by the model itself. |
| `transport` | The map to coordinates in which the posterior is nearly standard normal. |
| `scalars` | That map's block for theta. |
| `refinement` | Its last step, which is learned from the density's values. |
| `laplace` | What is known of x given theta before any draw is made. |
| `scale_table` | What is known of the scales then, if the counts' errors last. |
| `convergence` | The tests that a run must pass. |

Only `crank_nicolson`, `delayed`, `lockstep` and `schedule` bear on whether the draws are right. The
map needs only to be invertible with a known Jacobian: a poor one makes the sampler slow, and never
wrong.

The papers that the docstrings cite are listed in docs/references.md.
"""
