"""Parametric programming: total cost along a straight change of bounds or of costs.

Each linear segment takes one warm solve. For bounds, that is of the plan's tangent cone: only the
bounds that bind are kept, so its answer is the best way to move and not a finite difference.
For costs, it picks the plan that the change favours among those that are optimal now.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Engine, EngineError, Status
from mpcplanner.engine.units import Units
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import (
    NOISE,
    ZERO_RATE,
    Optimum,
    Shift,
    prices_of,
    programme_of,
    scale_of,
    values_of,
    variable_bounds,
)
from mpcplanner.planning.prices.ranging import end_of_piece
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

# Engines need a finite lower bound on each arc. An arc that may fall freely gets minus one of
# these instead, and the next is tried if that artificial bound turns out to bind.
_FLOORS = (2.0**12, 2.0**26)
_RATE_UNIT = 2.0**-3  # a cone's unit of quantity: no shift moves a bound by more than one
_MOST_SEGMENTS = 100_000


@dataclass(frozen=True)
class Segment:
    """A slope of inf means no plan from here on; -inf, no cheapest plan. Its length is then 0."""

    slope: float
    length: float
    noise: float = 0.0  # slopes that are closer than this are the same
    watched: float = 0.0  # a weighted sum of flows that the caller follows, at the start
    watched_rate: float = 0.0  # and its change for each unit of length


@dataclass(frozen=True)
class Curve:
    """Total cost at both ends and at each breakpoint, by the fraction of the way gone."""

    fractions: Floats
    costs: Floats
    beyond: Status  # why it stops short, or OPTIMAL where it does not
    watched: Floats  # the sum of flows at each point; the lesser, where it jumps there


def cost_curve(
    plan: Plan,
    target: Programme,
    engine: Engine,
    monitor: Monitor | None = None,
    watch: Floats | None = None,
) -> Curve:
    """From an optimal plan to a programme that differs in costs, or in finite bounds and demand.

    `watch` has a weight for each arc, for a sum of flows to follow on the way.
    """
    monitor, today = monitor or Monitor(), _watched(watch, plan.flow)
    programme = plan.compiled.programme
    if plan.total_cost is None or not programme.network.same_as(target.network):
        raise ValueError("A cost curve needs an optimal plan, and a target on the same network.")
    start = Optimum.of(programme, plan.solution)
    lower, upper = (bound * scale_of(target.network) for bound in variable_bounds(target))
    lower, upper = _difference(lower, start.lower), _difference(upper, start.upper)
    cost = target.cost - start.cost
    span = max(float(abs(change).max(initial=0.0)) for change in (lower, upper, cost))
    if math.isinf(span) or (cost.any() and (lower.any() or upper.any())):
        raise ValueError("A cost curve follows either costs or finite bounds.")
    if not span:
        costs = np.full(2, plan.total_cost)
        return Curve(np.array([0.0, 1.0]), costs, Status.OPTIMAL, np.full(2, today))

    # At either end the figures that give the units may all be zero.
    halfway = start.cost + cost / 2, start.lower + lower / 2, start.upper + upper / 2
    start = replace(start, units=programme_of(start.network, *halfway).units)
    if cost.any():
        segments = along_costs(start, cost / span, engine, monitor.silent(), watch)
    else:
        shift = Shift(lower / span, upper / span)
        segments = along_bounds(start, shift, span, engine, monitor.silent(), watch)
    gone, totals, watched, beyond = [0.0], [plan.total_cost], [today], Status.OPTIMAL
    for piece in pieces(segments, span):
        monitor.report("Finding the breakpoints", len(gone))
        if math.isinf(piece.slope):
            beyond = Status.INFEASIBLE if piece.slope > 0 else Status.UNBOUNDED
        else:
            gone.append(gone[-1] + piece.length)
            totals.append(totals[-1] + piece.slope * piece.length)
            at_end = piece.watched + piece.watched_rate * piece.length
            watched[-1:] = min(watched[-1], piece.watched), at_end
    if beyond is Status.OPTIMAL:
        gone[-1] = span
    levels = np.where(np.abs(watched) > start.flow_noise, watched, 0.0)
    return Curve(np.array(gone) / span, np.array(totals), beyond, levels)


def _watched(watch: Floats | None, values: Floats) -> float:
    return 0.0 if watch is None else float(watch @ values[: len(watch)])


def pieces(segments: Iterable[Segment], span: float) -> Iterator[Segment]:
    """Segments of one slope joined into whole linear pieces, as far as `span`."""
    piece, left = None, span
    for segment in segments:
        if piece is not None and abs(segment.slope - piece.slope) > max(segment.noise, piece.noise):
            yield piece
            piece = None
        is_last = segment.length >= left * (1 - NOISE)
        length = left if is_last else segment.length
        piece = piece or replace(segment, length=0.0)
        if whole := piece.length + length:
            rise = segment.watched - piece.watched
            rise += segment.watched_rate * length if segment.watched_rate else 0.0
            rate = rise / whole if whole < math.inf else 0.0
            piece = replace(piece, length=whole, watched_rate=rate)
        if is_last:
            break
        left -= length
    if piece is not None:
        yield piece


def cone_of(at: Optimum, shift: Shift, floor: float = _FLOORS[-1]) -> Programme:
    """The programme of each variable's rate of change, under only the bounds that bind."""
    lower = np.where(at.room_below == 0, shift.lower, -np.inf)
    upper = np.where(at.room_above == 0, shift.upper, np.inf)
    lower[: at.network.arcs] = lower[: at.network.arcs].clip(min=-floor)
    return programme_of(at.network, at.cost, lower, upper, Units(_RATE_UNIT, at.units.cost))


def directional_optimum(
    at: Optimum, shift: Shift, engine: Engine, monitor: Monitor
) -> tuple[Optimum, Floats] | None:
    """The prices that hold just beyond a shift's start, and each variable's rate of change.

    None where no plan lies that way.
    """
    is_free = at.room_below[: at.network.arcs] > 0
    for floor in _FLOORS:
        cone = cone_of(at, shift, floor)
        solution = solve_checked(cone, engine, monitor, at.basis)
        if solution.status is Status.UNBOUNDED:
            raise EngineError(f"The {solution.engine} engine found no slope at an optimal plan.")
        if solution.status is Status.OPTIMAL:
            after = at.repriced(cone, solution)
            if not (after.price[: len(is_free)][is_free] > after.price_noise).any():
                return after, values_of(at.network, solution.flow)
    return None


def along_bounds(
    at: Optimum,
    shift: Shift,
    reach: float,
    engine: Engine,
    monitor: Monitor,
    watch: Floats | None = None,
) -> Iterator[Segment]:
    """`reach` is as far as it will be followed."""
    last, repeats = math.nan, 0
    for _ in range(_MOST_SEGMENTS):
        if (turn := directional_optimum(at, shift, engine, monitor)) is None:
            yield Segment(math.inf, 0.0)
            return
        at, rate = turn
        slope, noise = at.slope(shift), at.price_noise
        last, repeats = slope, repeats + 1 if abs(slope - last) <= noise else 0
        length = min(
            _first_to_close(at.room_above, rate - shift.upper),
            _first_to_close(at.room_below, shift.lower - rate),
        )
        watched, watched_rate = _watched(watch, at.value), _watched(watch, rate)
        # A slope that comes again is a sign of ties, and there may be thousands of them.
        if repeats == 1 and at.basis is not None and length < reach:
            further, flow, basis = end_of_piece(at, shift, rate, reach, engine, monitor)
            if further > length:
                length, at = further, replace(at, basis=basis)
                rate = (values_of(at.network, flow) - at.value) / length
                watched_rate = _watched(watch, rate)
        if length < math.inf:
            at = _moved(at, shift, rate, length)
        yield Segment(slope, length, noise, watched, watched_rate)
        if (reach := reach - length) <= 0 or math.isinf(length):
            return
    raise EngineError("The cost curve has too many corners to follow.")


def _moved(at: Optimum, shift: Shift, rate: Floats, length: float) -> Optimum:
    lower, upper = at.lower + length * shift.lower, at.upper + length * shift.upper
    # What was on a bound and keeps pace with it stays on it exactly, whatever the rounding.
    value = at.value + length * rate
    near = ZERO_RATE * length
    value = np.where((value - lower <= near) | at.fixed_at_lower, lower, value)
    value = np.where((upper - value <= near) | at.fixed_at_upper, upper, value)
    return replace(at, lower=lower, upper=upper, value=value)


def along_costs(
    at: Optimum, change: Floats, engine: Engine, monitor: Monitor, watch: Floats | None = None
) -> Iterator[Segment]:
    for _ in range(_MOST_SEGMENTS):
        face = at.on_optimal_face(change)
        solution = solve_checked(face, engine, monitor, at.basis)
        if solution.status is Status.INFEASIBLE:
            raise EngineError(f"The {solution.engine} engine lost a plan that it had found.")
        if solution.status is Status.UNBOUNDED:
            yield Segment(-math.inf, 0.0)
            return
        # A plan stays optimal until the price of something that is held on a bound reaches zero.
        rate = prices_of(face, solution)
        sign = (at.fixed_at_lower.astype(float) - at.fixed_at_upper) * (at.lower < at.upper)
        length = _first_to_close(sign * at.price, -sign * rate)
        yield Segment(
            float(change @ solution.flow), length, at.flow_noise, _watched(watch, solution.flow)
        )
        if math.isinf(length):
            return
        price = np.where(at.fixed_at_lower | at.fixed_at_upper, at.price, 0.0) + length * rate
        at = replace(
            at,
            cost=at.cost + length * change,
            value=values_of(at.network, solution.flow),
            price=np.where(abs(price) > ZERO_RATE * length, price, 0.0),
            basis=solution.basis,
        )
    raise EngineError("The cost curve has too many corners to follow.")


def _first_to_close(gap: Floats, rate: Floats) -> float:
    closing = (rate > ZERO_RATE) & (gap > 0)
    return float((gap[closing] / rate[closing]).min(initial=math.inf))


def _difference(after: Floats, before: Floats) -> Floats:
    return np.subtract(after, before, out=np.zeros(len(after)), where=after != before)
