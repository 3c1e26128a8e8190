"""The Runge-Kutta scheme: fourth order in five stages, each using only the slope before it.

Malaria's rates are fast beside the changes in its driver, so stability limits the step more often
than accuracy does. Eight order conditions leave one of the nine coefficients free. It sets the z^5
term of the stability polynomial to 1/225, which nearly doubles the classical scheme's stable step
(5.38 over the fastest rate, against 2.78) and still damps every decaying mode well. Of the
solutions, this one has positive weights and stays within the step.
"""

# Where in the step each stage falls, which is also how far it goes along the slope before it.
NODES = (0.0, 0.22626507802633647, 0.31749041404766626, 0.8201518570069127, 0.6917884436710435)
WEIGHTS = (
    0.03758740598912072,
    0.37569639367309626,
    0.10385935947132356,
    0.3738128445181711,
    0.10904399634828835,
)
# The difference from a third-order scheme, scaled so that it starts at z^4/24 when y' = zy.
ERROR_WEIGHTS = (
    -0.354684673482512,
    1.9276342909595927,
    -1.7629551448854262,
    -0.06137724327396263,
    0.251382770682308,
)

# Stage i leaves the trial state y + h * REACHES[i] * slope, so no slope need be stored.
REACHES = (*NODES[1:], 1.0)


def _on_trials(weights: tuple[float, ...]) -> list[float]:
    """h times the weighted slopes, as weights on the step's first state and its trial states."""
    shares = [weight / reach for weight, reach in zip(weights, REACHES, strict=True)]
    return [-sum(shares), *shares]


# The step's result, as weights on its first state and its trial states.
RESULT = _on_trials(WEIGHTS)
RESULT[0] += 1
# Its estimated error, as weights on that result and the trial states.
_first, *_rest = _on_trials(ERROR_WEIGHTS)
ERROR = [
    _first / RESULT[0],
    *(e - _first * r / RESULT[0] for e, r in zip(_rest, RESULT[1:], strict=True)),
]

# The step times the fastest rate, with a margin for changes in that rate.
STABLE_STEP = 5.0
