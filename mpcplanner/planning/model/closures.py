"""Closed sites and routes in the programme. Only bounds change, so a re-solve starts hot."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags
from mpcplanner.engine.programme import Programme
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import route_ends


def with_closures(compiled: Compiled) -> Compiled:
    """With everything shut that the scenario or its calendar marks as closed."""
    sites, routes = (
        np.array([is_closed(period.scenario[name]) for period in compiled.periods])
        for name in ("sites", "routes")
    )
    if not (sites.any() or routes.any()):
        return compiled
    return shut(compiled, sites, routes, is_closed(compiled.scenario["sites"]) & sites.all(axis=0))


def shut(
    compiled: Compiled, sites: Flags, routes: Flags, for_good: Flags | None = None
) -> Compiled:
    """With these idle, given as periods by places. Their own minimums lapse; limits' do not.

    Stock and fixed costs stay unless a site is closed `for_good`: by default, in every period.
    """
    programme, arcs = compiled.programme, compiled.programme.network.arcs
    origin, destination = route_ends(compiled.scenario)
    arrivals = np.array([period.arrivals for period in compiled.periods])
    on_arrival = sites[arrivals, destination] & (arrivals >= 0)
    closed = {"sites": sites, "routes": routes | sites[:, origin] | on_arrival}
    gone = np.asarray(sites.all(axis=0)) if for_good is None else for_good
    ended = is_closed(compiled.scenario["routes"]) if for_good is not None else True
    always = {
        "sites": gone,
        "routes": (routes.all(axis=0) & ended) | gone[origin] | gone[destination],
    }

    def stopped(kind: Activity) -> Flags:
        now = closed[kind.places]
        return (
            np.broadcast_to(always[kind.places], now.shape) if kind.when_closed == "keeps" else now
        )

    idle = np.zeros(arcs + programme.network.rows, dtype=bool)
    for kind, entries in compiled.activities.items():
        if kind.when_closed != "unaffected":
            idle[entries.arcs] = stopped(kind)[entries.period, entries.place]
    for link in compiled.links:
        if link.shared_by:
            idle[link.variables(programme)] |= stopped(link.shared_by)[link.period.number, link.row]
    return idled(compiled, idle, programme.without(idle))


def idled(compiled: Compiled, idle: Flags, programme: Programme) -> Compiled:
    """With this programme. The figures of its idle variables bound nothing, so have no price."""
    links = (
        link if link.per is not None else link.only(~idle[link.variables(programme)])
        for link in compiled.links
    )
    return replace(compiled, programme=programme, links=tuple(links))
