"""The result tables that are read straight off a plan."""

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, matching, pick, tidy
from mpcplanner.planning.measures import (
    BLENDING_COST,
    FREIGHT,
    HANDLING_COST,
    PRODUCTION_COST,
    STORAGE_COST,
    TAX,
    Measure,
)
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import (
    BLENDING,
    COMPONENTS,
    PRODUCTION,
    STORAGE,
    TRANSPORT,
    Activity,
)
from mpcplanner.scenario.names import locate, names_of, referred_rows
from mpcplanner.scenario.qualities import qualities_of


def with_periods(plan: Plan, frame: pd.DataFrame, period: Ints) -> pd.DataFrame:
    """With a last column for the period, if the plan has any. -1 gives a blank."""
    names = plan.scenario["periods"]["period"]
    return frame.assign(period=pick(names, period, "")) if len(names) else frame


def activity_table(
    plan: Plan, kind: Activity, cost: Measure, chosen: Ints | slice = slice(None)
) -> pd.DataFrame:
    """Place, product, quantity and `cost`, then a column for each other rate that it has."""
    entries, quantity = plan.compiled.activities[kind], plan.quantities(kind)[chosen]
    columns = {
        plan.scenario[kind.places].schema.key[0]: names_of(plan.scenario[kind.places])[
            entries.place[chosen]
        ],
        "product": plan.scenario["products"]["product"][entries.product[chosen]],
        "quantity": quantity,
    }
    for measure in dict.fromkeys([cost, *entries.rates]):
        name = "cost" if measure is cost else measure.column
        columns[name] = quantity * entries.rate(measure)[chosen] + 0.0
    return with_periods(plan, pd.DataFrame(columns), entries.period[chosen])


def flows(plan: Plan) -> pd.DataFrame:
    moves, routes = plan.compiled.activities[TRANSPORT], plan.scenario["routes"]
    used = np.flatnonzero(plan.quantities(TRANSPORT))
    used = used[np.lexsort((moves.place[used], moves.period[used]))]
    frame, route = activity_table(plan, TRANSPORT, FREIGHT, used), moves.place[used]
    frame = frame.assign(
        **{name: routes[name][route] for name in ("origin", "destination", "mode")}
    )
    first = ["route", "origin", "destination", "product", "quantity", "cost"]
    first += [TAX.column, HANDLING_COST.column, "mode"]
    return frame[[*first, *frame.columns.drop(first)]]


def production(plan: Plan) -> pd.DataFrame:
    return activity_table(plan, PRODUCTION, PRODUCTION_COST)


def blending(plan: Plan) -> pd.DataFrame:
    return activity_table(plan, BLENDING, BLENDING_COST).rename(columns={"product": "blend"})


def components(plan: Plan) -> pd.DataFrame:
    """Wherever any of the blend is made."""
    entries, blends = (plan.compiled.activities[kind] for kind in (COMPONENTS, BLENDING))
    used = np.flatnonzero(plan.flow[entries.feeds] > 0)
    blended, quantity = plan.flow[entries.feeds[used]], plan.flow[entries.arcs[used]]
    blend = blends.product[np.searchsorted(blends.arcs, entries.feeds[used])]
    products = plan.scenario["products"]["product"]
    frame = pd.DataFrame(
        {
            "site": plan.scenario["sites"]["site"][entries.place[used]],
            "blend": products[blend],
            "blended": blended,
            "component": products[entries.product[used]],
            "share": tidy(quantity / blended, 14),
            "quantity": quantity,
        }
    )
    return with_periods(plan, frame, entries.period[used])


def blend_qualities(plan: Plan) -> pd.DataFrame:
    """Each quality that is known for all of a blend's components, wherever any is made."""
    parts, blends = (plan.compiled.activities[kind] for kind in (COMPONENTS, BLENDING))
    sites, products = plan.scenario["sites"]["site"], plan.scenario["products"]["product"]
    frames = []
    for period in plan.compiled.periods:
        known, specs = qualities_of(period.scenario), period.scenario["specs"]
        made = np.flatnonzero((blends.period == period.number) & (plan.flow[blends.arcs] > 0))
        entry, part = matching(blends.arcs[made], parts.feeds)
        share = plan.flow[parts.arcs[part]] / plan.flow[parts.feeds[part]]
        value = np.zeros((len(made), len(known.names)))
        np.add.at(value, entry, share[:, None] * known.values[parts.product[part]])
        entry, quality = np.nonzero(~np.isnan(value))
        spec = np.full(known.values.shape, -1)
        cells = (
            referred_rows(period.scenario, "specs", "blend"),
            locate(specs["quality"], known.names),
        )
        spec[cells] = np.arange(len(specs))
        blend = blends.product[made[entry]]
        columns = {"site": sites[blends.place[made[entry]]], "blend": products[blend]}
        columns |= {"quality": known.names[quality], "value": tidy(value[entry, quality], 13)}
        columns |= {c: pick(specs[c], spec[blend, quality], np.nan) for c in ("minimum", "maximum")}
        frames.append(with_periods(plan, pd.DataFrame(columns), blends.period[made[entry]]))
    return pd.concat(frames, ignore_index=True)


def stock(plan: Plan) -> pd.DataFrame:
    """At the end of each period."""
    is_kept = STORAGE in plan.compiled.activities
    frame = activity_table(plan, STORAGE, STORAGE_COST) if is_kept else pd.DataFrame()
    return frame.reindex(columns=["site", "product", "period", "quantity", "cost"], fill_value="")


def stock_over_all(plan: Plan) -> pd.DataFrame:
    """Stock does not add up over the periods, as its cost does."""
    frame, names = plan.table("stock"), plan.period_names
    frame = frame.assign(closing=frame["quantity"].where(frame["period"] == names[-1], 0.0))
    summed = frame.groupby(["site", "product"], sort=False, as_index=False).agg(
        average=("quantity", "sum"),
        peak=("quantity", "max"),
        closing=("closing", "sum"),
        cost=("cost", "sum"),
    )
    return summed.assign(average=summed["average"] / len(names))


def mean_qualities(plan: Plan) -> pd.DataFrame:
    """Of all that is blended over the periods, within the widest specification of any."""
    made = plan.blending[["site", "blend", "period", "quantity"]]
    frame = plan.table("blend_qualities").merge(made)
    frame["value"] *= frame["quantity"]
    summed = frame.groupby(["site", "blend", "quality"], sort=False, as_index=False).agg(
        {"value": "sum", "minimum": "min", "maximum": "max", "quantity": "sum"}
    )
    return summed.assign(value=summed["value"] / summed["quantity"]).drop(columns="quantity")


def demand_table(plan: Plan, **columns: Floats) -> pd.DataFrame:
    """A row for each of the plan's demands."""
    site, product = plan.scenario["sites"]["site"], plan.scenario["products"]["product"]
    names = {"site": site[plan.demands.site], "product": product[plan.demands.product]}
    return pd.DataFrame(names | columns)


def deliveries(plan: Plan) -> pd.DataFrame:
    demands = plan.demands
    penalty = pick(plan.compiled.programme.cost, demands.shortage, np.inf)
    frame = demand_table(
        plan,
        demand=demands.quantity,
        delivered=demands.quantity - plan.shortages,
        shortage=plan.shortages,
        marginal_cost=np.minimum(plan.prices[0][demands.node], penalty) + 0.0,
    )
    return with_periods(plan, frame, demands.period)


def shadow_prices(plan: Plan) -> pd.DataFrame:
    bounds, price = plan.bounds, plan.prices[1]
    floors, ceilings = bounds.targets @ price.clip(min=0), bounds.targets @ price.clip(max=0)
    columns: dict[str, np.ndarray] = {
        "table": bounds.table,
        "place": bounds.place,
        "product": bounds.product,
    }
    columns |= {"bound": bounds.column, "limit": bounds.value, "used": bounds.used}
    frame = pd.DataFrame(columns | {"price": np.where(bounds.is_minimum, floors, ceilings)})
    return with_periods(plan, frame, bounds.period)
