"""The network as it is edited."""

import numpy as np

from mpcplanner import readable
from mpcplanner.drawing.mapping.network import shut
from mpcplanner.drawing.scene import Key, Lines, Scene
from mpcplanner.scenario.closing import closed_routes
from mpcplanner.scenario.freight import route_freight
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.scenario import Scenario

_FEW_ROUTES = 60  # so many show their freight
_MOST_UNPRICED = 500  # more are a table still to be filled, rather than an oversight


def network_scene(scenario: Scenario) -> Scene:
    sites, routes = scenario["sites"], scenario["routes"]
    if not len(sites):
        return Scene(scenario, network="full")
    freight, is_open = route_freight(scenario), ~(shut(routes) | closed_routes(scenario))
    lacking = np.isnan(freight) & is_open
    by_product = referred_rows(scenario, "route_products", "route")
    lacking[by_product[by_product >= 0]] = False
    legend = [
        Key("Factory", "factory", "factory"),
        Key("Base", "base", "base"),
        Key("Consumer", "consumer", "consumer"),
    ]
    layers = []
    if 0 < len(routes) <= _FEW_ROUTES:
        priced = np.flatnonzero(~lacking & is_open)
        layers.append(
            Lines(priced, "route", 1.6, caption=lambda n: readable.quantity(freight[priced[n]]))
        )
    if len(routes):
        legend.append(Key("Route, with its freight" if layers else "Route", "route", size=1.6))
    if 0 < lacking.sum() <= _MOST_UNPRICED:
        layers.append(Lines(np.flatnonzero(lacking), "warning", 1.8, dashed=True))
        legend.append(Key("Route with no freight yet", "warning", "dashes"))
    counts = f"{readable.counted(len(sites), 'site')}, {readable.counted(len(routes), 'route')}"
    return Scene(scenario, "Network", layers, legend, counts, "full")
