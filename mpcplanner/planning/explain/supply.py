"""Tables of who is supplied from where: cost to serve, and what each blending point does."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import ROOT
from mpcplanner.memo import by_identity
from mpcplanner.planning.explain.streams import streams_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.series import Series

SERVING_COSTS = ("production", "blending", "handling", "freight", "tax")


@by_identity
def cost_to_serve(plan: Plan) -> pd.DataFrame:
    """What was spent on each demand. `total` adds up to the plan's cost; `per_unit` is the average
    for a delivered unit, without shortage penalties.

    Flow that only circulates, as a minimum may force, has a last row with no site.
    """
    demand, streams, compiled = plan.scenario["demand"], streams_of(plan), plan.compiled
    spent = _spent_at_nodes(plan)
    gathered = Series(streams.onward()).transposed_times(spent)
    is_delivery = streams.head == ROOT
    costs = np.zeros((len(demand), len(SERVING_COSTS)))
    costs[streams.entry[is_delivery] - compiled.programme.network.arcs] = (
        gathered[streams.tail[is_delivery]] * streams.parts()[is_delivery, None]
    )
    penalties = np.zeros(len(demand))
    shortage = compiled.activities.shortage
    penalties[shortage.row] = plan.quantities("shortage") * shortage.cost

    delivered = demand["quantity"] - plan.shortages
    columns = [demand["site"], demand["product"], delivered, *costs.T, penalties]
    circulating = np.delete(spent, streams.tail[streams.tail != ROOT], axis=0).sum(axis=0)
    if circulating.any():
        last: list[Any] = ["", "", 0.0, *circulating, 0.0]
        columns = [np.append(column, cell) for column, cell in zip(columns, last, strict=True)]
    names = ("site", "product", "delivered", *SERVING_COSTS, "shortage")
    frame = pd.DataFrame(dict(zip(names, columns, strict=True)))
    serving = frame[list(SERVING_COSTS)].sum(axis=1)
    frame["total"] = serving + frame["shortage"]
    frame["per_unit"] = serving / frame["delivered"].where(frame["delivered"] > 0)
    return frame if plan.is_optimal else frame.iloc[:0]


@by_identity
def blending_components(plan: Plan) -> pd.DataFrame:
    """How much of each component goes into each blend, wherever any is made."""
    components, blending = plan.compiled.activities.components, plan.scenario["blending"]
    blended = plan.quantities("blending")[components.row]
    frame = pd.DataFrame(
        {
            "site": blending["site"][components.row],
            "blend": blending["blend"][components.row],
            "blended": blended,
            "component": plan.scenario["products"]["product"][components.product],
            "share": components.share,
            "quantity": blended * components.share,
        }
    )
    return frame[blended > 0].reset_index(drop=True)


@by_identity
def blending_customers(plan: Plan) -> pd.DataFrame:
    """How much of each blending point's output reaches each demand, as itself or in a blend."""
    compiled, streams = plan.compiled, streams_of(plan)
    net, made = compiled.programme.network, plan.quantities("blending")
    entries = made, (net.head[compiled.spans["blending"]], np.arange(len(made)))
    output = sparse.csr_array(entries, (net.nodes, len(made)))
    passing = Series(streams.onward()).transposed_times(output)
    deliveries = np.flatnonzero(streams.head == ROOT)
    reached = passing[streams.tail[deliveries]].T.tocsr().tocoo()
    delivery = deliveries[reached.col]
    row, quantity = streams.entry[delivery] - net.arcs, reached.data * streams.parts()[delivery]
    blending, demand = plan.scenario["blending"], plan.scenario["demand"]
    frame = pd.DataFrame(
        {
            "site": blending["site"][reached.row],
            "blend": blending["blend"][reached.row],
            "consumer": demand["site"][row],
            "product": demand["product"][row],
            "quantity": quantity,
        }
    )
    return frame[quantity > 0].reset_index(drop=True)


def _spent_at_nodes(plan: Plan) -> Floats:
    """Nodes by SERVING_COSTS: what was paid to make the product there or to bring it there."""
    compiled = plan.compiled
    net, activities = compiled.programme.network, compiled.activities
    rates = (
        ("production", activities.production.cost),
        ("blending", activities.blending.cost),
        ("transport", activities.transport.handling),
        ("transport", activities.transport.freight),
        ("transport", activities.transport.tax),
    )
    spent = [
        np.bincount(net.head[compiled.spans[block]], plan.quantities(block) * rate, net.nodes)
        for block, rate in rates
    ]
    return np.column_stack(spent).astype(float)
