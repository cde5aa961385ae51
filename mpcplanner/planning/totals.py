"""Totals by region, site, mode, product and period: a fact table, and its regrouping.

Every cost stands at the site where it arises, so any grouping adds up to the plan's. A shipment is
`sent` at its origin, which bears its handling. It is `received` at its destination, which bears the
rest, and both count in the period when it leaves.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Ints, Texts, pick
from mpcplanner.memo import by_identity
from mpcplanner.planning.distances import KILOMETRES, DistanceScale
from mpcplanner.planning.measures import CO2, COSTS, HANDLING_COST, REVENUE, Measure
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented, presented
from mpcplanner.planning.results import ResultColumn, common_column
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, STORAGE, TRANSPORT
from mpcplanner.scenario.freight import distances
from mpcplanner.scenario.names import route_ends

DIMENSIONS = {
    "region": "Region",
    "mode": "Mode",
    "product": "Product",
    "site": "Site",
    "period": "Period",
}
NONE = "(none)"
_COUNTED_AS = {PRODUCTION: "made", BLENDING: "blended", STORAGE: "stock"}
_QUANTITIES = ("demand", "delivered", "shortage", "made", "blended", "sent", "received", "stock")
_KEY = ["site", "mode", "product", "period"]


def figure_column(name: str) -> ResultColumn:
    if name in _QUANTITIES:
        return ResultColumn("quantity")
    if name in ("quantity_km", "average_km"):
        return replace(common_column(name), blank="")  # `unmeasured` tells what is unknown
    own = {_column_of(kind): ResultColumn("money", label=kind.label) for kind in COSTS.values()} | {
        "average_stock": ResultColumn("quantity", "The mean of the stocks at each period's end."),
        "cost": ResultColumn("money", "All that is spent here, with any penalties.", "All costs"),
    }
    return own.get(name) or common_column(name)


@by_identity
def facts(plan: Plan) -> pd.DataFrame:
    """A row for each site, mode, product and period where anything happens."""
    if plan.period is not None:
        every = facts(plan.whole)
        return every[every["period"] == plan.period_name].drop(columns="period")
    scenario, modes = plan.scenario, pd.factorize(plan.scenario["routes"]["mode"])
    parts = pd.concat(map(pd.DataFrame, _parts(plan, modes[0])), ignore_index=True)
    sums = parts.groupby(_KEY).sum()
    if (revenue := _column_of(REVENUE)) in sums:
        sums[revenue] = 0.0 - sums[revenue]
    costs = [c for k in COSTS.values() if k is not REVENUE and (c := _column_of(k)) in sums]
    sums["cost"] = sums[costs].sum(axis=1)
    order = [*_QUANTITIES, "quantity_km", "unmeasured", revenue, "cost", *costs, CO2.column]
    sums = sums[[name for name in order if name in sums and sums[name].any()]]
    site, mode, product, period = (sums.index.get_level_values(k).to_numpy() for k in _KEY)
    names = {
        "region": pick(scenario["sites"]["region"], site, ""),
        "site": pick(scenario["sites"]["site"], site, ""),
        "mode": pick(modes[1], mode, ""),
        "product": pick(scenario["products"]["product"], product, ""),
    }
    if len(periods := _periods(plan)):
        names["period"] = pick(periods, period, "")
    return pd.DataFrame(names, dtype=object).join(sums.reset_index(drop=True))


def dimensions_of(plan: Plan) -> list[str]:
    frame = facts(plan)
    return [name for name in DIMENSIONS if name in frame and (frame[name] != "").any()]


def regrouped(plan: Plan, by: Sequence[str]) -> pd.DataFrame:
    """Periods come in order of time, and names in that of the alphabet. A figure of 0 is NaN."""
    frame, periods = facts(plan), _periods(plan)
    figures = frame.select_dtypes("number")
    keys = [_ordered(frame[name], periods if name == "period" else ()) for name in by]
    sums = figures.groupby(keys, observed=True).sum() if by else figures.sum().to_frame().T
    if "quantity_km" in sums:
        measured = sums["received"] - sums.get("unmeasured", 0.0)
        average = sums["quantity_km"] / measured.where(sums["quantity_km"] > 0)
        sums.insert(sums.columns.get_loc("quantity_km") + 1, "average_km", average)
    if "stock" in sums and "period" not in by and len(periods):
        sums["stock"] /= len(periods)
        sums = sums.rename(columns={"stock": "average_stock"})
    sums = sums.where(sums != 0).reset_index(drop=not by)
    return sums.astype(dict.fromkeys(by, object))


def totals_table(
    plan: Plan, by: Sequence[str], scale: DistanceScale = KILOMETRES, with_total: bool = False
) -> Presented:
    frame = regrouped(plan, by)
    if with_total:
        total = regrouped(plan, ()).assign(**dict.fromkeys(by, "") | {by[0]: "Total"})
        frame = pd.concat([frame, total.reindex(columns=frame.columns)], ignore_index=True)
    return presented(plan.scenario, frame, figure_column, scale)


def cross_table(
    plan: Plan, by: Sequence[str], across: str, figure: str, scale: DistanceScale = KILOMETRES
) -> Presented:
    """One figure, with a column for each name of one more dimension, and a last for them all."""
    cells = totals_table(plan, [*by, across], scale)
    whole = totals_table(plan, by, scale)
    inner, outer = (_as_named_in(table, figure) for table in (cells, whole))
    filled = cells.frame[cells.frame[inner].notna()]
    periods = _periods(plan)
    tops = list(periods if across == "period" else _ordered(filled[across], ()).cat.categories)
    tops += [name for name in dict.fromkeys(filled[across]) if name not in tops]
    rows = whole.frame[whole.frame[outer].notna()].set_index(list(by))
    wide = filled.pivot(index=list(by), columns=across, values=inner).reindex(rows.index)
    # Keyed by position, as a user's name could be that of another column.
    columns = {f"across {n}": top for n, top in enumerate(tops)}
    wide = wide.reindex(columns=tops).set_axis(list(columns), axis=1).assign(all=rows[outer])
    heading = cells.headings[inner]
    headings = {name: whole.headings[name] for name in [*by, "unit"] if name in whole.headings}
    if "unit" in headings:
        wide.insert(0, "unit", rows["unit"])
    headings |= {column: replace(heading, text=top) for column, top in columns.items()}
    headings["all"] = replace(heading, text=whole.headings[outer].text)
    return Presented(wide.reset_index(), headings)


def _periods(plan: Plan) -> Texts:
    """None at all in a slice of one period."""
    return np.array(plan.period_names if plan.period is None else [], dtype=object)


def _as_named_in(table: Presented, figure: str) -> str:
    stock = ("stock", "average_stock")
    return next(name for name in (stock if figure in stock else [figure]) if name in table.frame)


def _ordered(names: pd.Series, order: Collection[str]) -> pd.Series:
    rest = sorted(set(names) - {*order, "", NONE}, key=str.casefold)
    known = [*order, *rest]
    known += [NONE] * (NONE not in known and bool(names.isin(["", NONE]).any()))
    return names.replace("", NONE).astype(pd.CategoricalDtype(pd.Index(known, dtype=object)))


def _column_of(measure: Measure) -> str:
    return measure.name if measure in (REVENUE, CO2) else f"{measure.name}_cost"


def _parts(plan: Plan, mode_of_route: Ints) -> Iterator[dict[str, Any]]:
    """Columns of keys, as rows of their tables or -1, and of figures."""
    demands, (origin, destination) = plan.demands, route_ends(plan.scenario)
    yield {
        **dict(zip(_KEY, (demands.site, -1, demands.product, demands.period), strict=True)),
        "demand": demands.quantity,
        "delivered": demands.quantity - plan.shortages,
        "shortage": plan.shortages,
    }
    for kind, entries in plan.compiled.activities.items():
        used = np.flatnonzero(quantities := plan.quantities(kind))
        place, amount = entries.place[used], quantities[used]
        figures = {_column_of(m): amount * rate[used] for m, rate in entries.rates.items()}
        keys = {"site": place, "mode": -1}
        keys |= {"product": entries.product[used], "period": entries.period[used]}
        if kind.places == "routes":
            keys |= {"site": destination[place], "mode": mode_of_route[place]}
        if kind is TRANSPORT:
            handling = {c: figures.pop(c) for c in [_column_of(HANDLING_COST)] if c in figures}
            yield keys | {"site": origin[place], "sent": amount} | handling
            km = distances(plan.scenario)[place]
            figures |= {"received": amount, "quantity_km": amount * km}
            figures["unmeasured"] = amount * np.isnan(km)
        elif kind in _COUNTED_AS:
            figures[_COUNTED_AS[kind]] = amount
        if figures:
            yield keys | figures
