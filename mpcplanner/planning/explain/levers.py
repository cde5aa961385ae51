"""The figures that a mend may change, and how hard each change is for a planner to bring about.

Going back to an earlier figure is easiest. Beyond that, effort goes by the change relative to the
figure, and grows faster than it: a quarter more at two plants is easier than half more at one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, filled, pick
from mpcplanner.planning.explain.words import Bound, bound_at, unit_of
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import OPENING_STOCK
from mpcplanner.scenario.changes.diff import earlier_rows
from mpcplanner.scenario.changes.rules import figures_in_force
from mpcplanner.scenario.names import groups
from mpcplanner.scenario.scenario import Scenario

_STEPS = ((0.25, 1.0), (0.75, 2.0), (np.inf, 8.0))  # a further part of the figure, and its effort
_GOING_BACK = 0.01  # beside the least effort of any other change
_WRITING_OFF = 100.0  # opening stock is a fact, so all else is tried first
_SMALLEST = 1e-6  # of all that has to flow: a smaller figure counts as this large


@dataclass(frozen=True, eq=False)
class Levers:
    """The linear bounds of a plan, and then its opening stocks."""

    plan: Plan
    index: Ints  # among the plan's bounds, or among the entries of opening stock
    is_opening: Flags
    period: Ints  # where the lever is a bound's figure in that period alone, or -1
    is_minimum: Flags
    value: Floats
    was: Floats  # in an earlier scenario, if that asked less; or else NaN
    size: Floats  # what a change is measured against
    room: Floats  # how far it can be eased
    # An entry for each arc or coupling row that a lever bounds:
    lever: Ints
    variable: Ints
    weight: Floats
    when: Ints

    @classmethod
    def of(cls, plan: Plan, before: Scenario | None = None) -> "Levers":
        bounds, each = plan.bounds, plan.bounds.each
        entries = np.flatnonzero((each.per < 0) & np.isfinite(each.figure))
        bound, figure, factor = each.bound[entries], each.figure[entries], each.factor[entries]
        # What the calendar adds to cannot be eased in proportion, so it is eased period by period.
        is_offset = ~np.isclose(figure, factor * bounds.value[bound], 1e-12, 0) | (factor < 0)
        is_split = np.isin(bound, bound[is_offset])
        period = np.where(is_split, each.period[entries], -1)
        lever, first = groups(bound, period)
        index, period = bound[first], period[first]
        value = np.where(period < 0, bounds.value[index], figure[first])
        is_minimum = bounds.is_minimum[index]
        was = np.where(period < 0, _earlier_figures(plan, before)[index], np.nan)
        was = np.where(np.where(is_minimum, was < value, was > value), was, np.nan)
        room = np.where(is_minimum & ~bounds.may_be_negative[index], value, np.inf)

        # A figure of zero is measured against others of its kind.
        size = pd.Series(np.fmax(abs(value), np.where(np.isinf(was), 0, abs(was)))).replace(
            0, np.nan
        )
        kind = groups(bounds.table[index], bounds.column[index], bounds.product[index])[0]
        size = size.fillna(size.groupby(kind).transform("median") / 2)

        opened, arcs = _opening_stock(plan)
        stock, every = plan.compiled.programme.lower[arcs], np.ones(len(arcs), dtype=int)
        return cls(
            plan,
            np.append(index, opened),
            np.arange(len(index) + len(arcs)) >= len(index),
            np.append(period, -every),
            np.append(is_minimum, every > 0),
            np.append(value, stock),
            np.append(was, np.nan * every),
            np.append(size, stock),
            np.append(room, stock),
            np.append(lever, len(index) + np.arange(len(arcs))),
            np.append(each.variable[entries], arcs),
            np.append(np.where(is_split, 1.0, factor), every),
            np.append(each.period[entries], -every),
        )

    def steps(self, total: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each step of easing in turn, each lever's room in it and its effort for a unit.

        `total` is all that has to flow, in each lever's units.
        """
        back = np.minimum(filled(abs(self.was - self.value), 0.0), self.room)
        yield back, _GOING_BACK / total
        size = filled(self.size, total).clip(_SMALLEST * total, total)
        left = np.where(np.isinf(back), 0.0, self.room - np.where(np.isinf(back), 0.0, back))
        for part, effort in _STEPS:
            room = np.minimum(part * size, left)
            yield room, effort / size * np.where(self.is_opening, _WRITING_OFF, 1.0)
            left = left - np.where(np.isinf(room), 0.0, room)

    def bound(self, lever: int) -> Bound:
        plan, index, value = self.plan, int(self.index[lever]), float(self.value[lever])
        if self.is_opening[lever]:
            return opening_stock_at(plan, index)
        bound = bound_at(plan, index)
        if self.period[lever] < 0:
            return bound
        name = plan.period_names[self.period[lever]]
        return replace(bound, value=value, period=name, is_in_calendar=True, holds_in=())


def opening_stock_at(plan: Plan, entry: int) -> Bound:
    """One entry of the opening stock, as a figure that can be named and changed."""
    entries, scenario = plan.compiled.activities[OPENING_STOCK], plan.scenario
    site = scenario["sites"]["site"][entries.place[entry]]
    product = scenario["products"]["product"][entries.product[entry]]
    value = float(plan.compiled.programme.lower[entries.arcs[entry]])
    cell = "storage", int(entries.row[entry]), "opening", True
    unit, work = unit_of(scenario, product), f"{product} opening stock"
    return Bound(*cell, site, product, value, unit, work, "", False, site)


def _opening_stock(plan: Plan) -> tuple[Ints, Ints]:
    """The entries that have any, and their arcs."""
    entries = plan.compiled.activities.get(OPENING_STOCK)
    arcs = np.arange(0) if entries is None else entries.arcs
    opened = np.flatnonzero(plan.compiled.programme.lower[arcs] > 0)
    return opened, arcs[opened]


def _earlier_figures(plan: Plan, before: Scenario | None) -> Floats:
    """For each of the plan's bounds: infinite where it was blank, and NaN where it is new."""
    bounds, was = plan.bounds, np.full(len(plan.bounds.row), np.nan)
    for table, column in set(zip(bounds.table, bounds.column, strict=True)) if before else ():
        assert before is not None
        own = (bounds.table == table) & (bounds.column == column) & ~bounds.is_in_calendar
        blank = -np.inf if bounds.is_minimum[own].any() else np.inf
        figures = filled(figures_in_force(before, table, column), blank)
        rows = earlier_rows(before[table], plan.scenario[table])[bounds.row[own]]
        was[own] = pick(figures, rows, np.nan)
    return was
