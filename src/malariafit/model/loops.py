"""The compiled loops that every model shares: step control, and Newton's method.

They reach a model's kernels by address, so they are compiled once for all models.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from malariafit.model.layout import LANES, Layout

# Classical Runge-Kutta is stable while the step times the fastest rate stays under 2.78. The
# rate is read off the Jacobian's diagonal, which can fall short of it.
STABLE_STEP = 2.2
MAX_STEPS = 200_000
NEWTON_LIMIT = 40
# After a segment is redone, steps hardly lengthen for this many, lest they fail again.
WARY_SEGMENTS = 8
SERIES_LIMIT = 0.04
_KEYS = 128
_MAGNITUDE, _INFINITY = 2**63 - 1, 0x7FF << 52


def _call_by_address(_: Any, address: Any, work: Any, arguments: Any) -> Any:
    """Call the C function `void f(double *work, ...arguments)` at `address`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(work)(context, builder, values[1]).data
        passed = [data, *(builder.extract_value(values[2], n) for n in range(len(arguments)))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), passed)

    return types.void(address, work, arguments), build


_call: Any = intrinsic(_call_by_address)


@njit(cache=True)
def _queue(size: int) -> Any:
    """Every member, then the last one again to fill any spare lanes."""
    members = np.empty(size + LANES, np.int64)
    for n in range(len(members)):
        members[n] = min(n, size - 1)
    return members


@njit(cache=True)
def _gather(rows: Any, values: Any, members: Any) -> None:
    """Load the first `LANES` of `members`."""
    for n in range(values.shape[0]):
        for lane in range(LANES):
            rows[n, lane] = values[n, np.uint64(members[lane])]


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def _grow(drive: Any, factor: Any, start: Any, low: Any, high: Any, steps: int) -> None:
    """Set the driver to grow steadily across a segment, from `start`, which is about exp(low).

    Calls of exp would cost as much as the steps do. Within `SERIES_LIMIT` its series is exact to
    rounding, and runs on vectors.
    """
    share, unusual = 0.5 / steps, False
    for lane in range(LANES):
        x, total = (high[lane] - low[lane]) * share, 1 / 5040
        for coefficient in (1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
            total = total * x + coefficient
        factor[lane] = total
        unusual |= (not abs(x) < SERIES_LIMIT) | (not start[lane] > 1e-200)
    for lane in range(LANES):
        drive[lane] = start[lane]
    if unusual:
        for lane in range(LANES):
            drive[lane] = math.exp(low[lane])
            factor[lane] = math.exp((high[lane] - low[lane]) * share)


@njit(cache=True)
def _largest(values: Any, failed: Any) -> float:
    """Of values that are not negative, whose bits sort as they do, with NaN above them all."""
    bits, largest = values.view(np.int64), 0
    for lane in range(LANES):
        largest = max(largest, bits[lane] & _MAGNITUDE & (failed[lane] - 1))
    return np.int64(min(largest, _INFINITY)).view(np.float64)


@njit(cache=True)
def _ranks(rates: Any) -> Any:
    """Each member's place when sorted by rate. A counting sort compiles far sooner than argsort.

    The key is coarse and ties keep their order, so the near twins of a finite difference stay
    side by side.
    """
    ranks, places = np.zeros(len(rates), np.int64), np.zeros(_KEYS + 1, np.int64)
    for member, rate in enumerate(rates):
        ranks[member] = int(8 * math.log(1 + 1000 * rate)) if rate < 1000 else _KEYS - 1
        places[ranks[member] + 1] += 1
    for key in range(_KEYS):
        places[key + 1] += places[key]
    for member, own in enumerate(ranks):
        ranks[member] = places[own]
        places[own] += 1
    return ranks


@njit(cache=True)
def _permute(rows: Any, sources: Any) -> None:
    held = np.empty(len(sources))
    for n in range(rows.shape[0]):
        for member in range(len(held)):
            held[member] = rows[n, member]
        for member in range(len(held)):
            rows[n, member] = held[np.uint64(sources[member])]


@njit(cache=True, error_model="numpy")
def integrate(
    advance: int,
    at: Layout,
    work: Any,
    parameters: Any,
    log_drive: Any,
    days: Any,
    people: Any,
    growth: Any,
    feedback: float,
    tolerance: float,
    path: Any,
) -> None:
    """Fill `path[node, row, member]` from its first node: states, then each segment's totals.

    A segment is redone with more steps until the embedded third-order estimate of its last step's
    weighted error is within `tolerance`. A member that `MAX_STEPS` cannot serve becomes NaN.
    """
    count, size = at.states, path.shape[2]
    drive, factor = work[at.drive], work[at.drive + 1]
    errors, fastest = work[at.error], work[at.fastest]
    state, saved = work.reshape(-1)[at.state * LANES :], np.empty(count * LANES)
    heights, start = np.empty((len(log_drive), LANES)), np.empty(LANES)
    failed, rates, order = np.zeros(LANES, np.int64), np.empty(size), _queue(size)

    def begin(members: Any) -> None:
        _gather(work[at.parameters :], parameters, members)
        _gather(work[at.state :], path[0], members)
        for lane in range(LANES):
            drive[lane] = math.exp(log_drive[0, members[lane]])
        _call(advance, work, (0, 0.0, 0.0, 0.0, growth[0], feedback))

    # All lanes take the steps that the stiffest needs, so like members are solved together.
    for first in range(0, size, LANES):
        begin(order[first:])
        for lane in range(min(LANES, size - first)):
            rates[first + lane] = fastest[lane]
    ranks = _ranks(rates)
    for member in range(size):
        order[ranks[member]] = member
    for spare in range(size, len(order)):
        order[spare] = order[size - 1]

    for first in range(0, size, LANES):
        begin(order[first:])
        _gather(heights, log_drive, order[first:])
        for lane in range(LANES):
            failed[lane] = not fastest[lane] * days[0] < MAX_STEPS
        accurate_step, wary = np.inf, 0
        for segment in range(len(days)):
            length, gained = days[segment], people[segment + 1] - people[segment]
            wanted = length * max(_largest(fastest, failed) / STABLE_STEP, 1 / accurate_step)
            for n in range(len(saved)):
                saved[n] = state[n]
            for lane in range(LANES):
                start[lane] = drive[lane]
            # Just past the edge of stability the error is huge, and one more step mends it.
            limit = 1.1
            while True:
                steps = int(min(wanted, MAX_STEPS - 1)) + 1
                for lane in range(LANES):
                    work[at.state + count, lane] = work[at.state + count + 1, lane] = 0.0
                _grow(drive, factor, start, heights[segment], heights[segment + 1], steps)
                inputs = (steps, length, people[segment], gained, growth[segment], feedback)
                _call(advance, work, inputs)
                excess = _largest(errors, failed) / tolerance
                if excess <= 1 or steps >= MAX_STEPS:
                    break
                wanted = steps * min(1.1 * math.sqrt(math.sqrt(excess)), limit)
                limit = 2.0
                wary = WARY_SEGMENTS if segment else 0
                for n in range(len(saved)):
                    state[n] = saved[n]
            if excess > 1:
                for lane in range(LANES):
                    failed[lane] |= not errors[lane] <= tolerance
                accurate_step = np.inf
            else:
                stretch = 0.9 / math.sqrt(math.sqrt(excess))
                accurate_step = length / steps * (min(stretch, 1.05) if wary > 0 else stretch)
                wary -= 1
            for n in range(count + 2):
                into, values = path[segment + 1, n, first:], work[at.state + n]
                for lane in range(min(LANES, len(into))):
                    into[lane] = np.nan if failed[lane] else values[lane]
    _permute(path[1:].reshape(len(days) * (count + 2), size), ranks)


@njit(cache=True, error_model="numpy")
def _solve(work: Any, at: Layout) -> None:
    """Replace the slopes by J^-1 slopes. A compartmental J needs no pivoting."""
    count = at.states
    for k in range(count):
        pivot = at.jacobian + k * count
        for i in range(count):
            if i != k:
                row = at.jacobian + i * count
                for lane in range(LANES):
                    work[at.error, lane] = work[row + k, lane] / work[pivot + k, lane]
                    work[at.slope + i, lane] -= work[at.error, lane] * work[at.slope + k, lane]
                for j in range(k + 1, count):
                    for lane in range(LANES):
                        work[row + j, lane] -= work[at.error, lane] * work[pivot + j, lane]
    for k in range(count):
        for lane in range(LANES):
            work[at.slope + k, lane] /= work[at.jacobian + k * count + k, lane]


@njit(cache=True, error_model="numpy")
def settle(
    linearise: int, at: Layout, work: Any, parameters: Any, exposure: Any, growth: float, state: Any
) -> None:
    """Move `state` to the equilibrium under a constant exposure; its last row gets the case flow.

    A member for which Newton's method does not converge becomes NaN.
    """
    count, size = at.states, state.shape[1]
    moving, members = np.zeros(LANES, np.bool_), _queue(size)
    for first in range(0, size, LANES):
        _gather(work[at.parameters :], parameters, members[first:])
        _gather(work[at.state :], state[:count], members[first:])
        _gather(work[at.drive :], exposure, members[first:])
        for _ in range(NEWTON_LIMIT):
            _call(linearise, work, (growth,))
            _solve(work, at)
            unsettled = 0
            for lane in range(LANES):
                moving[lane] = False
                for n in range(count):
                    change = work[at.slope + n, lane]
                    work[at.state + n, lane] -= change
                    # Convergence is quadratic, so the error left is about the square of this.
                    moving[lane] |= abs(change) > 1e-5 * abs(work[at.state + n, lane]) + 1e-30
                unsettled += moving[lane]
            if not unsettled:
                break
        _call(linearise, work, (growth,))
        for lane in range(min(LANES, size - first)):
            for n in range(count + 1):
                row = at.state + n if n < count else at.slope + count
                state[n, first + lane] = np.nan if moving[lane] else work[row, lane]
