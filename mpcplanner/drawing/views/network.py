"""The network as it is edited."""

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Flags, Ints
from mpcplanner.drawing.mapping.network import shut
from mpcplanner.drawing.scene import Key, Lines, Scene
from mpcplanner.memo import by_identity
from mpcplanner.scenario.closing import closed_routes
from mpcplanner.scenario.freight import route_freight
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.scenario import Scenario

_FEW_ROUTES = 60  # so many show their freight
_MOST_UNPRICED = 100  # more are a table still to be filled, rather than an oversight
_KINDS = (
    Key("Factory", "factory", "factory"),
    Key("Base", "base", "base"),
    Key("Consumer", "consumer", "consumer"),
)


def network_scene(scenario: Scenario) -> Scene:
    sites, routes = scenario["sites"], scenario["routes"]
    if not len(sites):
        return Scene(scenario, network="full")
    layers, legend, unpriced = [], list(_KINDS), _unpriced(scenario)
    if 0 < len(routes) <= _FEW_ROUTES:
        priced = np.setdiff1d(np.flatnonzero(_are_open(scenario)), unpriced)
        freight = route_freight(scenario)[priced]
        layers.append(Lines(priced, "route", 1.6, caption=lambda n: readable.quantity(freight[n])))
    if len(routes):
        legend.append(Key("Route, with its freight" if layers else "Route", "route", size=1.6))
    if len(unpriced):
        layers.append(Lines(unpriced, "warning", 1.8, dashed=True))
        legend.append(Key("Route with no freight yet", "warning", "dashes"))
    counts = f"{readable.counted(len(sites), 'site')}, {readable.counted(len(routes), 'route')}"
    return Scene(scenario, "Network", layers, legend, counts, "full")


def shows_same_freight(old: Scenario, new: Scenario) -> bool:
    """For two scenarios with the same sites and routes."""
    if all(old[name] is new[name] for name in ("routes", "modes", "route_products")):
        return True
    return len(new["routes"]) > _FEW_ROUTES and np.array_equal(_unpriced(old), _unpriced(new))


def _are_open(scenario: Scenario) -> Flags:
    return ~(shut(scenario["routes"]) | closed_routes(scenario))


@by_identity
def _unpriced(scenario: Scenario) -> Ints:
    lacking = np.isnan(route_freight(scenario)) & _are_open(scenario)
    by_product = referred_rows(scenario, "route_products", "route")
    lacking[by_product[by_product >= 0]] = False
    return np.flatnonzero(lacking & (lacking.sum() <= _MOST_UNPRICED))
