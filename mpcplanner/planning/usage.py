"""How much of each input row a plan uses."""

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.names import route_ends, site_and_product


def used_by_row(plan: Plan, table: str) -> Floats:
    """For each row of one of the plan's input tables: what is made, delivered, carried or leaves.

    A handling row that stands for several products gives the one of which most leaves.
    """
    known = _worked_out(plan)
    if table not in known:
        known[table] = _work_out(plan, table)
    return known[table]


def carried(plan: Plan, routes: Ints) -> Floats:
    """For each product, what these routes carry together."""
    moved = plan.totals(TRANSPORT)
    on = np.isin(moved.place, routes)
    return _totals(moved.product[on], moved.quantity[on], len(plan.scenario["products"]))


@by_identity
def _worked_out(plan: Plan) -> dict[str, Floats]:
    return {}


def _work_out(plan: Plan, table: str) -> Floats:
    rows, demands = plan.scenario[table], plan.demands
    match table:
        case "demand":
            return _totals(demands.row, demands.quantity - plan.shortages, len(rows))
        case "limits":
            prices = plan.shadow_prices[plan.shadow_prices["table"] == table]
            used = dict(zip(prices["place"], prices["used"], strict=True))
            return np.array([used.get(name, np.nan) for name in rows["limit"]], dtype=float)
        case "handling":
            return _handled(plan)
        case "sites" | "routes":
            moved = plan.totals(TRANSPORT)
            owner = moved.place if table == "routes" else route_ends(plan.scenario)[0][moved.place]
            return _totals(owner, moved.quantity, len(rows))
    kind, entries = next(
        pair for pair in plan.compiled.activities.items() if pair[0].table == table
    )
    return _totals(entries.row, plan.quantities(kind), len(rows))


def _handled(plan: Plan) -> Floats:
    moved, (site, product) = plan.totals(TRANSPORT), site_and_product(plan.scenario, "handling")
    leaving = np.zeros((len(plan.scenario["sites"]), len(plan.scenario["products"])))
    np.add.at(leaving, (route_ends(plan.scenario)[0][moved.place], moved.product), moved.quantity)
    own, used = product >= 0, np.zeros(len(site))
    used[own] = leaving[site[own], product[own]]
    leaving[site[own], product[own]] = 0.0
    used[~own] = leaving[site[~own]].max(axis=1, initial=0.0)
    return used


def _totals(owner: Ints, amounts: Floats, count: int) -> Floats:
    """The amounts summed by owner; one of -1 has none."""
    return np.bincount(owner + 1, amounts, count + 1)[1:].astype(float)
