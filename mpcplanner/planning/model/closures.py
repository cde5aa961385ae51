"""Closed sites and routes in the programme. Only bounds change, so a re-solve starts hot."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags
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

    A site keeps its stock unless it is closed `for_good`: by default, in every period.
    """
    programme, arcs = compiled.programme, compiled.programme.network.arcs
    origin, destination = route_ends(compiled.scenario)
    arrivals = np.array([period.arrivals for period in compiled.periods])
    on_arrival = sites[arrivals, destination] & (arrivals >= 0)
    closed = {"sites": sites, "routes": routes | sites[:, origin] | on_arrival}
    emptied = np.broadcast_to(sites.all(axis=0) if for_good is None else for_good, sites.shape)

    def stopped(kind: Activity) -> Flags:
        return emptied if kind.when_closed == "keeps" else closed[kind.places]

    idle = np.zeros(arcs + programme.network.rows, dtype=bool)
    for kind, entries in compiled.activities.items():
        if kind.when_closed != "unaffected":
            idle[entries.arcs] = stopped(kind)[entries.period, entries.place]
    links = []
    for link in compiled.links:
        variables = link.variables(programme)
        if link.shared_by:
            idle[variables] |= stopped(link.shared_by)[link.period.number, link.row]
        # The figures of what is closed bound nothing, so they have no price.
        links.append(link if link.per is not None else link.only(~idle[variables]))
    programme = replace(
        programme,
        lower=np.where(idle[:arcs], 0.0, programme.lower),
        upper=np.where(idle[:arcs], 0.0, programme.upper),
        row_lower=np.where(idle[arcs:], -np.inf, programme.row_lower),
        row_upper=np.where(idle[arcs:], np.inf, programme.row_upper),
    )
    return replace(compiled, programme=programme, links=tuple(links))
