"""The compiled loops that every model shares: step control, and Newton's method.

They reach a model's kernels by address, so they are compiled once for all models. Numba recompiles
them only when this file changes, so every helper and constant that they use must stand here.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32
MAX_STEPS = 200_000
NEWTON_LIMIT = 40
# After a segment is redone, steps hardly lengthen for this many, lest they fail again.
WARY_SEGMENTS = 8
FIRST_SEGMENT_STEPS = 5.0  # times as many as in a later one
_KEYS = 128
# Of a double's bits: all but the sign, and those of infinity.
_MAGNITUDE = 2**63 - 1
_INFINITY = 0x7FF << 52


class Layout(NamedTuple):
    """The first row of each part of a work block. A row holds one number for each lane.

    It stands in this file because Numba's cache of the loops notices a change to no other.
    """

    states: int
    state: int  # the states, then the running totals of cases and of deaths
    drive: int
    saved: int  # the states and the driver at the start of the segment
    slope: int  # each state's derivative, then the case flow
    log_drives: int  # the driver's logarithm at each end of the segment
    error: int
    fastest: int
    parameters: int
    jacobian: int
    constants: int  # then whatever else the kernels keep, which only their generator knows

    @classmethod
    def of(cls, states: int, parameters: int) -> "Layout":
        """The rows for a form with so many states and parameters."""
        sizes = {
            "state": states + 2,
            "drive": 1,
            "saved": states + 1,
            "slope": states + 1,
            "log_drives": 2,
            "error": 1,
            "fastest": 1,
            "parameters": parameters,
            "jacobian": states * states,
        }
        first_rows = {}
        row = 0
        for part, size in sizes.items():
            first_rows[part] = row
            row += size
        return cls(states=states, constants=row, **first_rows)


def _call_by_address(_: Any, address: Any, work: Any, arguments: Any) -> Any:
    """Call the C function `void f(double *work, ...arguments)` at `address`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address_value, work_value, numbers = values
        data = context.make_array(work)(context, builder, work_value).data
        passed = [data, *(builder.extract_value(numbers, n) for n in range(len(arguments)))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(address_value, kind.as_pointer()), passed)

    return types.void(address, work, arguments), build


def _copy_flat(_: Any, into: Any, at: Any, source: Any, first: Any, count: Any) -> Any:
    """`into.flat[at:][:count] = source.flat[first:][:count]`, with no views and no checks."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        into_value, at_value, source_value, first_value, count_value = values
        target = context.make_array(into)(context, builder, into_value).data
        target = builder.gep(target, [at_value])
        origin = context.make_array(source)(context, builder, source_value).data
        origin = builder.gep(origin, [first_value])
        cgutils.raw_memcpy(builder, target, origin, count_value, 8)

    return types.void(into, types.intp, source, types.intp, types.intp), build


_call: Any = intrinsic(_call_by_address)
_copy: Any = intrinsic(_copy_flat)
# For what only the two loops call. It is cached with them, and its wrappers would slow compiling.
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_helper: Any = njit(error_model="numpy", **_NO_WRAPPERS)


@_helper
def _queue(size: int) -> Any:
    """Every member, then the last one again to fill any spare lanes."""
    members = np.empty(size + LANES, np.int64)
    for n in range(len(members)):
        members[n] = min(n, size - 1)
    return members


@_helper
def _gather(rows: Any, values: Any, members: Any) -> None:
    """Load the first `LANES` of `members`."""
    for n in range(values.shape[0]):
        for lane in range(LANES):
            rows[n, lane] = values[n, np.uint64(members[lane])]


@_helper
def _largest(values: Any, failed: Any) -> float:
    """Of the lanes that have not `failed`. No value is negative, so their bits sort as they do,
    with NaN above them all. That, and a mask in place of a branch, lets the loop run on vectors."""
    bits = values.view(np.int64)
    largest = 0
    for lane in range(LANES):
        largest = max(largest, bits[lane] & _MAGNITUDE & (failed[lane] - 1))
    return np.int64(min(largest, _INFINITY)).view(np.float64)


@_helper
def _ranks(rates: Any) -> Any:
    """Each member's place when sorted by rate. A counting sort compiles far sooner than argsort.

    The key is coarse and ties keep their order, so the near twins of a finite difference stay
    side by side.
    """
    ranks = np.zeros(len(rates), np.int64)
    places = np.zeros(_KEYS + 1, np.int64)
    for member, rate in enumerate(rates):
        ranks[member] = int(8 * math.log(1 + 1000 * rate)) if rate < 1000 else _KEYS - 1
        places[ranks[member] + 1] += 1
    for key in range(_KEYS):
        places[key + 1] += places[key]
    for member, member_key in enumerate(ranks):
        ranks[member] = places[member_key]
        places[member_key] += 1
    return ranks


@_helper
def _permute(rows: Any, sources: Any) -> None:
    size = len(sources)
    held = np.empty(size)
    for n in range(rows.shape[0]):
        _copy(held, 0, rows, n * size, size)
        for member in range(size):
            rows[n, member] = held[np.uint64(sources[member])]


@njit(cache=True, error_model="numpy")
def integrate(
    advance: int,
    stiffness: int,
    at: Layout,
    work: Any,
    parameters: Any,
    start: Any,
    first_drive: Any,
    log_drive: Any,
    days: Any,
    people: Any,
    growth: Any,
    stable_step: float,
    tolerance: float,
    path: Any,
) -> None:
    """Fill `path[segment, row, member]`: the closing states, then the cases and the deaths.

    A segment is redone with more steps until the embedded third-order estimate of its last step's
    weighted error is within `tolerance`. A member that `MAX_STEPS` cannot serve becomes NaN. One
    whose kernel has given it a negative error is from then on only kept stable.
    """
    count = at.states
    _, rows, size = path.shape
    errors = work[at.error]
    fastest = work[at.fastest]
    log_drives = work[at.log_drives :]
    rates = np.empty(size)
    order = _queue(size)
    failed = np.zeros(LANES, np.int64)
    excused = np.zeros(LANES, np.int64)

    # All lanes take the steps that the stiffest needs, so like members are solved together.
    for first in range(0, size, LANES):
        _gather(work[at.parameters :], parameters, order[first:])
        _gather(work[at.state :], start, order[first:])
        _gather(work[at.drive :], first_drive, order[first:])
        _call(stiffness, work, (growth[0],))
        _copy(rates, first, fastest, 0, min(LANES, size - first))
    ranks = _ranks(rates)
    for member in range(size):
        order[ranks[member]] = member
    for spare in range(size, len(order)):
        order[spare] = order[size - 1]

    for first in range(0, size, LANES):
        members = order[first:]
        any_failed = False
        _gather(work[at.parameters :], parameters, members)
        _gather(work[at.saved :], start, members)
        _gather(work[at.saved + count :], first_drive, members)
        _gather(log_drives, log_drive[:2], members)
        # No steps: this only fills in the Jacobian's diagonal at the start.
        _call(advance, work, (0, 1.0, 0.0, 0.0, growth[0]))
        # The diagonal is followed from here on. How far it falls short is measured only once.
        diagonal = radius = 0.0
        for lane in range(LANES):
            lane_radius = rates[members[lane]]
            failed[lane] = not (lane_radius + fastest[lane]) * days[0] < MAX_STEPS
            any_failed |= failed[lane] > 0
            excused[lane] = 0
            if not failed[lane]:
                diagonal = max(diagonal, fastest[lane])
                radius = max(radius, lane_radius)
        shortfall = max(radius - diagonal, 0.0)
        accurate_step = np.inf
        wary = 0
        for segment in range(len(days)):
            length = days[segment]
            gained = people[segment + 1] - people[segment]
            rate = _largest(fastest, failed) + shortfall
            wanted = length * max(rate / stable_step, 1 / accurate_step)
            if not segment:
                # A start out of balance decays within a few steps, unseen by the last one's error.
                wanted *= FIRST_SEGMENT_STEPS
            for lane in range(LANES):
                log_drives[1, lane] = log_drive[segment + 1, np.uint64(members[lane])]
            # Just past the edge of stability the error is huge, and one more step mends it.
            limit = 1.1
            while True:
                steps = int(min(wanted, MAX_STEPS - 1)) + 1
                inputs = (steps, length, people[segment], gained, growth[segment])
                _call(advance, work, inputs)
                for lane in range(LANES):
                    excused[lane] |= failed[lane] | (errors[lane] < 0)
                excess = _largest(errors, excused) / tolerance
                if excess <= 1 or steps >= MAX_STEPS:
                    break
                wanted = steps * min(1.1 * math.sqrt(math.sqrt(excess)), limit)
                limit = 2.0
                wary = WARY_SEGMENTS if segment else 0
            if excess > 1:
                for lane in range(LANES):
                    failed[lane] |= not errors[lane] <= tolerance
                accurate_step = np.inf
                any_failed = True
            else:
                stretch = 0.9 / math.sqrt(math.sqrt(excess))
                accurate_step = length / steps * (min(stretch, 1.05) if wary > 0 else stretch)
                wary -= 1
            _copy(work, at.saved * LANES, work, at.state * LANES, count * LANES)
            _copy(work, (at.saved + count) * LANES, work, at.drive * LANES, LANES)
            _copy(log_drives, 0, log_drives, LANES, LANES)
            for n in range(rows):
                into = (segment * rows + n) * size + first
                row = at.state + n
                if any_failed:
                    for lane in range(LANES):
                        if failed[lane]:
                            work[row, lane] = np.nan
                # A copy whose length is a constant compiles to a few vector moves.
                if first + LANES <= size:
                    _copy(path, into, work, row * LANES, LANES)
                else:
                    _copy(path, into, work, row * LANES, size - first)
    _permute(path.reshape(len(days) * rows, size), ranks)


@_helper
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
    count = at.states
    size = state.shape[1]
    moving = np.zeros(LANES, np.bool_)
    members = _queue(size)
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
