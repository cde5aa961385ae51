"""A lower bound by Benders decomposition.

Let each decision be a fraction y that scales the bounds of what needs it. The least cost is then a
convex function of y, and finding it is an ordinary re-solve, whose prices give a tangent plane: a
cut. A small master programme minimises over the cuts. Its optimum comes to be that of the strong
formulation's relaxation, which HiGHS takes far longer to solve.

Cuts are taken between the master's answer and the best point so far ("in-out" separation), which
needs fewer of them.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import highspy
import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.engine.mip.formulation import Formulation
from mpcplanner.engine.mip.incumbent import Solve
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Status

_STEP = 0.3  # from the best point towards the master's answer
_CLOSE_ENOUGH = 1e-4  # of what the bound has gained
_CUTS_KEPT = 200


class NoCut(Exception):
    """The relaxation has no optimum at some point, so this method can go no further."""


class _Relaxation:
    """The programme with fractional decisions. Leaving single sourcing out only relaxes it."""

    def __init__(self, programme: Programme, decisions: Decisions, ceilings: Floats) -> None:
        gated, first_row = decisions.gated, len(decisions.source)
        self._pairs, self._pair = np.unique(decisions.needs[gated], axis=0, return_inverse=True)
        self._arcs, self._rows = gated[gated < first_row], gated[gated >= first_row] - first_row
        # Limits that only count what is open belong to the master.
        is_counting = abs(programme.network.coupling) @ (programme.lower < programme.upper) == 0
        self._programme = programme = replace(
            programme,
            row_lower=np.where(is_counting, -np.inf, programme.row_lower),
            row_upper=np.where(is_counting, np.inf, programme.row_upper),
        )
        most = np.minimum(programme.upper[self._arcs], ceilings[self._arcs])
        most = np.maximum(most, programme.lower[self._arcs])
        sides = (
            np.append(programme.lower[self._arcs], programme.row_lower[self._rows]),
            np.append(most, programme.row_upper[self._rows]),
        )
        # An infinite bound is not scaled, so it is kept apart.
        self._least, self._most = (np.where(np.isfinite(side), side, 0.0) for side in sides)
        self._below, self._above = (np.where(np.isfinite(side), 0.0, side) for side in sides)

    def cut(self, point: Floats, solve: Solve) -> tuple[float, Floats]:
        """The least cost at this point, and its slope in each decision."""
        first, second = np.append(point, 1.0)[self._pairs].T
        # y1 AND y2 is at most the smaller, and at least y1 + y2 - 1.
        smaller = np.minimum(first, second)
        overlap = (smaller - (1 - np.maximum(first, second))).clip(min=0)
        lower = self._least * overlap.take(self._pair) + self._below
        upper = self._most * smaller.take(self._pair) + self._above
        old, arcs = self._programme, len(self._arcs)
        bounds = {n: getattr(old, n).copy() for n in ("lower", "upper", "row_lower", "row_upper")}
        bounds["lower"][self._arcs], bounds["row_lower"][self._rows] = np.split(lower, [arcs])
        bounds["upper"][self._arcs], bounds["row_upper"][self._rows] = np.split(upper, [arcs])
        # The units are those of the whole, as a tiny fraction of a bound says nothing about scale.
        solution = solve(replace(old, given_units=old.units, **bounds))
        if solution.status is not Status.OPTIMAL:
            raise NoCut

        reduced = old.reduced_costs(solution.node_price, solution.row_price)
        price = np.append(reduced[self._arcs], solution.row_price[self._rows])
        on_upper = np.bincount(self._pair, price.clip(max=0) * self._most)
        on_lower = np.bincount(self._pair, price.clip(min=0) * self._least)
        one, other = self._pairs.T
        is_first = (other < 0) | ((one >= 0) & (first <= second))
        slope = np.zeros(len(point) + 1)  # the last is for no decision
        np.add.at(slope, np.where(is_first, one, other), on_upper)
        np.add.at(
            slope, self._pairs, (on_lower * ((overlap > 0) | (one < 0) | (other < 0)))[:, None]
        )
        return float(old.cost @ solution.flow), slope[:-1]


class Master:
    """Minimises the cost that the cuts allow: each row is  weights . y + is_cut * cost >= limit."""

    def __init__(self, rules: Floats, limits: Floats) -> None:
        self._count, self._rules = rules.shape[1], len(rules)
        self._weights, self._limits = np.empty((0, self._count)), np.empty(0)
        self._origin = self._unit = math.nan  # cuts are stated near 1, from the first one's cost
        self.lower, self.upper = np.zeros(self._count), np.ones(self._count)
        self.reduced_costs = np.zeros(self._count)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addVars(
            self._count + 1, np.append(self.lower, -np.inf), np.append(self.upper, np.inf)
        )
        highs.changeColCost(self._count, 1.0)
        for weights, limit in zip(rules, limits.tolist(), strict=True):
            self._add(weights, 0.0, limit)

    def allows(self, point: Floats) -> bool:
        rules = slice(self._rules)
        return bool((self._weights[rules] @ point >= self._limits[rules] - 1e-9).all())

    def add_cut(self, point: Floats, cost: float, slope: Floats) -> None:
        if math.isnan(self._origin):
            self._origin, self._unit = cost, float(np.median(abs(slope)) or abs(slope).max() or 1.0)
        self._add(-slope / self._unit, 1.0, float(cost - self._origin - slope @ point) / self._unit)

    def within(self, lower: Floats, upper: Floats) -> None:
        self.lower, self.upper = lower, upper
        self._highs.changeColsBounds(
            self._count, np.arange(self._count, dtype=np.int32), lower, upper
        )

    def bound_at(self, point: Floats) -> float:
        if not self.allows(point):
            return math.inf
        height = (self._limits - self._weights @ point)[self._rules :].max()
        return self._origin + self._unit * float(height)

    def solve(self) -> tuple[float, Floats]:
        """The bound, and the point at which it is reached. It leaves their `reduced_costs`."""
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible and self._rules:
            return math.inf, self.lower
        answer = self._highs.getSolution()
        duals = np.array(answer.row_dual).clip(min=0)
        if status != highspy.HighsModelStatus.kOptimal or not duals[self._rules :].any():
            raise NoCut
        # Worked out afresh from the duals, so that it is a true bound whatever HiGHS's tolerances.
        duals /= duals[self._rules :].sum()
        slope = -duals @ self._weights
        self.reduced_costs = self._unit * slope
        bound = duals @ self._limits + np.minimum(slope * self.lower, slope * self.upper).sum()
        point = np.array(answer.col_value[:-1]).clip(self.lower, self.upper)
        return self._origin + self._unit * float(bound), point

    def drop_slack_cuts(self) -> None:
        if len(self._limits) - self._rules > 1.5 * _CUTS_KEPT:
            _, point = self.solve()
            height = (self._limits - self._weights @ point)[self._rules :]
            gone = self._rules + np.sort(np.argsort(-height)[_CUTS_KEPT:]).astype(np.int32)
            self._highs.deleteRows(len(gone), gone)
            self._weights = np.delete(self._weights, gone, axis=0)
            self._limits = np.delete(self._limits, gone)

    def _add(self, weights: Floats, of_cost: float, limit: float) -> None:
        columns = np.arange(self._count + 1, dtype=np.int32)
        added = self._highs.addRow(
            limit, np.inf, len(columns), columns, np.append(weights, of_cost)
        )
        if added == highspy.HighsStatus.kError:
            raise NoCut
        self._weights = np.vstack([self._weights, weights])
        self._limits = np.append(self._limits, limit)


class Benders:
    """`relaxed` is the programme, with any more arcs after its own. Its methods raise NoCut."""

    def __init__(
        self,
        relaxed: Programme,
        decisions: Decisions,
        ceilings: Floats,
        whole: Formulation,
        solve: Solve,
    ) -> None:
        self._relaxation, self._solve = _Relaxation(relaxed, decisions, ceilings), solve
        self.master, self.cuts = Master(*_rules_among(whole, decisions.openings)), 0

    def raise_bound(self, on_bound: Callable[[float], bool]) -> Floats:
        """Until it hardly rises, or `on_bound` says that it is enough. Gives the best point."""
        point = np.full(len(self.master.lower), 0.7)
        first = best = self.cut(point)
        for _ in range(50 + 4 * len(point)):
            bound, answer = self.master.solve()
            if on_bound(bound):
                break
            if not self.master.allows(point):
                point, first = answer, (best := self.cut(answer))
            elif best - bound <= _CLOSE_ENOUGH * (first - bound):
                break
            else:
                point, best = self.step(point, best, answer, _STEP)
        return point

    def step(self, point: Floats, cost: float, to: Floats, step: float) -> tuple[Floats, float]:
        """Cut on the way from the best point to another. Gives the best point and its cost."""
        between = point + step * (to - point)
        there = self.cut(between)
        return (between, there) if there < cost else (point, cost)

    def cut(self, point: Floats) -> float:
        cost, slope = self._relaxation.cut(point, self._solve)
        self.master.add_cut(point, cost, slope)
        self.cuts += 1
        return cost


def _rules_among(whole: Formulation, count: int) -> tuple[Floats, Floats]:
    """The rows that hold the first `count` decisions and nothing else, as weights . y >= limit."""
    inside = np.diff(whole.rows[:, :count].indptr)
    rows = np.flatnonzero((inside > 0) & (inside == np.diff(whole.rows.indptr)))
    weights = whole.rows[rows][:, :count].toarray()
    weights, limits = (
        np.vstack([weights, -weights]),
        np.append(whole.row_lower[rows], -whole.row_upper[rows]),
    )
    kept, size = np.isfinite(limits), abs(weights).max(axis=1, initial=1e-300)
    return (weights / size[:, None])[kept], (limits / size)[kept]
