"""One-sided slopes of total cost in shares and specifications, which multiply flows.

To first order, changing one moves each of its rows' bounds by the amount that is blended there. So
its slope is that of an ordinary shift. Where equally cheap plans blend different amounts, the slope
is the least over them all (Mills's theorem). Cutting planes find it: any optimal prices give a
lower bound that is linear in the plan. The cost is curved beyond, so no range is given.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, positions
from mpcplanner.engine.core import Core
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Engine, Solution, Status
from mpcplanner.engine.ties import second_costs
from mpcplanner.engine.units import Units
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import NOISE, Optimum, scale_of
from mpcplanner.planning.prices.parametric import directional_optimum
from mpcplanner.planning.prices.sensitivity import Shifts
from mpcplanner.planning.prices.slopes import first_pieces
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_MOST_CUTS = 50


@dataclass(frozen=True, eq=False)
class _Moves:
    """For each target of each change: its bound moves by `factor` times the flow on `per`."""

    change: Ints
    variable: Ints
    is_lower: Flags
    factor: Floats
    per: Ints

    def only(self, change: int) -> "_Moves":
        own = self.change == change
        arrays = self.variable[own], self.is_lower[own], self.factor[own], self.per[own]
        return _Moves(0 * self.change[own], *arrays)

    def shifts(self, at: Optimum, flow: Floats, changes: int) -> tuple[Shifts, Floats]:
        """From the plan with these flows: normalised, and their sizes."""
        by, shape = self.factor * flow[self.per], (len(at.value), changes)
        sides = by * self.is_lower, by * ~self.is_lower
        return Shifts.of(shape, self.variable, self.change, *sides).normalised(np.ones(shape[0]))

    def rates(self, at: Optimum) -> Floats:
        """By arc: what each unit of flow adds to the slope, at these prices."""
        is_held = np.where(
            self.is_lower, *(held[self.variable] for held in (at.fixed_at_lower, at.fixed_at_upper))
        )
        price = at.price[self.variable] * is_held
        return np.bincount(self.per, price * self.factor, at.network.arcs).astype(float)


def curved_slopes(
    plan: Plan, bounds: Ints, engine: Engine, monitor: Monitor, thorough: bool
) -> Floats:
    """Each bound's slope above and below today's figure. It is infinite where the cost jumps,
    as the blend can no longer be made. Unless `thorough`, other optimal plans are not looked at.
    """
    every, each = plan.bounds, plan.bounds.each
    entries = np.flatnonzero(np.isin(each.bound, bounds))
    programme, solution, variable = _with_rows_that_are_met(plan, entries)
    at, scale = Optimum.of(programme, solution), scale_of(programme.network)
    is_lower = every.is_minimum[each.bound[entries]]
    is_real = np.isfinite(np.where(is_lower, at.lower[variable], at.upper[variable]))

    # The changes are each bound's rise, and then each one's fall. A share stays from 0 to 1.
    entries, variable, is_lower = entries[is_real], variable[is_real], is_lower[is_real]
    change, factor = positions(each.bound[entries], bounds), each.factor[entries] * scale[variable]
    is_lowest = (every.value[bounds] == 0) & ~every.may_be_negative[bounds]
    falls = ~is_lowest[change]
    moves = _Moves(
        np.append(change, len(bounds) + change[falls]),
        np.append(variable, variable[falls]),
        np.append(is_lower, is_lower[falls]),
        np.append(factor, -factor[falls]),
        np.append(each.per[entries], each.per[entries][falls]),
    )
    shifts, size = moves.shifts(at, plan.whole.flow, 2 * len(bounds))
    slope = size * first_pieces(at, shifts, engine, monitor, None)[0]

    is_easing = (moves.factor < 0) == moves.is_lower
    if thorough and at.basis and (may_gain := is_easing | (slope[moves.change] > 0)).any():
        optima = _Optima(at, engine, monitor.silent())
        varying = optima.varying(np.unique(moves.per[may_gain]))
        for tied in np.unique(moves.change[may_gain & np.isin(moves.per, varying)]).tolist():
            monitor.report("Working out exact prices")
            slope[tied] = optima.least_slope(moves.only(tied), slope[tied])
    up, down = np.split(slope, 2)
    down[is_lowest & ~every.is_minimum[bounds]] = math.inf
    return np.column_stack([up, -down])


def _with_rows_that_are_met(plan: Plan, entries: Ints) -> tuple[Programme, Solution, Ints]:
    """The plan's programme and solution with two kinds of row that it does without, as they hold
    anyway: a share of at most 100%, and a fixed recipe's specification. Tightened, they bite.
    Also the variable of each of these entries.
    """
    programme, solution, each = plan.compiled.programme, plan.solution, plan.bounds.each
    net, variable = programme.network, each.variable[entries]
    is_lower = plan.bounds.is_minimum[each.bound[entries]]
    is_met = plan.bounds.is_met[each.bound[entries]]

    row_lower, row_upper = programme.row_lower.copy(), programme.row_upper.copy()
    on_edge = each.is_met[entries] & (variable >= net.arcs)
    row_lower[variable[on_edge & is_lower] - net.arcs] = 0.0
    row_upper[variable[on_edge & ~is_lower] - net.arcs] = 0.0
    programme = replace(programme, row_lower=row_lower, row_upper=row_upper)

    if (whole := is_met & ~is_lower & (variable < net.arcs)).any():
        model = Assembly(programme)
        rows = model.add_rows(tagged("all", net.arc_keys[variable[whole]]), upper=0.0)
        model.add_terms(rows, variable[whole])
        model.add_terms(rows, each.per[entries[whole]], -1.0)
        programme, variable[whole] = model.programme(), net.arcs + rows
        basis = solution.basis and solution.basis.carried_to(programme.network)
        row_price = np.append(solution.row_price, np.zeros(len(rows)))
        solution = replace(solution, row_price=row_price, basis=basis)
    return programme, solution, variable


class _Optima:
    """All the optimal plans, as the core of the optimal face."""

    def __init__(self, at: Optimum, engine: Engine, monitor: Monitor) -> None:
        assert at.basis is not None
        net, whole = at.network, at.programme(at.cost, at.lower, at.upper)
        is_free = ~(at.fixed_at_lower | at.fixed_at_upper) & (at.lower < at.upper)
        self._at, self._engine, self._monitor = at, engine, monitor
        self._flow = at.value[: net.arcs].clip(whole.lower, whole.upper)
        entering = is_free[: net.arcs], is_free[net.arcs : net.arcs + net.rows]
        self._core = Core(whole, at.basis, self._flow, *entering)
        self._start = self._core.part_of(at.basis)

    def varying(self, arcs: Ints) -> Ints:
        """Those of the arcs whose flow differs between optimal plans.

        If a sum of flows with unrelated weights is the same in them all, so is each flow.
        """
        left, found = np.intersect1d(arcs, self._core.arcs), [arcs[:0]]
        while len(left):
            weights, moved = np.zeros(len(self._flow)), np.zeros(len(left), dtype=bool)
            weights[left] = second_costs(self._at.network.arc_keys[left])
            for flow in (self._least([weights]), self._least([-weights])):
                if flow is None:
                    return arcs
                moved |= abs(flow - self._flow)[left] > 100 * self._at.flow_noise
            if not moved.any():
                break
            found.append(left[moved])
            left = left[~moved]
        return np.concatenate(found)

    def least_slope(self, moves: _Moves, today: float) -> float:
        """Over all the plans. `today` is the slope from this one."""
        at, least = self._at, today
        if math.isinf(today):
            # The cost jumps, unless some optimal plan does without the blend.
            amounts = np.bincount(moves.per, abs(moves.factor), len(self._flow)).astype(float)
            flow = self._least([amounts])
            least = least if flow is None else self._slope(moves, flow)[0]
        cuts = [moves.rates(at)]
        while math.isfinite(least) and len(cuts) < _MOST_CUTS:
            if (flow := self._least(cuts)) is None:
                break
            bound = max(float(cut @ flow) for cut in cuts)
            noise = at.price_noise * float(abs(moves.factor) @ flow[moves.per]) + NOISE * abs(least)
            if least <= bound + noise:
                break
            slope, priced = self._slope(moves, flow)
            least = min(least, slope)
            if priced is None or least <= bound + noise:
                break
            cuts.append(moves.rates(priced))
        return least

    def _slope(self, moves: _Moves, flow: Floats) -> tuple[float, Optimum | None]:
        """From the plan with these flows, and the prices that give it."""
        shifts, size = moves.shifts(self._at, np.where(flow > self._at.flow_noise, flow, 0.0), 1)
        turn = directional_optimum(self._at, shifts.together(), self._engine, self._monitor)
        if turn is None:
            return math.inf, None
        return float(size[0]) * turn[0].slope(shifts.together()), turn[0]

    def _least(self, sums: list[Floats]) -> Floats | None:
        """The plan in which the greatest of these weighted sums of flows is least."""
        core, first = self._core, sums[0]
        if not any(weights[core.arcs].any() for weights in sums):
            return self._flow
        size = max(float(abs(weights[core.arcs]).max()) for weights in sums)
        programme = replace(core.programme, cost=first[core.arcs] / size)
        if others := sums[1:]:
            model = Assembly(programme)
            keys = tagged("cut", np.arange(len(others), dtype=np.uint64))
            excess = model.add_arcs(Arcs(keys[:1], ROOT, model.sink(), 1.0))
            beyond = (np.array(others) - first) / size
            rows = model.add_rows(keys, upper=-beyond @ core.whole_flow(np.zeros(len(core.arcs))))
            row, arc = np.nonzero(beyond[:, core.arcs])
            model.add_terms(rows[row], arc, beyond[row, core.arcs[arc]])
            model.add_terms(rows, excess, -1.0)
            programme = model.programme()
        programme = replace(programme, given_units=Units(self._at.units.quantity, 2.0**-6))
        solution = solve_checked(programme, self._engine, self._monitor, self._start)
        is_found = solution.status is Status.OPTIMAL
        return core.whole_flow(solution.flow[: len(core.arcs)]) if is_found else None
