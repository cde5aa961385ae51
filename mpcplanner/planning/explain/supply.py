"""Tables of who is supplied from where: cost to serve, and what each blending point does."""

import numpy as np
import pandas as pd
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.explain.streams import streams_of
from mpcplanner.planning.measures import CO2, COSTS, PENALTY, Measure
from mpcplanner.planning.neumann import NeumannSeries
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.tables import demand_table, with_periods
from mpcplanner.scenario.activities import BLENDING, SHORTAGE


def cost_to_serve(plan: Plan) -> pd.DataFrame:
    """What was spent on each demand. `total` adds up to the plan's cost; `per_unit` is the average
    for a delivered unit, without shortage penalties or revenue. `co2` adds up to the plan's.

    What reaches no delivery, such as closing stock, has a last row with no site.
    """
    kinds = [kind for name, kind in COSTS.items() if kind.always_reported or name in plan.costs]
    kinds += [CO2] * (plan.co2 is not None)
    streams, spent = streams_of(plan), _spent_at_nodes(plan, kinds)
    gathered = NeumannSeries(streams.onward()).transposed_times(spent[:-1])
    ends = streams.head == ROOT
    at_ends = gathered[streams.tail[ends]] * streams.parts()[ends, None]
    demand = streams.entry[ends] - len(plan.flow)
    costs = np.zeros((len(plan.shortages), len(kinds)))
    costs[demand[demand >= 0]] = at_ends[demand >= 0]
    penalty = plan.compiled.activities[SHORTAGE].rate(PENALTY)
    costs[~plan.compiled.is_firm, kinds.index(PENALTY)] = plan.quantities(SHORTAGE) * penalty

    frame = demand_table(plan, delivered=plan.demands.quantity - plan.shortages)
    stranded = np.delete(spent, streams.tail[streams.tail != ROOT], axis=0)
    if (rest := stranded.sum(axis=0) + at_ends[demand < 0].sum(axis=0)).any():
        frame.loc[len(frame)] = dict.fromkeys(frame, "") | {"delivered": 0.0}
        costs = np.vstack([costs, rest])
    spending = costs[:, [kind.is_spent for kind in kinds]].sum(axis=1)
    total = costs[:, [kind is not CO2 for kind in kinds]].sum(axis=1)
    columns = {kind.column: costs[:, n] for n, kind in enumerate(kinds)}
    released = {kind.column: columns.pop(kind.column) for kind in kinds if kind.always_reported}
    per_unit = spending / frame["delivered"].where(frame["delivered"] > 0)
    frame = frame.assign(**released, total=total, per_unit=per_unit, **columns)
    return with_periods(plan, frame, np.append(plan.demands.period, -1)[: len(frame)])


def blend_customers(plan: Plan) -> pd.DataFrame:
    """How much of each blending point's output reaches each demand, as itself or in a blend."""
    streams, net = streams_of(plan), plan.compiled.programme.network
    blending, made = plan.compiled.activities[BLENDING], plan.quantities(BLENDING)
    entries = made, (net.head[blending.arcs], np.arange(len(made)))
    output = sparse.csr_array(entries, (net.nodes, len(made)))
    passing = NeumannSeries(streams.onward()).transposed_times(output)
    deliveries = np.flatnonzero(streams.entry >= net.arcs)
    reached = passing[streams.tail[deliveries]].T.tocsr().tocoo()
    delivery = deliveries[reached.col]
    row, quantity = streams.entry[delivery] - net.arcs, reached.data * streams.parts()[delivery]
    sites, products = plan.scenario["sites"]["site"], plan.scenario["products"]["product"]
    frame = pd.DataFrame(
        {
            "site": sites[blending.place[reached.row]],
            "blend": products[blending.product[reached.row]],
            "consumer": sites[plan.demands.site[row]],
            "product": products[plan.demands.product[row]],
            "quantity": quantity,
        }
    )
    return with_periods(plan, frame, plan.demands.period[row])[quantity > 0].reset_index(drop=True)


def _spent_at_nodes(plan: Plan, kinds: list[Measure]) -> Floats:
    """Nodes, then the root, by kinds of cost: what was paid on the arcs that lead there."""
    net = plan.compiled.programme.network
    spent = np.zeros((net.nodes + 1, len(kinds)))
    for activity, entries in plan.compiled.activities.items():
        used = np.flatnonzero(quantity := plan.quantities(activity))
        node = net.head[entries.arcs[used]] % len(spent)
        for n, kind in enumerate(kinds):
            if kind in entries.rates and activity is not SHORTAGE:
                spent[:, n] += np.bincount(
                    node, quantity[used] * entries.rates[kind][used], len(spent)
                )
    return spent
