"""Transport-map MCMC on emcee's ensembles.

A point is (theta, x). theta holds the scalar parameters, of which the first few are *scales*: the
counts' overdispersion and the trend's standard deviation. x holds the *latent curves*: the trend's
knots and the season's coefficients. Inside this package points are rows, as in emcee.

| Module | Its part |
|---|---|
| `schedule` | Warm-up, adaptation and when to stop. Start here. |
| `lockstep` | The mixture of moves, taken by all the ensembles at once. |
| `ensemble` | One ensemble, and what it learns from a run. |
| `crank_nicolson` | The main move, with its acceptance ratio. |
| `transport` | The map to coordinates in which the posterior is nearly standard normal. |
| `scalars` | That map's block for theta. |
| `laplace` | What is known of x given theta before any draw is made. |
| `convergence` | The tests that a run must pass. |

Only `crank_nicolson`, `lockstep` and `schedule` bear on whether the draws are right. The map needs
only to be invertible with a known Jacobian: a poor one makes the sampler slow, and never wrong.

References
----------
Cotter, Roberts, Stuart and White (2013). MCMC methods for functions: modifying old algorithms to
    make them faster. Statistical Science 28, 424-446. doi 10.1214/13-STS421
Grumitt, Karamanis and Seljak (2024). arXiv 2407.07781, for the t-pCN proposal.
Parno and Marzouk (2018). Transport map accelerated Markov chain Monte Carlo. SIAM/ASA Journal on
    Uncertainty Quantification 6, 645-682. doi 10.1137/17M1134640
Rue, Martino and Chopin (2009). Approximate Bayesian inference for latent Gaussian models by using
    integrated nested Laplace approximations. JRSS B 71, 319-392.
ter Braak (2006). A Markov chain Monte Carlo version of the genetic algorithm Differential
    Evolution. Statistics and Computing 16, 239-249. doi 10.1007/s11222-006-8769-1
Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Rank-normalization, folding, and
    localization: an improved R-hat. Bayesian Analysis 16, 667-718. doi 10.1214/20-BA1221
"""
