"""Elastic programming: a programme in which bounds may be broken, by amounts that are counted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, Keys
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.planning.explain.levers import Levers
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.model.shortfalls import add_shortfalls
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import programme_of, scale_of, variable_bounds


def add_breaks(
    model: Assembly,
    programme: Programme,
    variable: Ints,
    is_lower: Flags,
    tag: str = "break",
    most: Floats | float = np.inf,
) -> Ints:
    """For a bound of each of these variables, an arc that carries how far it is broken.

    An arc's bound is broken by flow on a twin of it, or against it. A coupling row's is broken by
    a plain variable that the row counts, in the row's scaled units (see `scale_of`).
    """
    net, most = programme.network, np.broadcast_to(most, len(variable))
    keys = tagged(tag, _keys(net)[variable], is_lower.astype(np.uint64))
    breaks, on_arc = np.zeros(len(variable), dtype=int), variable < net.arcs
    arcs, against = variable[on_arc], is_lower[on_arc]
    tail, head, sign = net.tail[arcs], net.head[arcs], np.where(against, -1.0, 1.0)
    ends = np.where(against, head, tail), np.where(against, tail, head)
    upper = np.minimum(most[on_arc], np.where(against, programme.lower[arcs], np.inf))
    twins = model.add_arcs(Arcs(keys[on_arc], *ends, sign * programme.cost[arcs], 0.0, upper))
    counted = net.coupling[:, arcs].tocoo()
    model.add_terms(counted.row, twins[counted.col], counted.data * sign[counted.col])

    rows = variable[~on_arc] - net.arcs
    slack = model.add_arcs(Arcs(keys[~on_arc], ROOT, model.sink(), upper=most[~on_arc]))
    model.add_terms(rows, slack, np.where(is_lower[~on_arc], 1.0, -1.0) / net.row_scale[rows])
    breaks[on_arc], breaks[~on_arc] = twins, slack
    return breaks


def _keys(network: Network) -> Keys:
    return np.concatenate([network.arc_keys, network.row_keys])


@dataclass(frozen=True, eq=False)
class Elastic:
    """The plan's arcs and rows come first."""

    programme: Programme  # with every break and shortfall shut
    most: Floats  # the arcs' upper bounds with all of them open
    shortfalls: Ints  # for each demand, its shortage arc; or if it is firm, a new one
    variable: Ints  # of each of the levers' targets: the arcs here, and then the rows
    # The arcs that ease a lever. For a unit of flow on each: by how much, and at what effort.
    easings: Ints
    lever: Ints
    amount: Floats
    effort: Floats


def make_elastic(plan: Plan, levers: Levers) -> Elastic:
    own, variable = _uncrossed(plan.compiled.programme, levers)
    net, model = own.network, Assembly(own)
    # A lever is counted in units that move the bound of its most affected target by one.
    weight, unit = levers.weight * scale_of(net)[variable], np.zeros(len(levers.value))
    np.maximum.at(unit, levers.lever, weight)
    used, first, group, sizes = np.unique_all(levers.lever)
    is_lower, several = levers.is_minimum[levers.lever], sizes > 1

    # A figure that bounds several things is eased by the most that any of them needs.
    member = several[group]
    breaks = add_breaks(model, own, variable[member], is_lower[member])
    keys = tagged("eased", _keys(net)[variable], is_lower.astype(np.uint64))
    rows = model.add_rows(keys[member], upper=0.0)
    model.add_terms(rows, breaks)

    total = float(own.requirements.sum()) or 1.0
    parts: list[Mapping[str, np.ndarray]] = []
    for step, (room, effort) in enumerate(levers.steps(total / np.where(unit > 0, unit, 1.0))):
        room, arcs = (room * unit)[used], np.full(len(used), -1)
        alone, together = (np.flatnonzero((room > 0) & (several == x)) for x in (False, True))
        at = first[alone]
        arcs[alone] = add_breaks(model, own, variable[at], is_lower[at], f"{step}", room[alone])
        shared = Arcs(tagged(f"{step}", keys[first[together]]), ROOT, model.sink())
        shared.upper = room[together]
        arcs[together] = model.add_arcs(shared)
        easing, share = arcs[group[member]], (weight / unit[levers.lever])[member]
        model.add_terms(rows[easing >= 0], easing[easing >= 0], -share[easing >= 0])
        lever = used[arcs >= 0]
        parts.append(
            {"easings": arcs[arcs >= 0], "lever": lever, "amount": 1 / unit[lever]}
            | {"effort": effort[lever] * total / unit[lever]}
        )

    shortfalls = plan.demands.shortage.copy()
    shortfalls[plan.compiled.is_firm] = add_shortfalls(model, plan.compiled)
    opened = model.programme()
    shut = replace(opened, upper=np.append(own.upper, np.zeros(model.arcs - net.arcs)))
    variable = np.where(variable < net.arcs, variable, variable - net.arcs + model.arcs)
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return Elastic(shut, opened.upper, shortfalls, variable, **joined)


def _uncrossed(programme: Programme, levers: Levers) -> tuple[Programme, Ints]:
    """A minimum above a capacity of zero gets a row of its own, so that either can give way.

    Also the variable that then holds each of the levers' targets.
    """
    net, variable = programme.network, levers.variable.copy()
    lower, upper = variable_bounds(programme)
    crossed = levers.is_minimum[levers.lever] & (lower > upper)[variable]
    if not crossed.any():
        return programme, variable
    held, least = variable[crossed], lower[variable[crossed]]
    lower[held] = np.where(held < net.arcs, 0.0, -np.inf)
    model = Assembly(programme_of(net, programme.cost, lower, upper))
    rows = model.add_rows(tagged("crossed", _keys(net)[held]), lower=least)
    model.copy_terms(rows, net, held)
    variable[crossed] = net.arcs + rows
    return model.programme(), variable
