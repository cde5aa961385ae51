"""The result tables. Plans, files, workbooks and the window all follow this one list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from mpcplanner.planning import tables
from mpcplanner.planning.explain import bottlenecks, supply
from mpcplanner.planning.measures import COSTS
from mpcplanner.planning.plan import Plan


@dataclass(frozen=True)
class ResultColumn:
    kind: Literal["plain", "money", "share"] = "plain"
    help: str = ""
    label: str = ""  # where its name will not do


@dataclass(frozen=True)
class ResultTable:
    name: str  # of its file, its sheet and its attribute of a plan
    help: str
    build: Callable[[Plan], pd.DataFrame]
    columns: Mapping[str, ResultColumn] = field(default_factory=dict)  # beyond the common ones
    applies: Callable[[Plan], bool] = lambda plan: True
    is_written: bool = True  # or only shown in the window

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def column(self, name: str) -> ResultColumn:
        costs = {kind.column: _money(label=kind.label) for kind in COSTS.values()}
        return (costs | _COMMON | dict(self.columns)).get(name, ResultColumn())


RESULTS: dict[str, ResultTable] = {}


def declare_table(table: ResultTable) -> None:
    RESULTS[table.name] = table


def tables_of(plan: Plan) -> list[ResultTable]:
    return [table for table in RESULTS.values() if table.applies(plan)]


def _money(help: str = "", label: str = "") -> ResultColumn:
    return ResultColumn("money", help, label)


_COMMON = {
    "origin": ResultColumn(label="From"),
    "destination": ResultColumn(label="To"),
    "shortage": ResultColumn(),
    "share": ResultColumn("share"),
    "co2": ResultColumn(label="CO2"),
    "cost": _money(),
    "total": _money(),
    "per_unit": _money("The average spent on a delivered unit. One more may cost more or less."),
    "marginal_cost": _money("What one more unit of this demand would add to the total cost."),
    "price": _money(
        "The change in total cost for each unit that the limit rises. Raising and lowering it may "
        "differ: the bottlenecks give both."
    ),
    "price_up": _money("The change in total cost for one unit more. Infinite leaves no plan."),
    "price_down": _money("What the last unit adds to total cost. One unit less takes that off."),
    "range_up": ResultColumn(help="For how many more units that price holds."),
    "range_down": ResultColumn(help="For how many fewer units that price holds."),
    "saving": _money("What easing it by one unit saves."),
    "saving_for": ResultColumn(help="For how many units that saving holds."),
    "loss": _money("What tightening it by one unit costs. Infinite leaves no plan."),
    "loss_for": ResultColumn(help="For how many units that loss holds."),
}

for _table in (
    ResultTable(
        "flows", "What moves on each route.", tables.flows, {"cost": _money("", "Freight")}
    ),
    ResultTable("production", "What each site makes.", tables.production),
    ResultTable("blending", "What each site blends.", tables.blending),
    ResultTable(
        "blend_components", "How much of each component goes into each blend.", tables.components
    ),
    ResultTable(
        "blend_qualities",
        "The qualities that each blend reaches, beside its specifications.",
        tables.blend_qualities,
        applies=lambda plan: len(plan.scenario["qualities"]) > 0,
    ),
    ResultTable(
        "stock",
        "What each site has in stock at the end of each period.",
        tables.stock,
        applies=lambda plan: len(plan.scenario["storage"]) > 0,
    ),
    ResultTable(
        "blend_customers",
        "Whom each blending point serves.",
        supply.blend_customers,
        is_written=False,
    ),
    ResultTable(
        "deliveries",
        "What each site needs and gets, and what one more unit would cost.",
        tables.deliveries,
        {
            "price_up": _money(_COMMON["marginal_cost"].help, "Marginal cost"),
            "price_down": _money(_COMMON["price_down"].help, "One less saves"),
        },
    ),
    ResultTable(
        "cost_to_serve",
        "What each delivery costs, from factory to consumer.",
        supply.cost_to_serve,
        {"shortage": _money(label=COSTS["shortage"].label)},
    ),
    ResultTable(
        "bottlenecks",
        "The capacities and minimums that cost money, the dearest first.",
        bottlenecks.as_priced,
    ),
    ResultTable(
        "shadow_prices",
        "Every capacity, minimum and maximum, its use and its price.",
        tables.shadow_prices,
    ),
):
    declare_table(_table)
