"""One step of every cell, compiled, for `LANES` parameter sets side by side.

A block is a flat array of rows, each `LANES` wide. Offsets are constants, so LLVM sees that rows do
not overlap and vectorises across lanes. Numba recompiles only when this file changes, so every
helper and constant that the kernels use stands here.

Both kernels solve kappa (X - R) = dX/dt for X, from the youngest group to the oldest. That is a
stage of an implicit scheme, and with kappa = 0 it is the equilibrium.
"""

import math
from typing import Any

import numpy as np
from numba import njit

LANES = 32
# The rows of a cell: five states, three immunities, and the chances b, phi and q that follow.
T, D, A, U, P, BLOCKING, CLINICAL, SUPPRESSING, INFECTS, SICKENS, DETECTED, CELL = range(
    0, 12 * LANES, LANES
)
# Those of an age group: see `Strata`.
SHARE, BITING, MATERNAL, SUPPRESSION, GROUP = range(0, 5 * LANES, LANES)
PARAMETERS = (
    *("treated_share", "death_rate", "treated_exit", "illness_exit", "patent_exit"),
    *("subpatent_exit", "prophylaxis_exit"),
    *(f"infection_{name}" for name in ("max", "floor", "scale", "shape", "pause", "memory")),
    *(f"illness_{name}" for name in ("max", "floor", "scale", "shape", "pause", "memory")),
    *(f"detection_{name}" for name in ("floor", "scale", "shape", "pause", "memory")),
)
_F_T, _ETA, _R_T, _R_D, _R_A, _R_U, _R_P = range(0, 7 * LANES, LANES)
_B0, _B1, _IB0, _K_B, _U_B, _D_B = range(7 * LANES, 13 * LANES, LANES)
_PHI0, _PHI1, _IC0, _K_C, _U_C, _D_C = range(13 * LANES, 19 * LANES, LANES)
_D1, _ID0, _K_D, _U_D, _D_D = range(19 * LANES, 24 * LANES, LANES)
# Alexander's two-stage diagonally implicit Runge-Kutta scheme: second order, and L-stable.
GAMMA = 1 - math.sqrt(0.5)
_STATES = 5 * LANES
_OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "fastmath": {"contract", "arcp"}}
_LOG_2, _ROOT_HALF_BITS, _ROUNDER = math.log(2), 0x3FE6A09E667F3BCD, 1.5 * 2**52


@njit(inline="always", **_OPTIONS)
def _power(base: float, exponent: float) -> float:
    """max(base, 0)^exponent to 1e-8, in plain arithmetic: a call of `pow` would not vectorise."""
    bits = np.float64(max(base, 1e-30)).view(np.int64)
    octave = (bits - _ROOT_HALF_BITS) >> 52
    near_1 = np.int64(bits - (octave << 52)).view(np.float64)
    s = (near_1 - 1) / (near_1 + 1)
    z = s * s
    log_near_1 = s * (2 + z * (2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9)))))
    octaves = np.int64(octave + np.float64(_ROUNDER).view(np.int64)).view(np.float64) - _ROUNDER
    log_2 = min(max(exponent * (octaves + log_near_1 * (1 / _LOG_2)), -900.0), 900.0)
    rounded = log_2 + _ROUNDER
    x = (log_2 - (rounded - _ROUNDER)) * _LOG_2
    tail = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320))))
    scale = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return scale * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * tail))))


@njit(inline="always", **_OPTIONS)
def _boosted(
    cell: Any,
    younger: Any,
    at: int,
    stimulus: float,
    pause: float,
    memory: float,
    leaving: float,
    kappa: float,
) -> float:
    """dI/dt = y / (1 + u y) - I / d + e (I' - I), by the implicit midpoint rule."""
    gains = stimulus / (1 + pause * stimulus) + leaving * younger[at] + kappa * cell[at]
    younger[at] = middle = gains * memory / (1 + (leaving + kappa) * memory)
    cell[at] = 2 * middle - cell[at] if kappa else middle
    return cell[at]


@njit(**_OPTIONS)
def immunise(
    cells: Any,
    groups: Any,
    classes: Any,
    ageing: Any,
    mothers: int,
    p: Any,
    bites: Any,
    kappa: float,
) -> None:
    """Move the immunities on by 2 / `kappa` days, under `bites` a day on an adult, and work out the
    chances that follow from them. `cells` is [age, class, row]."""
    younger = np.empty(CELL)
    for j in range(cells.shape[1]):
        younger[:] = 0
        for i in range(cells.shape[0]):
            cell, group, zeta = cells[i, j], groups[i], classes[j]
            for n in range(LANES):
                bitten, leaving = bites[n] * group[BITING + n] * zeta[n], ageing[i] + p[_ETA + n]
                blocking = _boosted(
                    cell, younger, BLOCKING + n, bitten, p[_U_B + n], p[_D_B + n], leaving, kappa
                )
                left = 1 / (1 + _power(blocking / p[_IB0 + n], p[_K_B + n]))
                infects = p[_B0 + n] * (p[_B1 + n] + (1 - p[_B1 + n]) * left)
                force = bitten * ((infects + cell[INFECTS + n]) / 2 if kappa else infects)
                cell[INFECTS + n] = infects
                _boosted(
                    cell, younger, CLINICAL + n, force, p[_U_C + n], p[_D_C + n], leaving, kappa
                )
                _boosted(
                    cell, younger, SUPPRESSING + n, force, p[_U_D + n], p[_D_D + n], leaving, kappa
                )
        mother = cells[mothers, j, CLINICAL:SUPPRESSING].copy()
        for i in range(cells.shape[0]):
            cell, group = cells[i, j], groups[i]
            for n in range(LANES):
                clinical = cell[CLINICAL + n] + group[MATERNAL + n] * mother[n]
                left = 1 / (1 + _power(clinical / p[_IC0 + n], p[_K_C + n]))
                cell[SICKENS + n] = p[_PHI0 + n] * (p[_PHI1 + n] + (1 - p[_PHI1 + n]) * left)
                hidden = _power(cell[SUPPRESSING + n] / p[_ID0 + n], p[_K_D + n])
                cell[DETECTED + n] = p[_D1 + n] + (1 - p[_D1 + n]) / (
                    1 + group[SUPPRESSION + n] * hidden
                )


@njit(inline="always", **_OPTIONS)
def _stage(
    cell: Any,
    younger: Any,
    p: Any,
    n: int,
    share: float,
    force: float,
    entering: float,
    ageing: float,
    kappa: float,
) -> float:
    """Put this group's five states in `younger`, in place of the group's before. `cell` holds their
    R. Returns its clinical episodes a day.

    T, D and P are each a slope times Y = S + A + U, plus an offset, and all six add up to `share`.
    """
    leaving, ill = ageing + p[_ETA + n] + kappa, cell[SICKENS + n] * force
    per_t, per_d, per_p = (
        1 / (p[_R_T + n] + leaving),
        1 / (p[_R_D + n] + leaving),
        1 / (p[_R_P + n] + leaving),
    )
    slope_t, slope_d = p[_F_T + n] * ill * per_t, (1 - p[_F_T + n]) * ill * per_d
    slope_p = p[_R_T + n] * slope_t * per_p
    offset_t = (entering * younger[T + n] + kappa * cell[T + n]) * per_t
    offset_d = (entering * younger[D + n] + kappa * cell[D + n]) * per_d
    offset_p = (p[_R_T + n] * offset_t + entering * younger[P + n] + kappa * cell[P + n]) * per_p
    y = (share - offset_t - offset_d - offset_p) / (1 + slope_t + slope_d + slope_p)
    younger[T + n], younger[P + n] = slope_t * y + offset_t, slope_p * y + offset_p
    younger[D + n] = d = slope_d * y + offset_d
    gains = entering * younger[A + n] + kappa * cell[A + n] + (force - ill) * y + p[_R_D + n] * d
    younger[A + n] = a = gains / (force + p[_R_A + n] + leaving)
    gains = entering * younger[U + n] + kappa * cell[U + n] + p[_R_A + n] * a
    younger[U + n] = gains / (force + p[_R_U + n] + leaving)
    return ill * y


@njit(**_OPTIONS)
def infect(
    cells: Any,
    groups: Any,
    classes: Any,
    weights: Any,
    ageing: Any,
    p: Any,
    bites: Any,
    kappa: float,
    episodes: Any,
) -> None:
    """Move the states on by 1 / (GAMMA kappa) days. `bites` has a row for each stage's time.

    `episodes[age, lane]` gets the step's mean clinical episodes a day, per person of any age.
    """
    younger = np.empty(_STATES)
    episodes[:] = 0
    # The first stage leaves the second's R in the cell, and the second leaves the new state.
    for stage, (reach, part) in enumerate(((1 / GAMMA - 1, 1 - GAMMA), (1.0, GAMMA))):
        now = bites[stage]
        for j in range(cells.shape[1]):
            younger[:] = 0
            for i in range(cells.shape[0]):
                cell, group, zeta, found = cells[i, j], groups[i], classes[j], episodes[i]
                entering, own, weight = ageing[max(i - 1, 0)], ageing[i], part * weights[j]
                for n in range(LANES):
                    force = now[n] * cell[INFECTS + n] * group[BITING + n] * zeta[n]
                    found[n] += weight * _stage(
                        cell, younger, p, n, group[SHARE + n], force, entering, own, kappa
                    )
                for n in range(_STATES):
                    cell[n] += reach * (younger[n] - cell[n])
