"""Minimum-cost flow problems: one product, and no shared limit. Their figures are illustrative."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]


def random_network(seed: int, sites: int) -> Tables:
    """In the manner of NETGEN: eight arcs a site, between random ends, with tight capacities.

    A chain of dear arcs from each source to its sinks makes sure that there is a plan.
    """
    rng, ends = np.random.default_rng(seed), round(sites**0.5)
    sources, sinks, middle = np.split(np.arange(sites), [ends, 2 * ends])
    supply = rng.integers(1, 1000, (ends, 2))
    served = np.column_stack([sinks, rng.permutation(sinks)])
    arcs = []
    for source, chain in zip(sources, np.array_split(rng.permutation(middle), ends), strict=True):
        tails, heads = [source, *chain, chain[-1]], [*chain, *served[source]]
        arcs += [(*pair, 10_000, supply[source].sum()) for pair in zip(tails, heads, strict=True)]
    more = 8 * sites - len(arcs)
    tails = rng.choice(np.append(sources, middle), more)
    heads = rng.choice(np.append(sinks, middle), more)
    figures = rng.integers(1, 10_001, more), rng.integers(1, 1001, more)
    arcs += zip(tails, heads, *figures, strict=True)
    routes = pd.DataFrame(arcs, columns=["origin", "destination", "cost", "capacity"])
    routes = routes[routes.origin != routes.destination]
    demand = np.bincount(served.ravel(), supply.ravel())[sinks]
    return _tables(sites, routes, supply.sum(axis=1), demand)


def transportation(seed: int, plants: int = 400, markets: int = 300) -> Tables:
    """Every plant can serve every market, and there is a twentieth more supply than demand."""
    rng = np.random.default_rng(seed)
    spot, demand = rng.uniform(0, 1000, (plants + markets, 2)), rng.integers(10, 100, markets)
    supply = np.ceil(1.05 * demand.sum() * rng.dirichlet(np.full(plants, 4)))
    origin, market = np.divmod(np.arange(plants * markets), markets)
    cost = np.linalg.norm(spot[origin] - spot[plants + market], axis=1).round()
    routes = pd.DataFrame({"origin": origin, "destination": plants + market, "cost": cost})
    return _tables(plants + markets, routes, supply, demand)


def _tables(sites: int, routes: pd.DataFrame, supply: np.ndarray, demand: np.ndarray) -> Tables:
    """Sites are numbered: first the sources, then the sinks."""
    names = np.char.add("N", np.arange(sites).astype(str))
    sources, sinks, _ = np.split(names, [len(supply), len(supply) + len(demand)])
    return {
        "products": pd.DataFrame({"product": ["Goods"]}),
        "sites": pd.DataFrame({"site": names, "kind": "base"}),
        "production": pd.DataFrame({"site": sources, "product": "Goods", "capacity": supply}),
        "demand": pd.DataFrame({"site": sinks, "product": "Goods", "quantity": demand}),
        "routes": routes.assign(
            route=np.char.add("A", np.arange(len(routes)).astype(str)),
            origin=names[routes.origin],
            destination=names[routes.destination],
        ),
    }


ONE_PRODUCT: dict[str, Callable[[int], Tables]] = {
    "random-16k": partial(random_network, sites=2**14),
    "random-32k": partial(random_network, sites=2**15),
    "transportation": transportation,
}
