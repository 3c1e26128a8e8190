"""The people's states, (4), and what is measured of them, (10) and (11).

The states move on by the two-stage diagonally implicit Runge-Kutta scheme of Alexander (1977),
which is of second order and L-stable. Over a step of h days, with F the right side of (4),

    X1 = X0 + GAMMA h F(X1)        X2 = X0 + (1 - GAMMA) h F(X1) + GAMMA h F(X2).

X1 stands GAMMA h into the step and X2 at its end. Each has an `inverse_step` of 1 / (GAMMA h).
"""

import math
from typing import Any, NamedTuple

from malariafit.model.griffin.kernels import rows
from malariafit.model.griffin.kernels.compiling import inlined
from malariafit.model.griffin.kernels.rows import (
    AGE_ROWS,
    CELL_ROWS,
    CLASS_ROWS,
    GROUP_ROWS,
    OVERALL_ROWS,
    STATE_ROWS,
    PeopleBlock,
)
from malariafit.model.griffin.lanes import Lanes, exp2, get, log2, put, zeros

GAMMA = 1 - math.sqrt(0.5)


class CellStates(NamedTuple):
    """In the order of their rows."""

    T: Lanes
    D: Lanes
    A: Lanes
    U: Lanes
    P: Lanes


class GroupTerms(NamedTuple):
    """What is the same in a stage for every class of one age group."""

    share: Lanes  # pi
    leaving: Lanes  # r + eta + `inverse_step`
    stay_t: Lanes  # 1 / (r_T + leaving)
    stay_d: Lanes  # 1 / (r_D + leaving)
    stay_p: Lanes  # 1 / (r_P + leaving)


@inlined
def _states(array: Any, first_row: int) -> CellStates:
    return CellStates(
        T=get(array, first_row + rows.T),
        D=get(array, first_row + rows.D),
        A=get(array, first_row + rows.A),
        U=get(array, first_row + rows.U),
        P=get(array, first_row + rows.P),
    )


@inlined
def _weighted_sum(a: float, x: CellStates, b: float, y: CellStates) -> CellStates:
    return CellStates(
        T=a * x.T + b * y.T,
        D=a * x.D + b * y.D,
        A=a * x.A + b * y.A,
        U=a * x.U + b * y.U,
        P=a * x.P + b * y.P,
    )


@inlined
def _stage(
    p: Any, group: GroupTerms, inflow: CellStates, force: Lanes, phi: Lanes
) -> tuple[CellStates, Lanes]:
    """Solve (4) for a cell's five states, and for Y = S + A + U. `inflow` is `inverse_step` R, plus
    those who age into each state.

    T, D and P are each a slope times Y, plus an offset, and all six states add up to pi.
    """
    ill = phi * force
    treated = get(p, rows.F_T) * ill
    slope_t = treated * group.stay_t
    slope_d = (ill - treated) * group.stay_d
    slope_p = get(p, rows.R_T) * group.stay_p * slope_t
    offset_t = inflow.T * group.stay_t
    offset_d = inflow.D * group.stay_d
    offset_p = (get(p, rows.R_T) * offset_t + inflow.P) * group.stay_p

    divisor_y = 1 + slope_t + slope_d + slope_p
    divisor_a = force + get(p, rows.R_A) + group.leaving
    divisor_u = force + get(p, rows.R_U) + group.leaving
    inverse = 1 / (divisor_y * divisor_a * divisor_u)  # one division serves for three
    y = (group.share - offset_t - offset_d - offset_p) * (inverse * (divisor_a * divisor_u))
    d = slope_d * y + offset_d
    a = (inflow.A + (force - ill) * y + get(p, rows.R_D) * d) * (inverse * divisor_y * divisor_u)
    u = (inflow.U + get(p, rows.R_A) * a) * (inverse * divisor_y * divisor_a)
    return CellStates(T=slope_t * y + offset_t, D=d, A=a, U=u, P=slope_p * y + offset_p), y


@inlined
def infect(
    people: PeopleBlock,
    first_bites: Lanes,
    second_bites: Lanes,
    inverse_step: float,
    by_age: Any,
    first_stages: Any,
) -> None:
    """Move the states on by a step, under the bites a day at each stage's time, and write each age
    group's measures to `by_age`. `first_stages` is room for each class's X1 in the younger group.
    """
    cells, groups, classes = people.cells, people.groups, people.classes
    p, ageing = people.parameters, people.ageing
    n_ages = len(ageing)
    for i in range(n_ages):
        entering = ageing[i - 1] if i else 0.0
        leaving = ageing[i] + inverse_step + get(p, rows.ETA)
        group = GroupTerms(
            share=get(groups, i * GROUP_ROWS + rows.SHARE),
            leaving=leaving,
            stay_t=1 / (get(p, rows.R_T) + leaving),
            stay_d=1 / (get(p, rows.R_D) + leaving),
            stay_p=1 / (get(p, rows.R_P) + leaving),
        )
        psi = get(groups, i * GROUP_ROWS + rows.PSI)
        # Sums over classes. All but `patent` are for one bite a day on an adult.
        first_episodes = second_episodes = patent = turning_patent = zeros(p)
        for j in range(len(classes) // CLASS_ROWS):
            cell = (j * n_ages + i) * CELL_ROWS
            zeta = get(classes, j * CLASS_ROWS + rows.ZETA)
            unit_force = get(cells, cell + rows.INFECTS) * psi * zeta
            phi = get(cells, cell + rows.SICKENS)
            weight = get(classes, j * CLASS_ROWS + rows.WEIGHT)
            old = _states(cells, cell)

            # Nobody ages into the first group, so any finite states can stand for the younger's.
            younger = _states(first_stages, j * STATE_ROWS) if i else old
            inflow = _weighted_sum(inverse_step, old, entering, younger)
            x, y = _stage(p, group, inflow, first_bites * unit_force, phi)
            first_episodes += weight * unit_force * phi * y
            for row in range(STATE_ROWS):
                put(first_stages, j * STATE_ROWS + row, x[row])

            known = _weighted_sum(2 - 1 / GAMMA, old, 1 / GAMMA - 1, x)  # X0 + (1 - GAMMA) h F(X1)
            younger = _states(cells, cell - CELL_ROWS if i else cell)
            inflow = _weighted_sum(inverse_step, known, entering, younger)
            x, y = _stage(p, group, inflow, second_bites * unit_force, phi)
            second_episodes += weight * unit_force * phi * y
            for row in range(STATE_ROWS):
                put(cells, cell + row, x[row])

            q = get(cells, cell + rows.DETECTED)
            patent += weight * (x.T + x.D + q * x.A)
            turning_patent += weight * unit_force * q * (y - x.A)

        odds = get(p, rows.RDT_ODDS)
        fevers = get(groups, i * GROUP_ROWS + rows.FEVERS)
        positivity = odds * patent / (group.share + (odds - 1) * patent)
        episodes = (1 - GAMMA) * first_bites * first_episodes + (
            GAMMA * second_bites * second_episodes
        )
        turning_positive = fevers * odds * second_bites * turning_patent / group.share
        put(by_age, i * AGE_ROWS + rows.EPISODES, episodes)
        put(by_age, i * AGE_ROWS + rows.FALLING_ILL, second_bites * second_episodes)
        put(by_age, i * AGE_ROWS + rows.MICROSCOPY, patent)
        put(by_age, i * AGE_ROWS + rows.RDT, group.share * positivity)
        put(by_age, i * AGE_ROWS + rows.INCIDENTAL, fevers * positivity)
        put(by_age, i * AGE_ROWS + rows.TURNING_POSITIVE, turning_positive)


@inlined
def measure_details(people: PeopleBlock, by_age: Any, overall: Any, node: int) -> None:
    """What few likelihoods need: PCR by age, the states' totals, and the sum in (11)."""
    cells, groups, classes, p = people.cells, people.groups, people.classes, people.parameters
    n_ages = len(people.ageing)
    infectious = zero = zeros(p)
    totals = CellStates(T=zero, D=zero, A=zero, U=zero, P=zero)
    for i in range(n_ages):
        pcr = zero
        for j in range(len(classes) // CLASS_ROWS):
            cell = (j * n_ages + i) * CELL_ROWS
            weight = get(classes, j * CLASS_ROWS + rows.WEIGHT)
            x = _states(cells, cell)
            log_q = log2(get(cells, cell + rows.DETECTED))
            totals = _weighted_sum(1.0, totals, weight, x)

            pcr_finds_a = exp2(get(p, rows.ALPHA_A) * log_q)
            pcr_finds_u = exp2(get(p, rows.ALPHA_U) * log_q)
            pcr += weight * (x.T + x.D + pcr_finds_a * x.A + pcr_finds_u * x.U)

            c_d = get(p, rows.C_D)
            c_u = get(p, rows.C_U)
            c_a = c_u + (c_d - c_u) * exp2(get(p, rows.GAMMA_I) * log_q)
            infectivity = get(p, rows.C_T) * x.T + c_d * x.D + c_a * x.A + c_u * x.U
            psi = get(groups, i * GROUP_ROWS + rows.PSI)
            zeta = get(classes, j * CLASS_ROWS + rows.SURVIVED_ZETA)
            infectious += weight * (psi * zeta) * infectivity
        put(by_age, i * AGE_ROWS + rows.PCR, pcr)
    for row in range(STATE_ROWS):
        put(overall, node * OVERALL_ROWS + row, totals[row])
    put(overall, node * OVERALL_ROWS + rows.INFECTIOUS, infectious)
