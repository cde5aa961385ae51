"""Total cost as one figure goes through a range: exact where it is linear, sampled otherwise."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, tidy
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, Status
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.parametric import cost_curve
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.planning.whatifs.comparison import INVALID
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import CHANGEABLE, BadChange, snake_case
from mpcplanner.scenario.changes.picking import column_named, one_of, pick_rows
from mpcplanner.scenario.changes.rules import figures_in_force
from mpcplanner.scenario.changes.where import parse_where
from mpcplanner.scenario.checks import require_valid
from mpcplanner.scenario.problems import InputError, refusal
from mpcplanner.scenario.recipes import fractions
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import LARGEST, Type
from mpcplanner.scenario.table import as_text

_SAMPLED = ("share", "weight", "latitude", "longitude")  # the programme is not linear in these
_PROBES = (1.0, 0.0, 0.5, 0.25, 0.75, 0.125, 0.375, 0.625, 0.875)
MOST_SAMPLES = 1001
_Point = tuple[float, str, float]  # the value, the status and the total cost


@dataclass(frozen=True, eq=False)
class SweptCells:
    """Cells that are all set to the swept value or, with `scale`, multiplied by it."""

    scenario: Scenario
    table: str
    rows: Ints
    column: str
    scale: bool

    @classmethod
    def of(
        cls, scenario: Scenario, table: str, where: str, column: str, scale: bool
    ) -> "SweptCells":
        """Raises InputError."""
        try:
            table = one_of(snake_case(table), CHANGEABLE, "table")
            column = column_named(scenario[table], column, "column")
            rows = pick_rows(scenario, table, parse_where(where))
        except BadChange as bad:
            raise refusal("", bad.message, bad.remedy) from None
        known, cells = (
            scenario[table].schema.by_name.get(column),
            cls(scenario, table, rows, column, scale),
        )
        if known is None or known.type is not Type.NUMBER:
            raise refusal(table, f"“{column}” holds text.", "Choose a column of figures.")
        if not len(rows):
            raise refusal(table, f"No row matches “{where}”.", "Check the names against the table.")
        if scale and not np.isfinite(cells.figures).any():
            raise refusal(table, f"The {column} is blank, so it cannot be scaled.", "Give values.")
        if column == "share":
            cells._require_others()
        return cells

    @property
    def figures(self) -> Floats:
        """Today's, with a share as a fraction."""
        if self.column == "share":
            return fractions(self.scenario["recipes"])[self.rows]
        return figures_in_force(self.scenario, self.table, self.column)[self.rows]

    @property
    def today(self) -> float:
        """Its value now; NaN if its cells are unlimited or differ."""
        figures = self.figures
        return 1.0 if self.scale else float(figures[0] if (figures == figures[0]).all() else np.nan)

    def at(self, value: float) -> Scenario:
        table, figures = self.scenario[self.table], self.figures
        values = np.full(len(self.rows), value)
        if self.scale:
            values = np.multiply(figures, value, out=figures.copy(), where=np.isfinite(figures))
        if self.column != "share":
            return self.scenario.with_tables(table.with_cells(self.rows, self.column, values))
        # The other components keep their proportions to each other.
        shares, blend = fractions(table), pd.factorize(table["blend"])[0]
        was, now = (np.bincount(blend[self.rows], x, blend.max() + 1) for x in (figures, values))
        shares *= ((1 - now) / (1 - was))[blend]
        shares[self.rows] = values
        return self.scenario.with_tables(table.with_cells(np.arange(len(table)), "share", shares))

    def _require_others(self) -> None:
        recipes = self.scenario["recipes"]
        others = recipes["blend"][np.setdiff1d(np.flatnonzero(recipes["share"] > 0), self.rows)]
        if lacking := set(recipes["blend"][self.rows]) - set(others):
            message = f"No other component of “{min(lacking)}” is left to make up the rest."
            raise refusal("recipes", message, "Pick one component, as in component=Biodiesel.")


def sweep_cells(
    cells: SweptCells,
    start: float,
    stop: float,
    samples: int,
    engine: str,
    executor: Executor | None,
    monitor: Monitor,
    near: Basis | None = None,
) -> pd.DataFrame:
    """Total cost at both ends and at each exact breakpoint; for a share, at `samples` values."""
    require_valid(cells.scenario)
    low, high = _checked_range(cells, start, stop, samples)
    solver = make_engine(engine)
    points = None if cells.column in _SAMPLED else _exact(cells, low, high, solver, monitor, near)
    exact = points is not None
    if points is None:
        near = near or make_plan(cells.scenario, solver, monitor).basis
        values = [tidy(value) for value in np.linspace(low, high, samples)]
        work = partial(_sample, cells, near)
        points = run_batch(work, values, "Solving each sample", engine, executor, monitor)
    frame = pd.DataFrame(points, columns=["value", "status", "total_cost"])
    slope = frame["total_cost"].diff() / frame["value"].diff()
    return frame.assign(slope=slope.shift(-1), exact=exact)


def _checked_range(
    cells: SweptCells, start: float, stop: float, samples: int
) -> tuple[float, float]:
    column = cells.scenario[cells.table].schema.by_name[cells.column]
    least, most = max(column.low, -LARGEST), min(column.high, LARGEST)
    if cells.scale:
        figures = cells.figures
        most = LARGEST / float(abs(figures[np.isfinite(figures)]).max(initial=1.0))
        least = 0.0 if least == 0 else -most
    elif column.name == "share":
        most = 1.0
    for value in (start, stop):
        if not least <= value <= most:
            remedy = f"Keep it between {least:g} and {most:g}."
            remedy += " Write 15% as 0.15." if column.name == "share" else ""
            raise refusal("", f"The sweep cannot reach {as_text(float(value))}.", remedy)
    if start == stop:
        raise refusal("", "The sweep starts where it stops.", "Give two different values.")
    if not 2 <= samples <= MOST_SAMPLES:
        raise refusal("", f"{samples} samples will not do.", f"Take 2 to {MOST_SAMPLES}.")
    return float(min(start, stop)), float(max(start, stop))


def _sample(
    cells: SweptCells, near: Basis | None, value: float, engine: Engine, monitor: Monitor
) -> _Point:
    try:
        plan = make_plan(cells.at(value), engine, monitor, near)
    except InputError:
        return value, INVALID, math.nan
    return value, plan.status, math.nan if plan.total_cost is None else plan.total_cost


def _exact(
    cells: SweptCells,
    low: float,
    high: float,
    engine: Engine,
    monitor: Monitor,
    near: Basis | None,
) -> list[_Point] | None:
    """Walk out to both ends from a value that has a plan. None where no such value is found."""
    first, last = _uncrossed(cells, low, high)
    probes = [first + part * (last - first) for part in _PROBES] if first < last else []
    # Today's plan is the nearest at hand, and the ends save a walk.
    for anchor in [cells.today] * (first <= cells.today <= last) + probes:
        try:
            ends = [compile_scenario(cells.at(end)).programme for end in (first, last)]
            plan = make_plan(cells.at(anchor), engine, monitor, near)
        except InputError:
            return None
        if plan.total_cost is None:
            continue
        left, right = (
            _walk(plan, anchor, end, target, engine, monitor)
            for end, target in zip((first, last), ends, strict=True)
        )
        points = _joined(left[::-1], (anchor, plan.status, plan.total_cost), right)
        before, after = ((end, Status.INFEASIBLE.value, math.nan) for end in (low, high))
        return [before] * (low < first) + points + [after] * (last < high)
    return None


def _uncrossed(cells: SweptCells, low: float, high: float) -> tuple[float, float]:
    """The part of the range in which no minimum is above its own capacity."""
    table = cells.scenario[cells.table]
    top = "maximum" if table.name == "limits" else "capacity"
    if cells.column not in (top, "minimum"):
        return low, high
    other = table["minimum" if cells.column == top else top][cells.rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        meets = other / cells.figures if cells.scale else other
    meets = meets[np.isfinite(meets)]
    if cells.column == top:
        return float(meets.max(initial=low)), high
    return low, float(meets.min(initial=high))


def _walk(
    plan: Plan, anchor: float, end: float, target: Programme, engine: Engine, monitor: Monitor
) -> list[_Point]:
    if end == anchor:
        return []
    curve = cost_curve(plan, target, engine, monitor)
    values = [tidy(float(value), 13) for value in anchor + curve.fractions[1:] * (end - anchor)]
    points = [
        (v, plan.status, cost) for v, cost in zip(values, curve.costs[1:].tolist(), strict=True)
    ]
    if curve.beyond is Status.OPTIMAL:
        return [*points[:-1], (end, *points[-1][1:])]
    return [*points, (end, curve.beyond.value, math.nan)]


def _joined(left: list[_Point], anchor: _Point, right: list[_Point]) -> list[_Point]:
    """The anchor stays only if it is an end or a breakpoint."""
    if left and right:
        (x0, _, y0), (x, _, y), (x1, _, y1) = left[-1], anchor, right[0]
        on_the_line = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        if abs(y - on_the_line) <= 1e-9 + 1e-14 * abs(y):
            return left + right
    return [*left, anchor, *right]
