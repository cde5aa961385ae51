"""A solution in the planner's terms: quantities by place and product, costs by kind, and tables."""

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, pick, positions
from mpcplanner.engine.solution import Basis, EngineError, Solution, Status
from mpcplanner.planning.bounds import Bounds, list_bounds
from mpcplanner.planning.deciding.decided import Decided
from mpcplanner.planning.history import History
from mpcplanner.planning.measures import CO2, COSTS, REVENUE, Measure
from mpcplanner.planning.model.compiled import Compiled, Demands
from mpcplanner.readable import Money
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of

if TYPE_CHECKING:
    from mpcplanner.planning.whatifs.origin import WhatIf

_NOISE = 1e-8  # of the programme's own units
PRICES_HELD = "Prices hold for these decisions as they are. Reversing one may save more."


@dataclass(frozen=True, eq=False)
class Totals:
    """How much of each product at each place, where there is any. Both are rows of their tables."""

    place: Ints
    product: Ints
    quantity: Floats

    @classmethod
    def of(cls, place: Ints, product: Ints, quantity: Floats) -> "Totals":
        used = np.flatnonzero(quantity != 0)
        group, pairs = pd.factorize(_pairs(place[used], product[used]), sort=True)
        product, place = np.divmod(pairs, 2**32)
        return cls(place, product, np.bincount(group, quantity[used]).astype(float))

    def like(self, other: "Totals") -> Floats:
        """The quantity for each of the other's places and products."""
        at = positions(_pairs(other.place, other.product), _pairs(self.place, self.product))
        return pick(self.quantity, at, 0.0)


def _pairs(place: Ints, product: Ints) -> Ints:
    return (product.astype(np.int64) << 32) + place


class Plan:
    """The answer to one scenario. Unless it is optimal, it has no cost and its tables no rows.

    Each table that planning/results.py declares is an attribute. `compiled`, `solution`, `flow` and
    `prices` speak of arcs, and are for planning/ alone.
    """

    flows: pd.DataFrame
    production: pd.DataFrame
    blending: pd.DataFrame
    deliveries: pd.DataFrame
    shadow_prices: pd.DataFrame
    whatif: "WhatIf | None" = None  # for a report that sets it against its base
    history: History | None = None  # for a diagnosis: what was last changed
    period: int | None = None  # in a slice of one period, its number
    whole_demands: Ints | slice = slice(None)  # for each of its demands, one of the whole plan's

    def __init__(
        self, compiled: Compiled, solution: Solution, decided: Decided | None = None
    ) -> None:
        self.compiled, self.solution, self.decided = compiled, solution, decided
        self.scenario: Scenario = compiled.scenario
        self.demands: Demands = compiled.demands
        self.status: str = solution.status.value
        self.is_optimal: bool = solution.status is Status.OPTIMAL
        if self.is_optimal and decided and decided.how != "proved":
            self.status = "feasible"
        self.engine: str = solution.engine
        self.iterations: int = solution.iterations
        self.solve_seconds: float = solution.seconds
        self.note: str = solution.note
        self.basis: Basis | None = solution.basis  # a start for the next solve
        self._tables: dict[str, pd.DataFrame] = {}
        self._forget_slices()
        # The exact prices of each slice's bounds, as they become known. Copies share them.
        self.slice_prices: dict[int | None, pd.DataFrame] = {}
        self.flow: Floats = self._flow_without_noise()
        self.measured: dict[Measure, float] = self._measured() if self.is_optimal else {}
        self.costs: dict[str, float] = self._checked_costs() if self.is_optimal else {}

    def __repr__(self) -> str:
        cost = "" if self.total_cost is None else f", total cost {self.total_cost:,.2f}"
        return f"<Plan: {self.status}{cost}>"

    if not TYPE_CHECKING:  # so that mypy still finds a misspelt attribute

        def __getattr__(self, name: str) -> pd.DataFrame:
            from mpcplanner.planning.results import RESULTS

            return self.table(name) if name in RESULTS else object.__getattribute__(self, name)

    def table(self, name: str) -> pd.DataFrame:
        from mpcplanner.planning.results import RESULTS  # its tables are made from plans

        if name not in self._tables:
            frame = RESULTS[name].build(self)
            self._tables[name] = frame if self.is_optimal else frame.iloc[:0]
        return self._tables[name]

    def columns_so_far(self, name: str) -> list[str]:
        """Empty for a table that has not been worked out yet. Asking does not work it out."""
        return list(self._tables.get(name, ()))

    def with_tables(self, **tables: pd.DataFrame | None) -> "Plan":
        """The same plan with these in place of its own. One that is None is worked out afresh."""
        plan = copy.copy(self)
        plan._tables = {name: t for name, t in (self._tables | tables).items() if t is not None}
        plan._forget_slices()
        return plan

    def after(self, history: History | None) -> "Plan":
        """The same plan, knowing what was changed to arrive at its scenario."""
        plan = self.with_tables()
        plan.history = history
        return plan

    def as_decided(self, decided: Decided | None) -> "Plan":
        """The same plan, for decisions that are known to have come about in this way."""
        return Plan(self.compiled, self.solution, decided)

    def for_scenario(self, scenario: Scenario) -> "Plan":
        """The same plan for a scenario that differs only in what has no bearing on it."""
        plan = copy.copy(self)
        plan.scenario, plan.compiled = scenario, replace(self.compiled, scenario=scenario)
        plan._forget_slices()
        return plan

    def in_period(self, period: int | None) -> "Plan":
        """One period, or with None all added up. A plan without periods is its own only slice."""
        from mpcplanner.planning.slices import PlanSlice

        if not self.period_names:
            return self
        if (found := self._slices.get(period)) is None:
            found = self._slices[period] = PlanSlice(self, period)
        return found

    @property
    def whole(self) -> "Plan":
        """The plan that this is a slice of, or else itself."""
        return self

    @property
    def period_names(self) -> list[str]:
        """Those of the whole plan."""
        return list(self.compiled.scenario["periods"]["period"])

    @property
    def period_name(self) -> str:
        """Blank unless this is a slice of one period."""
        return "" if self.period is None else self.compiled.periods[self.period].name

    @property
    def is_added_up(self) -> bool:
        return self.whole is not self and self.period is None

    def covers(self, periods: Ints) -> Flags | bool:
        """Whether it takes in each of these periods."""
        return self.period is None or periods == self.period

    def _forget_slices(self) -> None:
        # Held weakly, as a cycle of references would keep each superseded plan in memory.
        self._slices: WeakValueDictionary[int | None, Plan] = WeakValueDictionary()
        self._sliced_tables: dict[int | None, dict[str, pd.DataFrame]] = {}

    @property
    def identity(self) -> object:
        """The same for plans that differ at most in how exactly they are priced."""
        return self.compiled

    def totals(self, kind: Activity, measure: Measure | None = None) -> Totals:
        """The quantities of an activity, or what they come to in one kind of cost."""
        if kind not in self.compiled.activities:
            return Totals(np.arange(0), np.arange(0), np.zeros(0))
        entries, quantity = self.compiled.activities[kind], self.quantities(kind)
        amounts = quantity if measure is None else quantity * entries.rate(measure)
        return Totals.of(entries.place, entries.product, amounts)

    def quantities(self, kind: Activity) -> Floats:
        """For each entry of the activity."""
        return self.flow.take(self.compiled.activities[kind].arcs)

    @property
    def money(self) -> Money:
        """Writes amounts in the scenario's currency."""
        return money_of(self.scenario)

    @property
    def is_idle(self) -> bool:
        return not self.flow.any()

    @property
    def total_cost(self) -> float | None:
        return math.fsum(self.costs.values()) if self.is_optimal else None

    @property
    def bound(self) -> float | None:
        """After a search for decisions: no plan costs less."""
        total = self.whole.total_cost
        if self.decided is None or total is None or math.isinf(self.decided.bound):
            return None
        is_closed = total - self.decided.bound <= 1e-11 * sum(map(abs, self.whole.costs.values()))
        return total if is_closed else self.decided.bound

    @property
    def gap(self) -> float | None:
        """The most that other decisions could save."""
        return None if (bound := self.bound) is None else (self.whole.total_cost or 0.0) - bound

    @property
    def profit(self) -> float | None:
        """Where there is revenue."""
        return 0.0 - math.fsum(self.costs.values()) if REVENUE in self.measured else None

    @property
    def co2(self) -> float | None:
        """Where any is counted."""
        return self.measured.get(CO2)

    @cached_property
    def shortages(self) -> Floats:
        """For each of the demands."""
        return pick(self.flow, self.demands.shortage, 0.0)

    @property
    def service_level(self) -> float | None:
        """The part of all demand that is delivered."""
        demand = float(self.demands.quantity.sum())
        if not self.is_optimal:
            return None
        return 1.0 - float(self.shortages.sum()) / demand if demand else 1.0

    @cached_property
    def bounds(self) -> Bounds:
        return list_bounds(self.compiled, self.flow)

    @property
    def summary(self) -> dict[str, Any]:
        names = ("status", "total_cost", "costs", "engine", "iterations", "solve_seconds")
        summary = {name: getattr(self, name) for name in (*names, "service_level")}
        extras: dict[str, Any] = {
            "profit": self.profit,
            "co2": self.co2,
            "bound": self.bound,
            "gap": self.gap,
        }
        extras["prices"] = PRICES_HELD if self.decided and self.is_optimal else None
        extras["note"] = self.note or None
        return summary | {name: value for name, value in extras.items() if value is not None}

    @cached_property
    def prices(self) -> tuple[Floats, Floats]:
        """The engine's price of each node, and of each arc's and coupling row's binding bound."""
        programme, solution = self.compiled.programme, self.solution
        net = programme.network
        if not self.is_optimal:
            return np.zeros(net.nodes), np.zeros(net.arcs + net.rows)
        reduced = programme.reduced_costs(solution.node_price, solution.row_price)
        bound_price = np.concatenate([reduced, solution.row_price])
        noise = _NOISE * programme.units.cost * np.append(np.ones(net.arcs), net.row_scale)
        return solution.node_price, np.where(abs(bound_price) < noise, 0.0, bound_price)

    def _flow_without_noise(self) -> Floats:
        """On every arc. A large penalty would make money of the rounding noise."""
        programme = self.compiled.programme
        if not self.is_optimal:
            return np.zeros(programme.network.arcs)
        flow = self.solution.flow
        largest, demand = flow.max(initial=0.0), programme.demand
        smallest = demand.min(initial=np.inf, where=demand > 0)
        noise = min(_NOISE * programme.units.quantity + 1e-15 * largest, 1e-3 * smallest)
        flow = np.where(programme.upper - flow <= noise, programme.upper, flow)
        return np.where(flow - programme.lower <= noise, programme.lower, flow)

    def _measured(self) -> dict[Measure, float]:
        sums = {kind: 0.0 for kind in COSTS.values() if kind.always_reported}
        for kind, entries in self.compiled.activities.items():
            quantity = self.quantities(kind)
            for measure, rate in entries.rates.items():
                sums[measure] = sums.get(measure, 0.0) + float((quantity * rate).sum())
        return sums

    def _costs(self) -> dict[str, float]:
        sums = self.measured
        return {name: sums[kind] + 0.0 for name, kind in COSTS.items() if kind in sums}

    def _checked_costs(self) -> dict[str, float]:
        """By kind. They must add up to what was minimised, or some cost would go unreported."""
        costs = self._costs()
        terms = self.compiled.programme.cost * self.flow
        missing = float(terms.sum()) - math.fsum(costs.values())
        if abs(missing) > 1e-9 * (abs(terms).sum() + sum(map(abs, costs.values()))):
            raise EngineError(f"The plan's costs miss its objective by {missing:.6g}.")
        return costs
