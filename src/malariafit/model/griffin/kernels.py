"""The model's people moved through time, compiled, for a block of parameter sets side by side.

Every array is a list of rows (see lanes.py). Numba recompiles only when this file changes, so every
equation and constant that the kernels use stands here.

`_immunise` and `_stage` solve kappa (X - R) = dX/dt for X, from the youngest group to the oldest.
That is a stage of an implicit scheme, and with kappa = 0 it is the equilibrium.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from malariafit.model.griffin.lanes import Lanes, at_least, at_most, exp2, get, log2, put, zeros

# The rows of a cell: five states, three immunities, and the chances b, phi and q that follow.
T, D, A, U, P, BLOCKING, CLINICAL, SUPPRESSING, INFECTS, SICKENS, DETECTED, CELL = range(12)
# Those of an age group (see `Strata`), and of a class of exposure: how much its people are bitten,
# how much by mosquitoes that live on, and their share.
SHARE, BITING, MATERNAL, SUPPRESSION, FEVERS, GROUP = range(6)
ZETA, ONWARD, WEIGHT, CLASS = range(4)
# What is measured in an age group, per person of any age. `EPISODES` is a day's mean over the last
# step, and `FALLING_ILL` is the rate at its end. `TURNING` is the rate of turning positive.
# `INCIDENTAL` is the group's part of all other fevers, times the share that test positive.
EPISODES, INCIDENTAL, MICROSCOPY, RDT, PCR, FALLING_ILL, TURNING, MEASURES = range(8)
BY_BAND = PCR + 1
# What is kept of the whole population at each node, after its five states.
BITES, WANTED, INFECTIOUS, WHOLE = range(5, 9)
PARAMETERS = (
    *("treated_share", "death_rate", "treated_exit", "illness_exit", "patent_exit"),
    *("subpatent_exit", "prophylaxis_exit"),
    *(f"infection_{name}" for name in ("max", "floor", "scale", "shape", "pause", "memory")),
    *(f"illness_{name}" for name in ("max", "floor", "scale", "shape", "pause", "memory")),
    *(f"detection_{name}" for name in ("floor", "scale", "shape", "pause", "memory")),
    *(f"infectivity_{name}" for name in ("treated", "ill", "subpatent", "shape")),
    *("pcr_power_patent", "pcr_power_subpatent", "rapid_test_odds"),
)
_F_T, _ETA, _R_T, _R_D, _R_A, _R_U, _R_P = range(7)
_B0, _B1, _IB0, _K_B, _U_B, _D_B = range(7, 13)
_PHI0, _PHI1, _IC0, _K_C, _U_C, _D_C = range(13, 19)
_D1, _ID0, _K_D, _U_D, _D_D = range(19, 24)
_C_T, _C_D, _C_U, _G_I, _ALPHA_A, _ALPHA_U, _RDT_ODDS = range(24, 31)
# Alexander's two-stage diagonally implicit Runge-Kutta scheme: second order, and L-stable.
GAMMA = 1 - math.sqrt(0.5)
# Its two stages overstate the mean of 2^(c t) over a step by this times c^2.
_OVERSHOOT = (GAMMA**2 * (1 - GAMMA) + GAMMA - 1 / 3) / 2 * math.log(2) ** 2
# When following a curve: the most bites a day on an adult, and how softly episodes stay above 0.
MOST_BITES, SCARCE = 30.0, 0.04
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True, "no_cpython_wrapper": True}
_OPTIONS |= {"no_cfunc_wrapper": True}


@njit(**_OPTIONS)
def _boosted(
    old: Lanes, entering: Lanes, stimulus: Lanes, pause: Lanes, losing: Lanes, kappa: float
) -> Lanes:
    """I at the middle of the step, where dI/dt = y / (1 + u y) - I / d + e (I' - I)."""
    refractory = 1 + pause * stimulus
    return (stimulus + refractory * (entering + kappa * old)) / (refractory * (losing + kappa))


@njit(**_OPTIONS)
def _chance(ratio: Lanes, shape: Lanes, strength: Lanes, floor: Lanes) -> Lanes:
    """A Hill curve that falls from 1 to `floor` as immunity, over its scale, grows."""
    return floor + (1 - floor) / (1 + strength * exp2(shape * log2(ratio)))


@njit(**_OPTIONS)
def _immunise(people: Any, bites: Lanes, kappa: float) -> None:
    """Move the immunities on by 2 / `kappa` days by the implicit midpoint rule, under `bites` a day
    on an adult, and work out the chances that follow from them."""
    cells, groups, classes, p, shields, ageing, mothers = people
    ages, kinds, one = len(ageing), len(classes) // CLASS, zeros(p) + 1
    past, before = (1.0, 0.5) if kappa else (0.0, 0.0)
    # Each pass is short, so that the processor can overlap many cells.
    scale, fading = 1 / get(p, _IB0), 1 / get(p, _D_B)
    for j in range(kinds):
        middle, own = zeros(p), bites * get(classes, j * CLASS + ZETA)
        for i in range(ages):
            at, leaving = (j * ages + i) * CELL + BLOCKING, ageing[i] + get(p, _ETA)
            old, bitten = get(cells, at), own * get(groups, i * GROUP + BITING)
            middle = _boosted(old, leaving * middle, bitten, get(p, _U_B), leaving + fading, kappa)
            put(cells, at, middle + past * (middle - old))
    for j in range(kinds):
        for i in range(ages):
            at = (j * ages + i) * CELL
            left = _chance(get(cells, at + BLOCKING) * scale, get(p, _K_B), one, get(p, _B1))
            infects = get(p, _B0) * left
            if len(shields):
                infects *= get(shields, j * len(shields) // (ages * kinds) * ages + i)
            # Until it is worked out below, this row holds b at the middle of the step.
            put(cells, at + SICKENS, infects + before * (get(cells, at + INFECTS) - infects))
            put(cells, at + INFECTS, infects)
    fading, hiding = 1 / get(p, _D_C), 1 / get(p, _D_D)
    for j in range(kinds):
        middle, hidden, own = zeros(p), zeros(p), bites * get(classes, j * CLASS + ZETA)
        for i in range(ages):
            at, leaving = (j * ages + i) * CELL, ageing[i] + get(p, _ETA)
            force = own * get(groups, i * GROUP + BITING) * get(cells, at + SICKENS)
            old = get(cells, at + CLINICAL)
            middle = _boosted(old, leaving * middle, force, get(p, _U_C), leaving + fading, kappa)
            put(cells, at + CLINICAL, middle + past * (middle - old))
            old = get(cells, at + SUPPRESSING)
            hidden = _boosted(old, leaving * hidden, force, get(p, _U_D), leaving + hiding, kappa)
            put(cells, at + SUPPRESSING, hidden + past * (hidden - old))
    scale, hiding = 1 / get(p, _IC0), 1 / get(p, _ID0)
    for j in range(kinds):
        mother = get(cells, (j * ages + mothers) * CELL + CLINICAL)
        for i in range(ages):
            at = (j * ages + i) * CELL
            clinical = get(cells, at + CLINICAL) + get(groups, i * GROUP + MATERNAL) * mother
            left = _chance(clinical * scale, get(p, _K_C), one, get(p, _PHI1))
            put(cells, at + SICKENS, get(p, _PHI0) * left)
            hidden, strength = get(cells, at + SUPPRESSING), get(groups, i * GROUP + SUPPRESSION)
            put(cells, at + DETECTED, _chance(hidden * hiding, get(p, _K_D), strength, get(p, _D1)))


@njit(**_OPTIONS)
def _stage(
    inflow: Any, per: Any, p: Any, share: Lanes, force: Lanes, sickens: Lanes, leaving: Lanes
) -> Any:
    """A cell's five states, and Y = S + A + U. `inflow` is kappa R and those who age into each
    state, and `per` is one over the rates of leaving T, D and P.

    T, D and P are each a slope times Y, plus an offset, and all six states add up to `share`.
    """
    ill = sickens * force
    treated = get(p, _F_T) * ill
    slope_t, slope_d = treated * per[0], (ill - treated) * per[1]
    slope_p = get(p, _R_T) * per[2] * slope_t
    offset_t, offset_d = inflow[T] * per[0], inflow[D] * per[1]
    offset_p = (get(p, _R_T) * offset_t + inflow[P]) * per[2]
    # One division serves for three.
    of_y = 1 + slope_t + slope_d + slope_p
    of_a, of_u = force + get(p, _R_A) + leaving, force + get(p, _R_U) + leaving
    inverse = 1 / (of_y * of_a * of_u)
    y = (share - offset_t - offset_d - offset_p) * (inverse * (of_a * of_u))
    d = slope_d * y + offset_d
    a = (inflow[A] + (force - ill) * y + get(p, _R_D) * d) * (inverse * of_y * of_u)
    u = (inflow[U] + get(p, _R_A) * a) * (inverse * of_y * of_a)
    return (slope_t * y + offset_t, d, a, u, slope_p * y + offset_p), y


@njit(**_OPTIONS)
def _blend(weight: float, x: Any, other: float, y: Any) -> Any:
    return (
        weight * x[T] + other * y[T],
        weight * x[D] + other * y[D],
        weight * x[A] + other * y[A],
        weight * x[U] + other * y[U],
        weight * x[P] + other * y[P],
    )


@njit(**_OPTIONS)
def _states(array: Any, at: int) -> Any:
    return (
        get(array, at + T),
        get(array, at + D),
        get(array, at + A),
        get(array, at + U),
        get(array, at + P),
    )


@njit(**_OPTIONS)
def _infect(people: Any, early: Lanes, late: Lanes, kappa: float, sums: Any, between: Any) -> None:
    """Move the states on by 1 / (GAMMA kappa) days, under the bites at each stage's time, and
    measure each age group. `between` holds each class's first stage in the group before."""
    cells, groups, classes, p, _, ageing, _ = people
    ages = len(ageing)
    for i in range(ages):
        entering, leaving = ageing[i - 1] if i else 0.0, ageing[i] + kappa + get(p, _ETA)
        per = (
            1 / (get(p, _R_T) + leaving),
            1 / (get(p, _R_D) + leaving),
            1 / (get(p, _R_P) + leaving),
        )
        share, biting = get(groups, i * GROUP + SHARE), get(groups, i * GROUP + BITING)
        first = last = seen = turning = zeros(p)
        for j in range(len(classes) // CLASS):
            at = (j * ages + i) * CELL
            force = get(cells, at + INFECTS) * biting * get(classes, j * CLASS + ZETA)
            sickens, weight = get(cells, at + SICKENS), get(classes, j * CLASS + WEIGHT)
            old, younger = _states(cells, at), at - CELL if i else at
            inflow = _blend(kappa, old, entering, _states(between, 5 * j) if i else old)
            x, y = _stage(inflow, per, p, share, early * force, sickens, leaving)
            first += weight * force * sickens * y
            for row in range(5):
                put(between, 5 * j + row, x[row])
            reached = _blend(2 - 1 / GAMMA, old, 1 / GAMMA - 1, x)
            inflow = _blend(kappa, reached, entering, _states(cells, younger))
            x, y = _stage(inflow, per, p, share, late * force, sickens, leaving)
            last += weight * force * sickens * y
            for row in range(5):
                put(cells, at + row, x[row])
            seen += weight * (x[T] + x[D] + get(cells, at + DETECTED) * x[A])
            turning += weight * force * get(cells, at + DETECTED) * (y - x[A])
        at, odds = i * MEASURES, get(p, _RDT_ODDS)
        positive = odds * seen / (share + (odds - 1) * seen)
        put(sums, at + EPISODES, (1 - GAMMA) * early * first + GAMMA * late * last)
        put(sums, at + FALLING_ILL, late * last)
        put(sums, at + MICROSCOPY, seen)
        put(sums, at + RDT, share * positive)
        put(sums, at + INCIDENTAL, get(groups, i * GROUP + FEVERS) * positive)
        put(sums, at + TURNING, get(groups, i * GROUP + FEVERS) * odds * late * turning / share)


@njit(**_OPTIONS)
def _look_closer(people: Any, sums: Any, whole: Any, node: int) -> None:
    """What few likelihoods need: PCR by age, the states' totals, and infectiousness."""
    cells, groups, classes, p, _, ageing, _ = people
    ages, infectious = len(ageing), zeros(p)
    totals = (zeros(p), zeros(p), zeros(p), zeros(p), zeros(p))
    for i in range(ages):
        found = zeros(p)
        for j in range(len(classes) // CLASS):
            at, weight = (j * ages + i) * CELL, get(classes, j * CLASS + WEIGHT)
            x, log_q = _states(cells, at), log2(get(cells, at + DETECTED))
            totals = _blend(1.0, totals, weight, x)
            patent, subpatent = exp2(get(p, _ALPHA_A) * log_q), exp2(get(p, _ALPHA_U) * log_q)
            found += weight * (x[T] + x[D] + patent * x[A] + subpatent * x[U])
            ill, least = get(p, _C_D), get(p, _C_U)
            silent = least + (ill - least) * exp2(get(p, _G_I) * log_q)
            onward = get(p, _C_T) * x[T] + ill * x[D] + silent * x[A] + least * x[U]
            biting = get(groups, i * GROUP + BITING) * get(classes, j * CLASS + ONWARD)
            infectious += weight * biting * onward
        put(sums, i * MEASURES + PCR, found)
    for row in range(5):
        put(whole, node * WHOLE + row, totals[row])
    put(whole, node * WHOLE + INFECTIOUS, infectious)


@njit(**_OPTIONS)
def _total(sums: Any, measure: int, inside: Any, band: int) -> Lanes:
    total = zeros(sums)
    for i in range(inside.shape[1]):
        total += inside[band, i] * get(sums, i * MEASURES + measure)
    return total


@njit(**_OPTIONS)
def _aim(level: Lanes, weight: Lanes, step: float, bites: Lanes, now: Any, trends: Any) -> Any:
    """The bites E at the end of a step that bring k E + `weight` p to `level`. Before that, the
    share of `level` that is left for the episodes k E, which can be negative.

    `now` has k, p and the gain g in dp/dt = g E - c p. `trends` has what the last step showed: the
    growth of k and of g, c, and the episodes' mean over that which their ends suggest. k and g are
    extrapolated, and p follows by the trapezoid rule, which is stable however heavy its weight.
    """
    (k, p, g), (k_growth, g_growth, c, lag) = now, trends
    k, span = lag * k * exp2(step * k_growth), step / (2 + c * step)
    rest = p + span * (g * bites - 2 * c * p)
    room = (1 - weight * rest / level) * k / (k + weight * span * g * exp2(step * g_growth))
    positive = (room + exp2(log2(room * room + SCARCE**2) / 2)) / 2
    return room, at_most(positive * level / k, MOST_BITES)


@njit(**_OPTIONS)
def _trends(step: float, bites: Lanes, late: Lanes, then: Any, now: Any, episodes: Lanes) -> Any:
    """What `_aim` needs of a step that has been taken."""
    gained = (then[2] * bites + now[2] * late) / 2
    clearing = at_least(2 * (gained - (now[1] - then[1]) / step) / (now[1] + then[1]), 0)
    back = exp2(log2(then[0] * bites / (now[0] * late)) / 2)
    lag = at_least(6 * episodes / (now[0] * late * (1 + back * (4 + back))), 0.5)
    return log2(now[0] / then[0]) / step, log2(now[2] / then[2]) / step, clearing, lag


@njit(cache=True, error_model="numpy")
def run(
    blocks: Any,
    ageing: Any,
    mothers: int,
    days: Any,
    curve: Any,
    inside: Any,
    closely: bool,
    sums: Any,
    banded: Any,
    whole: Any,
) -> None:
    """Take the steps `days[1:]`. `days[0]` is the step before them; if it is 0, the people are
    first put at rest. `blocks` are the cells, groups, classes, parameters and shields. A
    shield is the share of infections that drugs and vaccines let through, for each age in each of
    some equal runs of classes. There may be none.

    The log of the bites, `whole[block, node, BITES]`, goes straight from node to node. Immunity is
    kept at the middle of each step, so it leapfrogs the states. `inside[band, age]` sums the
    measures into `banded[block, node, measure, band]`, and its first band is all ages.

    A `curve[block, node, 2]` of (c, w) replaces the bites after the first by those that bring
    episodes + w INCIDENTAL to about c: see `_aim`. The result is the model's own under those bites,
    whether or not it meets the curve.
    """
    between, bands = np.empty((5 * blocks[2].shape[1], sums.shape[-1]), sums.dtype), len(inside)
    for n in range(len(whole)):
        people = (
            blocks[0][n],
            blocks[1][n],
            blocks[2][n],
            blocks[3][n],
            blocks[4][n],
            ageing,
            mothers,
        )
        own, kept, by_band, wanted = sums[n], whole[n], banded[n], curve[n]
        bites, nothing = get(kept, BITES), zeros(own)
        now, trends = (nothing, nothing, nothing), (nothing, nothing, nothing, nothing)
        for node in range(1 if days[0] else 0, len(days)):
            step, late = days[node], get(kept, node * WHOLE + BITES)
            if node and len(wanted):
                level, weight = get(wanted, 2 * node), get(wanted, 2 * node + 1)
                room, late = _aim(level, weight, step, bites, now, trends)
                put(kept, node * WHOLE + WANTED, room)
                put(kept, node * WHOLE + BITES, late)
            change = log2(late / bites)
            exact = 1 / (1 + _OVERSHOOT * change * change)
            _immunise(people, bites, 4 / (days[node - 1] + step) if node else 0.0)
            early = bites * exp2(GAMMA * change)
            kappa = 1 / (GAMMA * step) if node else 0.0
            _infect(people, exact * early, exact * late, kappa, own, between)
            if closely:
                _look_closer(people, own, kept, node)
            for row in range((BY_BAND if closely else PCR) * bands):
                total = _total(own, row // bands, inside, row % bands)
                put(by_band, node * BY_BAND * bands + row, total)
            k = at_least(_total(own, FALLING_ILL, inside, 0) / (exact * late), 1e-12)
            g = at_least(_total(own, TURNING, inside, 0) / (exact * late), 1e-12)
            at = node * BY_BAND * bands
            then, now = now, (k, get(by_band, at + INCIDENTAL * bands), g)
            if node:
                trends = _trends(step, bites, late, then, now, get(by_band, at + EPISODES * bands))
            else:
                trends = _trends(1.0, bites, late, now, now, k * late)
            bites = late
