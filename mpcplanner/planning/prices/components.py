"""The price at which a blend would take in a component that it leaves out."""

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, tidy
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.sensitivity import Shifts
from mpcplanner.planning.prices.slopes import pieces_of_plan
from mpcplanner.planning.tables import with_periods
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import BLENDING, COMPONENTS
from mpcplanner.scenario.names import groups, referred_rows
from mpcplanner.scenario.recipes import share_ranges


def unused_components(plan: Plan) -> pd.DataFrame:
    """At the engine's own prices. Where plans tie, a component may have to be cheaper still."""
    entries = _unused(plan)
    arcs = plan.compiled.activities[COMPONENTS].arcs[entries]
    here = plan.prices[0][plan.compiled.programme.network.tail[arcs]]
    return _table(plan, entries, here, here - plan.prices[1][arcs])


def exact_unused_components(
    plan: Plan, engine: Engine, monitor: Monitor
) -> dict[str, pd.DataFrame]:
    """The same table by its name, if it has rows. A component's entry price is what the plan
    saves when the blend has to take one unit of it, which comes free: -inf if it cannot take any.
    """
    if not len(entries := _unused(plan)):
        return {}
    net, arcs = plan.compiled.programme.network, plan.compiled.activities[COMPONENTS].arcs[entries]
    nodes, node_of_entry = np.unique(net.tail[arcs], return_inverse=True)
    balances, own = net.arcs + net.rows + nodes, np.arange(len(arcs))
    # One shift for each entry, and then one for a unit more at each of their nodes.
    variable = np.concatenate([arcs, balances[node_of_entry], balances])
    shift = np.concatenate([own, own, len(arcs) + np.arange(len(nodes))])
    by = np.repeat([1.0, -1.0, 1.0], [len(arcs), len(arcs), len(nodes)])
    shape = net.arcs + net.rows + net.nodes, len(arcs) + len(nodes)
    shifts = Shifts.of(shape, variable, shift, by, by * (variable >= net.arcs))
    taken, here = np.split(pieces_of_plan(plan, shifts, engine, monitor)[0], [len(arcs)])
    return {"unused_components": _table(plan, entries, here[node_of_entry], -taken)}


def nearest_to_use(plan: Plan) -> pd.DataFrame:
    """Those that no period uses, each as in the period in which it comes nearest."""
    names, used = ["site", "blend", "component"], plan.table("blend_components")
    frame = plan.table("unused_components")
    frame = frame.merge(
        used.loc[used["quantity"] > 0, names].drop_duplicates(), "left", indicator=True
    )
    frame = frame[frame.pop("_merge") == "left_only"].sort_values("cut", kind="stable")
    first = groups(*(frame[name].to_numpy(object) for name in names))[1]
    return frame.iloc[first].sort_index().reset_index(drop=True)


def _unused(plan: Plan) -> Ints:
    """The entries of components with an open share of nothing, where their blend is made."""
    parts, scenario = plan.compiled.activities[COMPONENTS], plan.compiled.scenario
    entries = np.flatnonzero((plan.flow[parts.feeds] > 0) & (plan.flow[parts.arcs] == 0))
    is_open = np.zeros((len(scenario["products"]),) * 2, dtype=bool)
    pairs = tuple(referred_rows(scenario, "recipes", name) for name in ("blend", "component"))
    is_open[pairs] = share_ranges(scenario["recipes"]).is_open
    return entries[is_open[_blends(plan, entries), parts.product[entries]]]


def _blends(plan: Plan, entries: Ints) -> Ints:
    parts, blends = (plan.compiled.activities[kind] for kind in (COMPONENTS, BLENDING))
    return blends.product[np.searchsorted(blends.arcs, parts.feeds[entries])]


def _table(plan: Plan, entries: Ints, here: Floats, entry: Floats) -> pd.DataFrame:
    parts, scenario = plan.compiled.activities[COMPONENTS], plan.compiled.scenario
    products = scenario["products"]["product"]
    columns = {"site": scenario["sites"]["site"][parts.place[entries]]}
    columns |= {
        "blend": products[_blends(plan, entries)],
        "component": products[parts.product[entries]],
    }
    cut = np.where(np.isclose(here, entry, rtol=1e-10, atol=0), 0.0, here - entry)
    prices = {"price_here": here, "entry_price": entry, "cut": cut}
    frame = pd.DataFrame(columns | {name: tidy(price, 11) for name, price in prices.items()})
    return with_periods(plan, frame, parts.period[entries])
