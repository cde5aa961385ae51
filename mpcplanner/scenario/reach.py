"""Where each product can get to, going by the rows that exist and not by their capacities."""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Ints
from mpcplanner.scenario.names import locate, referred_rows, site_and_product
from mpcplanner.scenario.recipes import blending_order, share_ranges
from mpcplanner.scenario.scenario import Scenario


def reachable(scenario: Scenario) -> Flags:
    """Products by sites: whether the product can be made at the site or brought to it.

    Recipes must have no cycle. Rows with unknown names are passed over.
    """
    from scipy.sparse.csgraph import breadth_first_order

    def rows(table: str, *columns: str) -> list[Ints]:
        found = np.array([referred_rows(scenario, table, column) for column in columns])
        return list(found[:, (found >= 0).all(axis=0)])

    products, sites = scenario["products"]["product"], len(scenario["sites"])
    origin, destination = (referred_rows(scenario, "routes", c) for c in ("origin", "destination"))
    joined = (origin >= 0) & (destination >= 0)
    open_to_all = scenario["routes"]["only_listed"] != "yes"
    listed_route, listed_product = rows("route_products", "route", "product")
    blend, component = (referred_rows(scenario, "recipes", c) for c in ("blend", "component"))
    shares = share_ranges(scenario["recipes"])
    is_needed = ~shares.is_open | (shares.least > 0)
    mixer, mixed = rows("blending", "site", "blend")
    reached = np.zeros((len(products), sites), dtype=bool)
    reached[tuple(rows("production", "product", "site"))] = True

    stocked = scenario["storage"]["opening"] > 0
    site, product = site_and_product(scenario, "storage")
    stocked &= (site >= 0) & (product >= 0)
    reached[product[stocked], site[stocked]] = True

    blends = locate(np.array(blending_order(scenario["recipes"]), dtype=object), products)
    for product in [*np.setdiff1d(np.arange(len(products)), blends), *blends[blends >= 0]]:
        mixers = mixer[mixed == product]
        parts = np.flatnonzero((blend == product) & (component >= 0))
        has = reached[np.ix_(component[parts], mixers)]
        supplied = has[is_needed[parts]].all(axis=0) & (has.any(axis=0) | (not len(parts)))
        reached[product, mixers[supplied]] = True
        carries = open_to_all.copy()
        carries[listed_route[listed_product == product]] = True
        carries &= joined
        sources = np.flatnonzero(reached[product])
        tails = np.concatenate([origin[carries], np.full(len(sources), sites)])
        heads = np.concatenate([destination[carries], sources])
        graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(sites + 1,) * 2)
        reached[product, breadth_first_order(graph, sites, return_predecessors=False)[1:]] = True
    return reached
