"""A solution in the planner's terms: costs by kind, and the result tables."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, filled
from mpcplanner.engine.solution import Solution, Status
from mpcplanner.planning.activities import Activity, demand_penalties
from mpcplanner.planning.compiled import Compiled
from mpcplanner.planning.figures import figures_of
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario

COST_KINDS = ("production", "blending", "handling", "transport", "tax", "shortage")
RESULT_TABLES = ("flows", "production", "blending", "deliveries", "shadow_prices")
_NOISE = 1e-9


class Plan:
    """The answer to one scenario. Unless it is optimal, it has no cost and its tables no rows."""

    def __init__(self, compiled: Compiled, solution: Solution) -> None:
        self.compiled, self.solution = compiled, solution
        self.scenario: Scenario = compiled.scenario
        self.status: str = solution.status.value
        self.is_optimal: bool = solution.status is Status.OPTIMAL
        self.engine: str = solution.engine
        self.iterations: int = solution.iterations
        self.solve_seconds: float = solution.seconds
        self.note: str = solution.note

    def __repr__(self) -> str:
        cost = "" if self.total_cost is None else f", total cost {self.total_cost:,.2f}"
        return f"<Plan: {self.status}{cost}>"

    @cached_property
    def flow(self) -> Floats:
        """On every arc. Rounding noise is removed, as a large penalty would make money of it."""
        programme = self.compiled.programme
        if not self.is_optimal:
            return np.zeros(programme.network.arcs)
        flow = self.solution.flow
        largest, demand = flow.max(initial=0.0), programme.demand
        smallest = demand.min(initial=np.inf, where=demand > 0)
        noise = min(_NOISE * min(1.0, largest) + 1e-15 * largest, 1e-3 * smallest)
        flow = np.where(programme.upper - flow <= noise, programme.upper, flow)
        return np.where(flow - programme.lower <= noise, programme.lower, flow)

    def quantities(self, block: str) -> Floats:
        """The flow of each entry of one block of the activities."""
        return self.flow[self.compiled.spans[block]]

    @cached_property
    def prices(self) -> tuple[Floats, Floats]:
        """The engine's price of each node, and of each arc's and coupling row's binding bound."""
        programme, solution = self.compiled.programme, self.solution
        net = programme.network
        if not self.is_optimal:
            return np.zeros(net.nodes), np.zeros(net.arcs + net.rows)
        reduced = programme.reduced_costs(solution.node_price, solution.row_price)
        bound_price = np.concatenate([reduced, solution.row_price])
        return solution.node_price, np.where(abs(bound_price) < _NOISE, 0.0, bound_price)

    @cached_property
    def costs(self) -> dict[str, float]:
        if not self.is_optimal:
            return {}
        activities = self.compiled.activities
        moves = activities.transport
        rates = {
            "production": ("production", activities.production.cost),
            "blending": ("blending", activities.blending.cost),
            "handling": ("transport", moves.handling),
            "transport": ("transport", moves.freight),
            "tax": ("transport", moves.tax),
            "shortage": ("shortage", activities.shortage.cost),
        }
        return {k: float((self.quantities(b) * rate).sum()) + 0.0 for k, (b, rate) in rates.items()}

    @property
    def total_cost(self) -> float | None:
        return math.fsum(self.costs.values()) if self.is_optimal else None

    @cached_property
    def shortages(self) -> Floats:
        """For each row of demand."""
        short = np.zeros(len(self.scenario["demand"]))
        short[self.compiled.activities.shortage.row] = self.quantities("shortage")
        return short

    @property
    def service_level(self) -> float | None:
        """The part of all demand that is delivered."""
        demand = float(self.scenario["demand"]["quantity"].sum())
        if not self.is_optimal:
            return None
        return 1.0 - float(self.shortages.sum()) / demand if demand else 1.0

    @property
    def summary(self) -> dict[str, Any]:
        names = ("status", "total_cost", "costs", "engine", "iterations", "solve_seconds")
        note = {"note": self.note} if self.note else {}
        return {name: getattr(self, name) for name in (*names, "service_level")} | note

    @cached_property
    def flows(self) -> pd.DataFrame:
        moves, routes = self.compiled.activities.transport, self.scenario["routes"]
        quantity = self.quantities("transport")
        used = np.flatnonzero(quantity)
        used = used[np.argsort(moves.place[used], kind="stable")]
        route, quantity = moves.place[used], quantity[used]
        return self._table(
            route=names_of(routes)[route],
            origin=routes["origin"][route],
            destination=routes["destination"][route],
            product=self.scenario["products"]["product"][moves.product[used]],
            quantity=quantity,
            cost=quantity * moves.freight[used],
            tax=quantity * moves.tax[used],
            handling=quantity * moves.handling[used],
            mode=routes["mode"][route],
        )

    @cached_property
    def production(self) -> pd.DataFrame:
        return self._made("production", "product", self.compiled.activities.production)

    @cached_property
    def blending(self) -> pd.DataFrame:
        return self._made("blending", "blend", self.compiled.activities.blending)

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        demand = self.scenario["demand"]
        price = self.prices[0][self.compiled.demand_nodes]
        return self._table(
            site=demand["site"],
            product=demand["product"],
            demand=demand["quantity"],
            delivered=demand["quantity"] - self.shortages,
            shortage=self.shortages,
            marginal_cost=np.minimum(price, filled(demand_penalties(self.scenario), np.inf)) + 0.0,
        )

    @cached_property
    def shadow_prices(self) -> pd.DataFrame:
        figures, network = figures_of(self.compiled), self.compiled.programme.network
        targets, is_minimum = figures.targets, figures.is_minimum
        level = np.concatenate([self.flow, network.coupling @ self.flow])[targets.indices]
        # Where one figure bounds each of several products, the nearest to it is reported.
        figure = np.repeat(np.arange(len(is_minimum)), np.diff(targets.indptr))
        sign = np.where(is_minimum, -1.0, 1.0)
        nearest = np.full(len(sign), -np.inf)
        np.maximum.at(nearest, figure, level * sign[figure])
        price = self.prices[1]
        return self._table(
            table=figures.table,
            place=figures.place,
            product=figures.product,
            bound=figures.bound,
            limit=figures.value,
            used=np.where(np.isinf(nearest), 0.0, nearest * sign) + 0.0,
            price=np.where(is_minimum, targets @ price.clip(min=0), targets @ price.clip(max=0)),
        )

    def _made(self, name: str, column: str, activity: Activity) -> pd.DataFrame:
        table, quantity = self.scenario[name], self.quantities(name)
        columns = {"site": table["site"], column: table[column]}
        return self._table(**columns, quantity=quantity, cost=quantity * activity.cost + 0.0)

    def _table(self, **columns: np.ndarray) -> pd.DataFrame:
        frame = pd.DataFrame(columns)
        return frame if self.is_optimal else frame.iloc[:0]
