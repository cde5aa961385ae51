"""Closed sites and routes in the programme. Only bounds change, so a re-solve starts hot."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import route_ends


def with_closures(compiled: Compiled) -> Compiled:
    """With everything shut that the scenario marks as closed."""
    sites, routes = (
        np.array([is_closed(period.scenario[name]) for period in compiled.periods])
        for name in ("sites", "routes")
    )
    return shut(compiled, sites, routes) if sites.any() or routes.any() else compiled


def shut(compiled: Compiled, sites: Flags, routes: Flags) -> Compiled:
    """With these idle, given as periods by places. Their own minimums lapse; limits' do not."""
    programme, arcs = compiled.programme, compiled.programme.network.arcs
    origin, destination = route_ends(compiled.scenario)
    closed = {"sites": sites, "routes": routes | sites[:, origin] | sites[:, destination]}
    idle = np.zeros(arcs + programme.network.rows, dtype=bool)
    for kind, entries in compiled.activities.items():
        if kind.stops_when_closed:
            idle[entries.arcs] = closed[kind.places][entries.period, entries.place]
    links = []
    for link in compiled.links:
        variables = link.variables(programme)
        if link.columns.table in closed:
            idle[variables] |= closed[link.columns.table][link.period.number, link.row]
        # The figures of what is closed bound nothing, so they have no price.
        kept = ~idle[variables]
        links.append(replace(link, row=link.row[kept], target=link.target[kept]))
    programme = replace(
        programme,
        lower=np.where(idle[:arcs], 0.0, programme.lower),
        upper=np.where(idle[:arcs], 0.0, programme.upper),
        row_lower=np.where(idle[arcs:], -np.inf, programme.row_lower),
        row_upper=np.where(idle[arcs:], np.inf, programme.row_upper),
    )
    return replace(compiled, programme=programme, links=tuple(links))
