"""How much of each input row a plan uses."""

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.memo import by_identity
from mpcplanner.planning.activities import site_and_product
from mpcplanner.planning.plan import Plan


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
    moves = plan.compiled.activities.transport
    on = np.isin(moves.place, routes)
    return _totals(
        moves.product[on], plan.quantities("transport")[on], len(plan.scenario["products"])
    )


@by_identity
def _worked_out(plan: Plan) -> dict[str, Floats]:
    return {}


def _work_out(plan: Plan, table: str) -> Floats:
    rows, moves = plan.scenario[table], plan.compiled.activities.transport
    match table:
        case "production" | "blending":
            return plan.quantities(table)
        case "demand":
            return rows["quantity"] - plan.shortages
        case "handling":
            return _handled(plan)
        case "limits":
            prices = plan.shadow_prices[plan.shadow_prices["table"] == table]
            used = dict(zip(prices["place"], prices["used"], strict=True))
            return np.array([used.get(name, np.nan) for name in rows["limit"]], dtype=float)
    owner = {"sites": moves.origin, "routes": moves.place, "route_products": moves.row}[table]
    return _totals(owner, plan.quantities("transport"), len(rows))


def _handled(plan: Plan) -> Floats:
    moves, products = plan.compiled.activities.transport, len(plan.scenario["products"])
    site, product = site_and_product(plan.scenario, "handling")
    keys = moves.origin.astype(np.int64) * products + moves.product
    size = len(plan.scenario["sites"]) * products
    leaving = _totals(keys, plan.quantities("transport"), size).reshape(-1, max(products, 1))
    own, used = product >= 0, np.zeros(len(site))
    used[own] = leaving[site[own], product[own]]
    leaving[site[own], product[own]] = 0.0
    used[~own] = leaving[site[~own]].max(axis=1, initial=0.0)
    return used


def _totals(owner: Ints, amounts: Floats, count: int) -> Floats:
    """The amounts summed by owner; one of -1 has none."""
    return np.bincount(owner + 1, amounts, count + 1)[1:].astype(float)
