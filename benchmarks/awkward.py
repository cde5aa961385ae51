"""Mid-sized networks unlike the thesis's: tangled, tied, dense or oddly scaled.

All their figures are illustrative.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from benchmarks.make_network import Workload, make
from mpcplanner.scenario.scenario import Scenario

Tables = dict[str, pd.DataFrame]
REGIONAL = Workload(1500, 300, 4, 2, 6, capped_road_share=0.3)


def mesh(seed: int, sites: int, products: int, room: float, buyers: int = 12) -> Tables:
    """Every route has a capacity that all products share. The less room, the more of them bind."""
    rng = np.random.default_rng(seed)
    spot = rng.uniform(0, 1000, (sites, 2))
    names, items = np.char.add("S", np.arange(sites).astype(str)), _names("P", products)
    corners = Delaunay(spot).simplices
    sides = np.vstack([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [2, 0]]])
    ends = np.unique(np.vstack([sides, sides[:, ::-1]]), axis=0)

    def scattered(count: int) -> pd.DataFrame:
        places = np.concatenate([rng.choice(names, count, replace=False) for _ in items])
        return pd.DataFrame({"site": places, "product": np.repeat(items, count)})

    demand = scattered(buyers).assign(quantity=rng.integers(5, 50, buyers * products))
    typical = room * demand.quantity.sum() / sites**0.5
    routes = {
        "origin": names[ends[:, 0]],
        "destination": names[ends[:, 1]],
        "cost": np.linalg.norm(spot[ends[:, 0]] - spot[ends[:, 1]], axis=1).round(1),
        "capacity": (typical * rng.uniform(0.5, 1.5, len(ends))).round() + 1,
    }
    return {
        "products": pd.DataFrame({"product": items, "shortage_penalty": 10_000.0}),
        "sites": pd.DataFrame({"site": names, "kind": "base"}),
        "production": scattered(2).assign(cost=rng.integers(50, 90, 2 * products)),
        "demand": demand,
        "routes": pd.DataFrame(routes),
    }


def many_blends(seed: int, blends: int = 12, depots: int = 200) -> Tables:
    """Blends of blends, made at every base, where they share its capacity."""
    rng = np.random.default_rng(seed)
    tables = make(Workload(600, depots, 6, 0, 8), seed)
    sites, items, recipes = tables["sites"], list(tables["products"]["product"]), []
    for blend in (mixes := _names("Mix", blends)):
        parts = zip(rng.choice(items, 3, replace=False), (0.5, 0.3, 0.2), strict=True)
        recipes += [(blend, *part) for part in parts]
        items.append(blend)
    bases = sites.site[sites.kind == "base"]
    blending = pd.MultiIndex.from_product([bases, mixes], names=["site", "blend"]).to_frame()
    demand = tables["demand"].assign(product=rng.choice(items, len(tables["demand"])))
    return tables | {
        "products": pd.DataFrame({"product": items, "shortage_penalty": 5000.0}),
        "recipes": pd.DataFrame(recipes, columns=["blend", "component", "share"]),
        "blending": blending.reset_index(drop=True).assign(
            cost=rng.uniform(1, 4, len(blending)).round(2),
            capacity=rng.integers(20, 400, len(blending)),
        ),
        "demand": demand.drop_duplicates(["site", "product"]),
    }


def flat_tariffs(seed: int, step: float = 20.0) -> Tables:
    """Freight by zones, so that most choices tie."""
    tables = make(REGIONAL, seed)
    for name in ("routes", "production", "handling", "blending"):
        tables[name]["cost"] = tables[name].cost // step * step
    return tables


def dense_limits(seed: int, limits: int = 30, share: float = 0.3) -> Tables:
    """Budgets, such as for emissions or fleet hours, that each weigh thousands of routes."""
    rng = np.random.default_rng(seed)
    tables = make(REGIONAL, seed)
    routes, names = tables["routes"].route, _names("L", limits)
    limit, route = np.nonzero(rng.random((limits, len(routes))) < share)
    terms = {"limit": names[limit], "activity": "transport", "place": routes.to_numpy()[route]}
    most = tables["demand"].quantity.sum() * share * rng.uniform(4.0, 6.0, limits)
    return tables | {
        "limits": pd.DataFrame({"limit": names, "maximum": most.round()}),
        "limit_terms": pd.DataFrame(terms).assign(weight=rng.uniform(0.1, 2, len(limit)).round(2)),
    }


def contracts(seed: int) -> Tables:
    """Minimums on routes, rebates that make freight negative, and penalties of 1e9."""
    rng = np.random.default_rng(seed)
    tables = make(REGIONAL, seed)
    routes = tables["routes"]
    roads = routes["mode"] == "road"
    routes.loc[roads & (rng.random(len(routes)) < 0.2), "minimum"] = 20.0
    routes.loc[routes.capacity.notna() & (rng.random(len(routes)) < 0.3), "cost"] *= -2
    tables["products"]["shortage_penalty"] = 1e9
    return tables


def chain(seed: int, sites: int = 3000, products: int = 4) -> Tables:
    """One long line of bases, like a pipeline or a run of weeks with stock carried over."""
    rng = np.random.default_rng(seed)
    names, items = _names("S", sites), _names("P", products)
    pairs = pd.MultiIndex.from_product([names, items], names=["site", "product"])
    everywhere = pairs.to_frame(index=False)
    made = everywhere[rng.random(len(pairs)) < 0.1]
    routes = {"origin": names[:-1], "destination": names[1:], "cost": 0.05}
    return {
        "products": pd.DataFrame({"product": items, "shortage_penalty": 1000.0}),
        "sites": pd.DataFrame({"site": names, "kind": "base"}),
        "production": made.assign(cost=rng.uniform(50, 90, len(made)).round(2), capacity=150.0),
        "demand": everywhere.assign(quantity=rng.integers(1, 20, len(pairs))),
        "routes": pd.DataFrame(routes).assign(capacity=rng.integers(400, 1500, sites - 1)),
    }


def _names(prefix: str, count: int) -> np.ndarray:
    return np.array([f"{prefix}{number}" for number in range(count)])


AWKWARD: dict[str, Callable[[int], Tables]] = {
    "loose-mesh": partial(mesh, sites=300, products=40, room=0.15),
    "tight-mesh": partial(mesh, sites=200, products=25, room=0.06),
    "many-blends": many_blends,
    "nested-blends": partial(many_blends, blends=20, depots=50),
    "flat-tariffs": flat_tariffs,
    "dense-limits": dense_limits,
    "contracts": contracts,
    "chain": chain,
}


def scenario_of(tables: Tables) -> Scenario:
    scenario = Scenario()
    # A column called period counts only once there are periods.
    for table, frame in sorted(tables.items(), key=lambda named: named[0] != "periods"):
        scenario = scenario.with_frame(table, frame)
    return scenario
