"""Closed sites and routes in the programme. Only bounds change, so a re-solve starts hot."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags
from mpcplanner.planning.bounds import Targets
from mpcplanner.planning.compiled import Compiled
from mpcplanner.scenario.closing import is_closed


def with_closures(compiled: Compiled) -> Compiled:
    """With everything shut that the scenario marks as closed."""
    sites, routes = (is_closed(compiled.scenario[name]) for name in ("sites", "routes"))
    return shut(compiled, sites, routes) if sites.any() or routes.any() else compiled


def shut(compiled: Compiled, sites: Flags, routes: Flags) -> Compiled:
    """With these sites and routes idle. Their own minimums lapse; those of limits do not."""
    programme, network = compiled.programme, compiled.programme.network
    arcs = _arcs_of(compiled, sites, routes)
    idle = np.concatenate([arcs, np.zeros(network.rows, dtype=bool)])
    moves = compiled.activities.transport
    idle_routes = routes.copy()
    idle_routes[moves.place[arcs[compiled.spans["transport"]]]] = True
    for name, closed in (("sites", sites), ("routes", idle_routes)):
        to = compiled.targets[name]
        idle[to.target[closed[to.row]]] = True
    rows = idle[network.arcs :]
    programme = replace(
        programme,
        lower=np.where(arcs, 0.0, programme.lower),
        upper=np.where(arcs, 0.0, programme.upper),
        row_lower=np.where(rows, -np.inf, programme.row_lower),
        row_upper=np.where(rows, np.inf, programme.row_upper),
    )
    # The figures of what is closed bound nothing, so they have no price.
    targets = {
        name: Targets(to.row[~idle[to.target]], to.target[~idle[to.target]])
        for name, to in compiled.targets.items()
    }
    return replace(compiled, programme=programme, targets=targets)


def _arcs_of(compiled: Compiled, sites: Flags, routes: Flags) -> Flags:
    arcs = np.zeros(compiled.programme.network.arcs, dtype=bool)
    moves = compiled.activities.transport
    at_an_end = sites[moves.origin] | sites[moves.destination]
    arcs[compiled.spans["transport"]] = routes[moves.place] | at_an_end
    for block in ("production", "blending", "handling"):
        arcs[compiled.spans[block]] = sites[getattr(compiled.activities, block).place]
    return arcs
