"""The result tables. Plans, files, workbooks and the window all follow this one list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from mpcplanner.planning import distances, tables
from mpcplanner.planning.deciding import tables as openings
from mpcplanner.planning.explain import bottlenecks, emissions, margins, supply
from mpcplanner.planning.measures import COSTS
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.components import nearest_to_use, unused_components
from mpcplanner.scenario.recipes import share_ranges

# A rate is money for each unit, and a haul is a quantity times a distance.
Kind = Literal["plain", "quantity", "money", "rate", "share", "distance", "haul", "co2"]


@dataclass(frozen=True)
class ResultColumn:
    kind: Kind = "plain"  # gives its heading a unit, and its figures their decimals
    help: str = ""
    label: str = ""  # where its name will not do
    blank: str = ""  # is shown where it has no figure
    is_change: bool = False  # shown with its sign
    mean_by: str = ""  # over several periods it is a mean, weighted by this column
    adds_up: bool = True  # or else, unless it is a mean, it has no value over several periods


@dataclass(frozen=True)
class ResultTable:
    name: str  # of its file, its sheet and its attribute of a plan
    help: str
    build: Callable[[Plan], pd.DataFrame]
    columns: Mapping[str, ResultColumn] = field(default_factory=dict)  # beyond the common ones
    applies: Callable[[Plan], bool] = lambda plan: True
    is_written: bool = True  # or only shown in the window
    # Of its sheet for people. Excel tells no "Flows" from "flows", so one word needs another.
    sheet: str = ""
    is_rebuilt: bool = False  # a slice builds it afresh, and does not pick or add up its rows
    added_up: Callable[[Plan], pd.DataFrame] | None = None  # where sums and means will not do

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def column(self, name: str) -> ResultColumn:
        return self.columns.get(name) or common_column(name)


def common_column(name: str) -> ResultColumn:
    """What a column of this name is, unless its table says otherwise."""
    costs = {kind.column: _money(label=kind.label) for kind in COSTS.values()}
    return (costs | _COMMON).get(name, ResultColumn())


RESULTS: dict[str, ResultTable] = {}


def declare_table(table: ResultTable) -> None:
    RESULTS[table.name] = table


def tables_of(plan: Plan) -> list[ResultTable]:
    return [table for table in RESULTS.values() if table.applies(plan)]


def _money(help: str = "", label: str = "") -> ResultColumn:
    return ResultColumn("money", help, label)


def _rate(help: str = "", label: str = "", mean_by: str = "demand") -> ResultColumn:
    return ResultColumn("rate", help, label, mean_by=mean_by)


def _quantity(help: str = "", label: str = "", adds_up: bool = True) -> ResultColumn:
    return ResultColumn("quantity", help, label, adds_up=adds_up)


_COMMON = {
    "origin": ResultColumn(label="From"),
    "destination": ResultColumn(label="To"),
    "table": ResultColumn(label="Set in"),
    **dict.fromkeys(("quantity", "blended", "demand", "delivered", "shortage"), _quantity()),
    **dict.fromkeys(("limit", "used", "carried"), _quantity()),
    "share": ResultColumn("share", mean_by="blended"),
    "service_level": ResultColumn(
        "share", "The part of the demand that is delivered.", mean_by="demand"
    ),
    "co2": ResultColumn("co2", "In the unit that the inputs use for it.", "CO2"),
    "distance_km": ResultColumn("distance", label="Distance", blank="unknown", mean_by="quantity"),
    "quantity_km": ResultColumn("haul", "Quantity times distance.", "Haulage", "unknown"),
    "average_km": ResultColumn(
        "distance", "Of one leg, weighted by quantity.", "Average haul", "unknown"
    ),
    "unmeasured": _quantity(
        "Carried on routes that have no distance and no coordinates. It is in no haul.",
        "Distance unknown",
    ),
    "cost": _money(),
    **dict.fromkeys(("fixed_cost", "total_cost", "profit"), _money()),
    "abatement_cost": _money(
        "For each unit of CO2 less, since the row before.", "Cost per CO2 cut"
    ),
    "total": _money(),
    "per_unit": _rate(
        "The average spent on a delivered unit. One more may cost more or less.",
        "Average cost",
        "delivered",
    ),
    "marginal_cost": _rate("What one more unit of this demand would add to the total cost."),
    "price": _rate(
        "The change in total cost for each unit that the limit rises. Raising and lowering it may "
        "differ: the bottlenecks give both.",
        "Cost if it rises",
    ),
    "price_up": _rate(
        "The change in total cost for one unit more. Infinite leaves no plan.", "One more costs"
    ),
    "price_down": _rate(
        "What the last unit adds to total cost. One unit less takes that off.", "One less saves"
    ),
    "range_up": _quantity("For how many more units that price holds.", "Valid for more", False),
    "range_down": _quantity("For how many fewer units that price holds.", "Valid for less", False),
    "saving": _rate("What easing it by one unit saves.", "Easing saves"),
    "saving_for": _quantity("For how many units that saving holds.", "Saves for"),
    "loss": _rate(
        "What tightening it by one unit costs. Infinite leaves no plan.", "Tightening costs"
    ),
    "loss_for": _quantity("For how many units that loss holds.", "Costs for"),
}

for _table in (
    ResultTable(
        "flows",
        "What moves on each route.",
        lambda plan: distances.with_distances(plan, tables.flows(plan)),
        {"cost": _money("", "Freight")},
        sheet="Shipments",
    ),
    ResultTable("production", "What each site makes.", tables.production, sheet="Made"),
    ResultTable("blending", "What each site blends.", tables.blending, sheet="Blended"),
    ResultTable(
        "blend_components", "How much of each component goes into each blend.", tables.components
    ),
    ResultTable(
        "blend_qualities",
        "The qualities that each blend reaches, beside its specifications.",
        tables.blend_qualities,
        applies=lambda plan: len(plan.scenario["qualities"]) > 0,
        added_up=tables.mean_qualities,
    ),
    ResultTable(
        "unused_components",
        "The components that a blend leaves out, and the price at which each would come in.",
        unused_components,
        {
            "price_here": ResultColumn(
                "rate", "What one more unit of it costs at this site.", adds_up=False
            ),
            "entry_price": ResultColumn(
                "rate",
                "At or below this price at this site, the blend would use it.",
                "Used at",
                adds_up=False,
            ),
            "cut": ResultColumn(
                "rate", "How much cheaper it would have to be.", "Too dear by", adds_up=False
            ),
        },
        applies=lambda plan: share_ranges(plan.scenario["recipes"]).is_open.any().item(),
        added_up=nearest_to_use,
    ),
    ResultTable(
        "stock",
        "What each site has in stock at the end of each period.",
        tables.stock,
        {
            "average": _quantity("The mean of the stock at the end of each period."),
            "peak": _quantity("The most at the end of any period."),
            "closing": _quantity("At the end of the last period."),
        },
        applies=lambda plan: len(plan.whole.scenario["storage"]) > 0,
        added_up=tables.stock_over_all,
        sheet="Stock held",
    ),
    ResultTable(
        "decisions",
        "What is open and what is shut, and the fixed costs that are paid.",
        openings.decisions,
        {
            "fixed_cost": ResultColumn("money", "Paid over the whole plan."),
            "reversal": ResultColumn("money", "What reversing it alone would cost.", "If reversed"),
        },
        applies=openings.has_openings,
        sheet="Open and shut",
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
        {"price_up": _rate(_COMMON["marginal_cost"].help, "Marginal cost")},
        sheet="Demand served",
    ),
    ResultTable(
        "cost_to_serve",
        "What each delivery costs, from factory to consumer.",
        supply.cost_to_serve,
        {
            "shortage": _money(label=COSTS["shortage"].label),
            "total": _money("All its costs, less any revenue."),
            "revenue": _money("Negative, as it comes off the costs.", "Less revenue"),
        },
    ),
    ResultTable(
        "margins",
        "What each delivery earns over its cost, and which markets are not worth serving.",
        margins.margins,
        {
            "unserved": _quantity(),
            "cost": _money("The cost to serve, with any shortage penalty."),
            "margin": _money("Revenue less cost. It adds up to the profit."),
            "margin_per_unit": _rate("Selling price less average cost.", "Unit margin"),
            "selling_price": _rate(),
            "break_even_price": _rate(
                "The selling price from which more of it would pay, with all other deliveries "
                "kept. Infinite where no more can be had.",
                "Would pay from",
            ),
        },
        applies=lambda plan: plan.profit is not None,
        sheet="Margin by market",
        added_up=margins.margins_over_all,
    ),
    ResultTable(
        "emissions",
        "The CO2 of all that is made, blended and carried, the most first.",
        emissions.emissions,
        applies=lambda plan: plan.co2 is not None,
        sheet="CO2 by source",
    ),
    ResultTable(
        "bottlenecks",
        "The capacities and minimums that cost money, the dearest first.",
        bottlenecks.as_priced,
        is_rebuilt=True,
        sheet="What holds it back",
    ),
    ResultTable(
        "shadow_prices",
        "Every capacity, minimum and maximum, its use and its price.",
        tables.shadow_prices,
        is_rebuilt=True,
    ),
    ResultTable(
        "demand_by_distance",
        "All demand, by the length of the last leg that brought it.",
        distances.demand_by_distance,
        {
            "band": ResultColumn(label="Last leg"),
            "up_to_km": ResultColumn("distance", label="Up to"),
            "share_within": ResultColumn("share", "Delivered from no further than this."),
        },
        is_rebuilt=True,
    ),
):
    declare_table(_table)
