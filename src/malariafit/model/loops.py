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

# Classical Runge-Kutta is stable while the step times the fastest rate stays under 2.78.
STABLE_STEP = 2.3
MAX_STEPS = 200_000
NEWTON_LIMIT = 40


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
def _gather(work: Any, row: int, values: Any, first: int) -> None:
    """Load one chunk of a batch. Spare lanes repeat the last member."""
    last = values.shape[1] - 1
    for n in range(values.shape[0]):
        for lane in range(LANES):
            work[row + n, lane] = values[n, min(first + lane, last)]


@njit(cache=True, error_model="numpy")
def _aim(work: Any, row: int, log_drive: Any, segment: int, first: int, steps: int) -> None:
    """Set the driver to grow steadily across a segment, with no exp in the inner loop."""
    for lane in range(LANES):
        member = min(first + lane, log_drive.shape[1] - 1)
        low, high = log_drive[segment, member], log_drive[segment + 1, member]
        work[row, lane] = math.exp(low)
        work[row + 1, lane] = math.exp((high - low) / (2 * steps))


@njit(cache=True)
def _largest(work: Any, row: int, failed: Any) -> float:
    largest = 0.0
    for lane in range(LANES):
        if not failed[lane]:
            value = work[row, lane]
            largest = max(largest, value) if value < np.inf else np.inf
    return largest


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
    relative error is within `tolerance`. A member that `MAX_STEPS` cannot serve becomes NaN.
    """
    count, size = at.states, path.shape[2]
    failed = np.zeros(LANES, np.bool_)
    for first in range(0, size, LANES):
        _gather(work, at.parameters, parameters, first)
        _gather(work, at.state, path[0], first)
        _aim(work, at.drive, log_drive, 0, first, 1)
        _call(advance, work, (0, 0.0, 0.0, 0.0, growth[0], feedback))
        for lane in range(LANES):
            failed[lane] = not work[at.fastest, lane] * days[0] < MAX_STEPS
        accurate_step = np.inf
        for segment in range(len(days)):
            length, gained = days[segment], people[segment + 1] - people[segment]
            wanted = length * max(
                _largest(work, at.fastest, failed) / STABLE_STEP, 1 / accurate_step
            )
            while True:
                steps = int(min(wanted, MAX_STEPS - 1)) + 1
                for lane in range(LANES):
                    work[at.state + count, lane] = work[at.state + count + 1, lane] = 0.0
                _aim(work, at.drive, log_drive, segment, first, steps)
                inputs = (steps, length, people[segment], gained, growth[segment], feedback)
                _call(advance, work, inputs)
                excess = _largest(work, at.error, failed) / tolerance
                if excess <= 1 or steps >= MAX_STEPS:
                    break
                wanted = steps * min(1.1 * math.sqrt(math.sqrt(excess)), 2.0)
                _gather(work, at.state, path[segment], first)
            if excess > 1:
                for lane in range(LANES):
                    failed[lane] |= not work[at.error, lane] <= tolerance
                accurate_step = np.inf
            else:
                accurate_step = 0.8 * length / steps / math.sqrt(math.sqrt(excess))
            for n in range(count + 2):
                for lane in range(min(LANES, size - first)):
                    value = np.nan if failed[lane] else work[at.state + n, lane]
                    path[segment + 1, n, first + lane] = value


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
    moving = np.zeros(LANES, np.bool_)
    for first in range(0, size, LANES):
        _gather(work, at.parameters, parameters, first)
        _gather(work, at.state, state[:count], first)
        _gather(work, at.drive, exposure, first)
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
