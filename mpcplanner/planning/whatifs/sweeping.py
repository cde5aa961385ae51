"""Total cost as one figure goes through a range: exact where it is linear, sampled otherwise.

It is linear only while decisions are held.
"""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, tidy
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, Status
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.deciding import require_deciding_engine
from mpcplanner.planning.markets import is_optional, unmet
from mpcplanner.planning.model.decisions import decisions_of, has_decisions
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import variable_bounds
from mpcplanner.planning.prices.parametric import cost_curve
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.planning.whatifs.comparison import INVALID
from mpcplanner.planning.whatifs.redeciding import (
    AFRESH,
    HELD,
    Made,
    from_base,
    starting_plan,
    with_decisions,
)
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from mpcplanner.progress import Monitor
from mpcplanner.scenario.checks import errors, require_valid
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.problems import InputError, refusal
from mpcplanner.scenario.schema import LARGEST
from mpcplanner.scenario.table import as_text

_WHOLE = ("lead_time",)
_PROBES = (1.0, 0.0, 0.5, 0.25, 0.75, 0.125, 0.375, 0.625, 0.875)
_BETWEEN = 0.382  # of the range: where the programme is tested for being linear
MOST_SAMPLES = 1001


class _Point(NamedTuple):
    value: float
    status: str
    total_cost: float = math.nan
    shortage: float = math.nan
    gap: float = math.nan


def sweep_cells(
    cells: SweptCells,
    start: float,
    stop: float,
    samples: int,
    engine: str,
    executor: Executor | None,
    monitor: Monitor,
    near: Basis | None = None,
    deciding: Deciding | None = None,
) -> pd.DataFrame:
    """Total cost at both ends and at each exact breakpoint; or else at `samples` values."""
    require_valid(cells.scenario)
    low, high = _checked_range(cells, start, stop, samples)
    solver, is_whole = make_engine(engine), cells.column in _WHOLE
    how, decides = deciding or Deciding(), has_decisions(cells.scenario)
    if decides:
        if not how.hold:
            require_deciding_engine(engine)
        # The base is not one of the points, so any decisions will do to start a search from.
        first = replace(how, hold=how.hold or how.start is not None)
        base = starting_plan(cells.scenario, engine, monitor, first, near=near)
        how, near = from_base(how, base.decided), base.basis
    searches = decides and not how.hold
    can_walk = not (is_whole or cells.is_share or searches)
    points = _exact(cells, low, high, solver, monitor, near, how) if can_walk else None
    exact = points is not None
    if points is None:
        near = near if near or decides else make_plan(cells.scenario, solver, monitor).basis
        values = np.linspace(low, high, samples)
        values = np.unique(values.round()) if is_whole else tidy(values)
        work, stage = (
            partial(_sample, cells, near, from_base(how, how.start)),
            "Solving each sample",
        )
        points = run_batch(work, values.tolist(), stage, engine, executor, monitor, searches)
    if all(point.status == INVALID for point in points):
        require_valid(cells.at(high))
    frame = pd.DataFrame(points)
    slope = frame["total_cost"].diff() / frame["value"].diff()
    frame = frame.assign(slope=slope.shift(-1), exact=exact, shortage=frame.pop("shortage"))
    frame = frame[["value", "status", "total_cost", "slope", "exact", "shortage"]]
    earns = "prices" in features_of(cells.at(high))
    frame = frame.assign(profit=0.0 - frame["total_cost"]) if earns else frame
    word = AFRESH if searches else HELD
    return with_decisions(frame, (Made(word, point.gap) for point in points)) if decides else frame


def _checked_range(
    cells: SweptCells, start: float, stop: float, samples: int
) -> tuple[float, float]:
    column = cells.scenario[cells.table].schema.by_name[cells.column]
    least, most = max(column.low, -LARGEST), min(column.high, LARGEST)
    if cells.scale:
        figures = cells.figures
        most = LARGEST / float(abs(figures[np.isfinite(figures)]).max(initial=1.0))
        least = 0.0 if least == 0 else -most
    elif cells.is_share:
        most = 1.0
    for value in (start, stop):
        message = f"The sweep cannot reach {as_text(float(value))}."
        if not least <= value <= most:
            remedy = f"Keep it between {least:g} and {most:g}."
            raise refusal("", message, remedy + " Write 15% as 0.15." * cells.is_share)
        if cells.column in _WHOLE and value % 1:
            raise refusal("", message, "Lead times are in whole periods.")
    if start == stop:
        raise refusal("", "The sweep starts where it stops.", "Give two different values.")
    if not 2 <= samples <= MOST_SAMPLES:
        raise refusal("", f"{samples} samples will not do.", f"Take 2 to {MOST_SAMPLES}.")
    return float(min(start, stop)), float(max(start, stop))


def _sample(
    cells: SweptCells,
    near: Basis | None,
    how: Deciding,
    value: float,
    engine: Engine,
    monitor: Monitor,
) -> _Point:
    try:
        plan = make_plan(cells.at(value), engine, monitor, near, how)
    except InputError:
        return _Point(value, INVALID)
    if plan.total_cost is None:
        return _Point(value, plan.status)
    return _Point(value, plan.status, plan.total_cost, float(unmet(plan).sum()), Made.of(plan).gap)


def _exact(
    cells: SweptCells,
    low: float,
    high: float,
    engine: Engine,
    monitor: Monitor,
    near: Basis | None,
    how: Deciding,
) -> list[_Point] | None:
    """Walk out to both ends from a value that has a plan.

    None where no such value is found, or the programme is not linear in the figure.
    """
    monitor.report("Preparing the model")
    (first, before), (last, after) = _valid_part(cells, low, high)
    if not first < last or not (ends := _linear_between(cells, first, last)):
        return None
    probes = [first + part * (last - first) for part in _PROBES]
    # Today's plan is the nearest at hand, and the ends save a walk.
    for anchor in [cells.today] * (first <= cells.today <= last) + probes:
        plan = make_plan(cells.at(anchor), engine, monitor, near, how)
        if plan.total_cost is None:
            continue
        if plan.decided:
            ends = [decisions_of(plan.compiled).held(end, plan.decided.choice) for end in ends]
        left, right = (
            _walk(plan, anchor, end, target, engine, monitor)
            for end, target in zip((first, last), ends, strict=True)
        )
        points = _joined(left[::-1], right)
        return [before] * (low < first) + points + [after] * (last < high)
    return None


def _valid_part(cells: SweptCells, low: float, high: float) -> list[tuple[float, _Point]]:
    """Where, in every period, no figure is below its least and no minimum above its capacity.

    For each end of that part of the range: its value, and the point that stands for the rest.
    """
    (at_low, crosses), (at_high, _) = _room(cells, low), _room(cells, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        meets = low + (high - low) * at_low / (at_low - at_high)
    ends = []
    for end, here, there in ((low, at_low, at_high), (high, at_high, at_low)):
        broken = np.flatnonzero((here < 0) & (there >= 0) & np.isfinite(meets))
        if not len(broken):
            ends.append((end, _Point(end, INVALID)))
            continue
        worst = broken[abs(meets[broken] - end).argmax()]
        value = tidy(float(meets[worst]), 13)
        if errors(cells.at(value)):  # rounding left it just outside
            value += math.copysign(1e-12 * max(abs(low), abs(high)), value - end)
        ends.append((value, _Point(end, Status.INFEASIBLE.value if crosses[worst] else INVALID)))
    return ends


def _room(cells: SweptCells, value: float) -> tuple[Floats, Floats]:
    """What must not be negative at this value, and whether each is a capacity less its minimum."""
    known = cells.scenario[cells.table].schema.by_name
    top, rooms = "maximum" if "maximum" in known else "capacity", []
    for period in periods_of(cells.at(value)):
        table = period.scenario[cells.table]
        with np.errstate(invalid="ignore"):
            rooms.append((table[cells.column] - known[cells.column].low, False))
            if cells.column in (top, "minimum"):
                rooms.append((table[top] - table["minimum"], True))
    crosses = [np.full(len(room), is_crossing) for room, is_crossing in rooms]
    return np.concatenate([room for room, _ in rooms]), np.concatenate(crosses)


def _linear_between(cells: SweptCells, first: float, last: float) -> list[Programme] | None:
    """The programmes at both ends, if only costs or only finite bounds go straight between."""
    try:
        values = first, first + _BETWEEN * (last - first), last
        programmes = [compile_scenario(cells.at(value)).programme for value in values]
    except InputError:
        return None
    if not all(programmes[0].network.same_as(other.network) for other in programmes[1:]):
        return None
    moving = []
    for start, between, end in zip(
        *((p.cost, *variable_bounds(p)) for p in programmes), strict=True
    ):
        moves = (start != between) | (between != end)
        start, between, end = start[moves], between[moves], end[moves]
        with np.errstate(invalid="ignore"):
            off = abs(start + _BETWEEN * (end - start) - between) / (abs(start) + abs(end))
        if not (off <= 1e-11).all():
            return None
        moving.append(moves.any())
    return None if moving[0] and any(moving[1:]) else programmes[::2]


def _walk(
    plan: Plan, anchor: float, end: float, target: Programme, engine: Engine, monitor: Monitor
) -> list[_Point]:
    """From the anchor to the end."""
    assert plan.total_cost is not None
    if end == anchor:
        return [_Point(anchor, plan.status, plan.total_cost, float(unmet(plan).sum()))]
    is_short = np.zeros(len(plan.flow))
    is_short[plan.demands.shortage[~plan.compiled.is_firm & ~is_optional(plan)]] = 1.0
    curve = cost_curve(plan, target, engine, monitor, watch=is_short)
    values = anchor + curve.fractions * (end - anchor)
    values[1:] = tidy(values[1:], 13)
    figures = values.tolist(), curve.costs.tolist(), tidy(curve.watched, 12).tolist()
    points = [_Point(v, plan.status, *rest) for v, *rest in zip(*figures, strict=True)]
    if curve.beyond is Status.OPTIMAL:
        return [*points[:-1], points[-1]._replace(value=end)]
    return [*points, _Point(end, curve.beyond.value)]


def _joined(left: list[_Point], right: list[_Point]) -> list[_Point]:
    """They meet at the anchor, which stays only if it is an end or a breakpoint."""
    (*left, anchor), (same, *right) = left, right
    if left and right:
        (x0, _, y0, *_), (x, _, y, *_), (x1, _, y1, *_) = left[-1], anchor, right[0]
        on_the_line = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        if abs(y - on_the_line) <= 1e-14 * abs(y) + 1e-10 * min(abs(y - y0), abs(y1 - y)):
            return left + right
    return [*left, anchor._replace(shortage=min(anchor.shortage, same.shortage)), *right]
