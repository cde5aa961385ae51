"""The result tables that are read straight off a plan."""

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, pick, tidy
from mpcplanner.planning.measures import (
    BLENDING_COST,
    FREIGHT,
    HANDLING_COST,
    PRODUCTION_COST,
    TAX,
    Measure,
)
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import BLENDING, COMPONENTS, PRODUCTION, TRANSPORT, Activity
from mpcplanner.scenario.names import names_of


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
    return pd.DataFrame(columns)


def flows(plan: Plan) -> pd.DataFrame:
    moves, routes = plan.compiled.activities[TRANSPORT], plan.scenario["routes"]
    used = np.flatnonzero(plan.quantities(TRANSPORT))
    used = used[np.argsort(moves.place[used], kind="stable")]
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
    return pd.DataFrame(
        {
            "site": plan.scenario["sites"]["site"][entries.place[used]],
            "blend": products[blend],
            "blended": blended,
            "component": products[entries.product[used]],
            "share": tidy(quantity / blended, 14),
            "quantity": quantity,
        }
    )


def demand_table(plan: Plan, **columns: Floats) -> pd.DataFrame:
    """A row for each of the plan's demands."""
    site, product = plan.scenario["sites"]["site"], plan.scenario["products"]["product"]
    names = {"site": site[plan.demands.site], "product": product[plan.demands.product]}
    return pd.DataFrame(names | columns)


def deliveries(plan: Plan) -> pd.DataFrame:
    demands = plan.demands
    penalty = pick(plan.compiled.programme.cost, demands.shortage, np.inf)
    return demand_table(
        plan,
        demand=demands.quantity,
        delivered=demands.quantity - plan.shortages,
        shortage=plan.shortages,
        marginal_cost=np.minimum(plan.prices[0][demands.node], penalty) + 0.0,
    )


def shadow_prices(plan: Plan) -> pd.DataFrame:
    bounds, coupling = plan.bounds, plan.compiled.programme.network.coupling
    targets, is_minimum, price = bounds.targets, bounds.is_minimum, plan.prices[1]
    level = np.concatenate([plan.flow, coupling @ plan.flow])[targets.indices]
    # Where one figure bounds each of several products, the nearest to it is reported.
    bound = np.repeat(np.arange(len(is_minimum)), np.diff(targets.indptr))
    sign = np.where(is_minimum, -1.0, 1.0)
    nearest = np.full(len(sign), -np.inf)
    np.maximum.at(nearest, bound, level * sign[bound])
    return pd.DataFrame(
        {
            "table": bounds.table,
            "place": bounds.place,
            "product": bounds.product,
            "bound": bounds.column,
            "limit": bounds.value,
            "used": np.where(np.isinf(nearest), 0.0, nearest * sign) + 0.0,
            "price": np.where(is_minimum, targets @ price.clip(min=0), targets @ price.clip(max=0)),
        }
    )
