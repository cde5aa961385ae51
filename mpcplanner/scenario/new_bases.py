"""New optional bases in given towns, with the figures and the kinds of route of an existing one.

A base is supplied from as many sites of each sort as its model is, the nearest to it. Sites are of
one sort if they are of one kind and make the same products. It delivers to each consumer to which
it is nearer than the furthest of that consumer's suppliers. Each new route copies the model's
route of the most similar length, with its freight read off a straight line through the model's.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mpcplanner.arrays import Floats, Ints, matching, pick, tidy
from mpcplanner.geography.towns import Town
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.edits import EditRefused, add_rows
from mpcplanner.scenario.freight import great_circle_km
from mpcplanner.scenario.names import referred_rows, route_ends, rows_named, unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.sketching import add_routes
from mpcplanner.scenario.suggesting import is_placed
from mpcplanner.scenario.table import Table

_COPIED = ("production", "blending", "handling", "storage")
_ITS_OWN = ("minimum", "opening", "closed", "diagram_x", "diagram_y", "route")  # not copied
_FEWEST_CONSUMERS = 3  # the nearest so many get a route in any case


def modes_of(scenario: Scenario, base: str) -> list[str]:
    routes = scenario["routes"]
    own = (routes["origin"] == base) | (routes["destination"] == base)
    return [mode for mode, _ in Counter(routes["mode"][own].tolist()).most_common()]


def with_new_bases(
    scenario: Scenario, like: str, towns: Sequence[Town], fixed_cost: float, mode: str | None = None
) -> tuple[Scenario, list[str]]:
    """With their names. With a `mode`, which is one of the model's, all routes are by that."""
    model, names = _Model(scenario, like, mode), []
    for town in towns:
        name, taken = f"{town.name} base", set(scenario["sites"]["site"].tolist())
        names.append(name := unused_name(name, taken) if name in taken else name)
        cells = {"site": name, "latitude": town.latitude, "longitude": town.longitude}
        cells |= {"region": model.region_of(town), "optional": "yes", "fixed_cost": fixed_cost}
        scenario = add_rows(scenario, "sites", _copy(scenario["sites"], [model.row], cells))
        for table in _COPIED:
            if len(rows := np.flatnonzero(scenario[table]["site"] == like)):
                scenario = add_rows(scenario, table, _copy(scenario[table], rows, {"site": name}))
        scenario = model.with_routes(scenario, name, town)
    return scenario, names


class _Model:
    def __init__(self, scenario: Scenario, name: str, mode: str | None) -> None:
        self._scenario, self._mode = scenario, mode
        sites, routes = scenario["sites"], scenario["routes"]
        self.row = int(rows_named(sites, [name])[0])
        self._ends = origin, destination = route_ends(scenario)
        where = (
            pick(sites[c], end, np.nan) for end in self._ends for c in ("latitude", "longitude")
        )
        self._km = great_circle_km(*where)  # of each route, in a straight line
        self._usable = np.isfinite(self._km) & ~is_closed(routes)
        if not (self._usable & (origin == self.row)).any():
            raise EditRefused(f"“{name}” has no route out between sites with coordinates to copy.")
        made: list[set[str]] = [set() for _ in range(len(sites) + 1)]
        production = (
            referred_rows(scenario, "production", "site"),
            scenario["production"]["product"],
        )
        for site, product in zip(*production, strict=True):
            made[site].add(product)
        sorts = [
            f"{kind} {sorted(products)}"
            for kind, products in zip(sites["kind"], made, strict=False)
        ]
        self._sort = np.unique(sorts, return_inverse=True)[1]
        self._available = is_placed(sites) & ~is_closed(sites)
        self._furthest = np.zeros(len(sites))  # of each site's suppliers
        np.maximum.at(self._furthest, destination[self._usable], self._km[self._usable])

    def region_of(self, town: Town) -> str:
        """The town's state if the scenario's regions are states, or else its neighbour's."""
        regions = self._scenario["sites"]["region"]
        if town.region in regions:
            return town.region
        return str(regions[np.where(self._available, self._km_to(town), np.inf).argmin()])

    def with_routes(self, scenario: Scenario, name: str, town: Town) -> Scenario:
        km, names = self._km_to(town), self._scenario["sites"]["site"]
        for is_inward, peers, others in self._links(km):
            if len(others):
                ends = (names[others], name) if is_inward else (name, names[others])
                scenario = self._with_copies(scenario, peers, km[others], *ends)
        return scenario

    def _km_to(self, town: Town) -> Floats:
        sites, there = self._scenario["sites"], np.array([town.latitude, town.longitude])
        return great_circle_km(there[0], there[1], sites["latitude"], sites["longitude"])

    def _links(self, km: Floats) -> Iterator[tuple[bool, Ints, Ints]]:
        """Whether they lead in, the model's routes to go by, and the sites at their other ends."""
        modes, kinds = self._scenario["routes"]["mode"], self._scenario["sites"]["kind"]
        for is_inward, (far, near) in ((True, self._ends), (False, self._ends[::-1])):
            own = np.flatnonzero(self._usable & (near == self.row))
            by = modes[own].tolist() if self._mode is None else [self._mode] * len(own)
            wanted = Counter(zip(by, self._sort[far[own]].tolist(), strict=True))
            for (mode, sort), count in wanted.items():
                by_mode = self._usable & (modes == mode)
                alike = by_mode & (self._sort[far] == sort)
                # Only where the mode already runs: a railway needs a railhead.
                able = np.unique(far[alike]) if alike.any() else np.flatnonzero(self._sort == sort)
                able = able[self._available[able]]
                able = able[np.argsort(km[able], kind="stable")]
                is_chosen = np.arange(len(able)) < count
                if not is_inward and len(able) and kinds[able[0]] == "consumer":
                    is_chosen = km[able] < self._furthest[able]
                    is_chosen[: min(count, _FEWEST_CONSUMERS)] = True
                choices = (alike & (near == self.row), by_mode & (near == self.row), alike, by_mode)
                if (peers := next((c for c in choices if c.any()), None)) is not None:
                    yield is_inward, np.flatnonzero(peers), able[is_chosen]

    def _with_copies(
        self, scenario: Scenario, peers: Ints, km: Floats, origin: object, destination: object
    ) -> Scenario:
        routes, products = self._scenario["routes"], self._scenario["route_products"]
        pattern = peers[abs(self._km[peers] - km[:, None]).argmin(axis=1)]
        by_mode = np.flatnonzero(self._usable & (routes["mode"] == routes["mode"][peers[0]]))
        cells = {"origin": origin, "destination": destination}
        for column in ("distance", "cost", "co2"):
            values = routes[column]
            fitted = _fitted(km, *((self._km[rows], values[rows]) for rows in (peers, by_mode)))
            cells[column] = np.where(np.isnan(values[pattern]), np.nan, fitted)
        scenario, names = add_routes(scenario, _copy(routes, pattern, cells))
        of_route = referred_rows(self._scenario, "route_products", "route")
        new, rows = matching(pattern, of_route)
        if not len(rows):
            return scenario
        cost, kind = products["cost"][rows].copy(), products["product"] + "\n" + products["period"]
        for each in set(kind[rows][~np.isnan(cost)]):
            known = ((kind == each) & np.isin(of_route, some) for some in (peers, by_mode))
            samples = [(self._km[of_route[at]], products["cost"][at]) for at in known]
            priced = (kind[rows] == each) & ~np.isnan(cost)
            cost[priced] = _fitted(km[new[priced]], *samples)
        copies = _copy(products, rows, {"route": names[new], "cost": cost})
        return add_rows(scenario, "route_products", copies)


def _fitted(km: Floats, *samples: tuple[Floats, Floats]) -> Floats:
    """By least squares with no negative term, through the first sample that can fix a line.

    Where none can, the figure is taken to go with the distance.
    """
    from scipy.optimize import nnls

    known = [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in samples if np.isfinite(y).any()]
    if not known:
        return np.full(len(km), np.nan)
    for x, y in known:
        if np.ptp(x) > max(0.2 * x.max(), 1.0):
            flat, per_km = nnls(np.column_stack([np.ones(len(x)), x]), y)[0]
            break
    else:
        x, y = known[0]
        flat, per_km = (0.0, y.mean() / x.mean()) if x.mean() > 1 else (y.mean(), 0.0)
    return tidy(flat + per_km * km, 5)


def _copy(table: Table, rows: Sequence[int] | Ints, cells: dict[str, object]) -> Table:
    """Without the user's own columns, or what is owed or held at the original alone."""
    columns = {c: table[c][rows] for c in table.schema.by_name if c not in _ITS_OWN}
    for column, value in cells.items():
        columns[column] = (
            value if isinstance(value, np.ndarray) else np.array([value] * len(rows), object)
        )
    return Table.of(table.name, columns)
