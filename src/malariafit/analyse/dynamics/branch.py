"""Following the endemic equilibria as transmission changes, by pseudo-arclength continuation."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from malariafit.analyse.dynamics.balance import Balance

MAX_POINTS = 1500
# How far the logarithm of the factor is followed beyond both the threshold and the model's own.
REACH = np.log(1e4)


class _Lost(ArithmeticError):
    """Newton's method failed between two points of the branch."""


@dataclass(frozen=True)
class Branch:
    """Points in order along the curve, with its turning points among them.

    A point's last coordinate is the log of the factor, which is 0 at the model's own transmission.
    """

    balance: Balance
    points: list[np.ndarray]
    folds: list[int]  # the turning points' places in `points`
    complete: bool  # whether it was followed to the end of its reach

    def equilibria(self) -> list[np.ndarray]:
        """The states at which the branch passes the model's own transmission."""
        states = []
        for first, second in zip(self.points, self.points[1:], strict=False):
            if (first[-1] > 0) != (second[-1] > 0):
                states.append(self.balance.state(self._crossing(first, second)))
        return states

    def _crossing(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        def at(share: float) -> np.ndarray:
            return _between(self.balance, first, second, share)

        try:
            return at(brentq(lambda share: at(share)[-1], 0, 1, xtol=1e-13))
        except _Lost:
            cause = "has an endemic equilibrium that cannot be located precisely"
            raise self.balance.equations.error(cause, "Move a value slightly.") from None


def follow(balance: Balance, guess: np.ndarray, outward: np.ndarray) -> Branch:
    """The branch that starts near `guess` and leaves along `outward`."""
    point = balance.solve(guess, held=outward)
    if point is None:
        return Branch(balance, points=[], folds=[], complete=False)
    points = [point]
    folds: list[int] = []
    threshold = point[-1]
    low = min(threshold, 0) - REACH
    high = max(threshold, 0) + REACH
    tangent = _tangent(balance, point, outward)
    step = 1.0
    while len(points) < MAX_POINTS and step > 1e-7:
        # Short steps where the factor moves near the threshold, which is what the diagram shows.
        longest = 0.04 * (1 + abs(point[-1] - threshold)) ** 1.5 / max(abs(tangent[-1]), 1e-9)
        step = min(step, longest, 1.5)
        guess = point + step * tangent
        next_point = balance.solve(guess, held=tangent, steps=6)
        next_tangent = None if next_point is None else _tangent(balance, next_point, tangent)
        if next_point is None or next_tangent is None or next_tangent @ tangent < 0.985:
            step /= 2
            continue
        if tangent[-1] * next_tangent[-1] < 0 and abs(next_point[-1] - threshold) > 1e-9:
            try:
                points.append(_fold(balance, point, next_point))
            except _Lost:
                step /= 2
                continue
            folds.append(len(points) - 1)
        points.append(next_point)
        point = next_point
        tangent = next_tangent
        step *= 1.5
        if not low < point[-1] < high:
            return Branch(balance, points, folds, complete=True)
    return Branch(balance, points, folds, complete=False)


def _tangent(balance: Balance, point: np.ndarray, previous: np.ndarray) -> np.ndarray:
    _, slopes = balance.linearise(point)
    tangent = np.linalg.svd(slopes).Vh[-1]
    return tangent if tangent @ previous > 0 else -tangent


def _between(balance: Balance, first: np.ndarray, second: np.ndarray, share: float) -> np.ndarray:
    if share in (0, 1):
        return second if share else first
    point = balance.solve(first + share * (second - first), held=second - first)
    if point is None:
        raise _Lost
    return point


def _fold(balance: Balance, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The exact turning point. Without it, two equilibria within one step would both be missed."""

    def slope(share: float) -> float:
        return _tangent(balance, _between(balance, first, second, share), second - first)[-1]

    return _between(balance, first, second, brentq(slope, 0, 1, xtol=1e-8))
