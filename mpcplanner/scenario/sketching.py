"""Edits made by drawing: new routes that may run beside old ones, and copies of what is there."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from mpcplanner.arrays import Ints, Texts
from mpcplanner.scenario.calendar_copies import with_calendar_for_copies
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.names import locate, names_of, references, rows_named, unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, clean_name


def add_routes(scenario: Scenario, routes: Table) -> tuple[Scenario, Texts]:
    """With their names. One whose name is taken, as a parallel route's is, gets a number."""
    names, existing = names_of(routes).copy(), names_of(scenario["routes"])
    clashing = np.flatnonzero(locate(names_of(routes), existing) >= 0)
    if len(clashing):
        names[clashing] = _fresh(names[clashing], {*existing, *names})
        routes = routes.with_cells(clashing, "route", names[clashing])
    return add_rows(scenario, "routes", routes), names


def set_freight(scenario: Scenario, names: Iterable[str], freight: float | str) -> Scenario:
    """Give routes a cost of their own, or a mode whose rate card then prices them."""
    routes = scenario["routes"]
    rows, old = rows_named(routes, names), names_of(routes)
    if not isinstance(freight, str):
        return set_cells(scenario, "routes", rows, {"cost": freight})
    # An unnamed route goes by its mode too. It keeps its old name rather than take another's.
    new = names_of(routes.with_cells(rows, "mode", freight))
    uses = Counter(new.tolist())
    own = np.where([uses[name] > 1 for name in new[rows]], old[rows], routes["route"][rows])
    return set_cells(scenario, "routes", rows, {"route": own, "mode": freight, "cost": np.nan})


def rename(scenario: Scenario, table: str, old: str, new: str) -> Scenario:
    """Of a site or a route."""
    named, new = scenario[table], clean_name(new)
    if new != old and len(rows_named(named, [new])):
        raise EditRefused(f"There is already a {named.schema.noun} named “{new}”.")
    return set_cells(scenario, table, rows_named(named, [old]), {named.schema.key[0]: new})


def duplicate(
    scenario: Scenario, sites: Iterable[str], routes: Iterable[str]
) -> tuple[Scenario, Texts, Texts]:
    """Copy sites with all their rows, routes and calendar, and routes with their products.

    Gives the names of the new sites, in the order of their originals' rows, and of the new routes.
    """
    site_rows = np.sort(rows_named(scenario["sites"], sites))
    old = scenario["sites"]["site"][site_rows]
    new = _fresh(old, set(scenario["sites"]["site"]))
    copies = scenario["sites"].take(site_rows).with_cells(np.arange(len(old)), "site", new)

    table = scenario["routes"]
    touching = (locate(table["origin"], old) >= 0) | (locate(table["destination"], old) >= 0)
    route_rows = np.union1d(np.flatnonzero(touching), rows_named(table, routes))
    links = table.take(route_rows)
    for end in ("origin", "destination"):
        links = _renamed(links, end, old, new)
    scenario, new_routes = add_routes(add_rows(scenario, "sites", copies), links)

    renames = {"sites": (old, new), "routes": (names_of(table)[route_rows], new_routes)}
    originals: dict[str, Ints] = {"sites": site_rows, "routes": route_rows}
    for reference in list(references(scenario)):
        # Joining a limit is a decision of its own.
        if reference.target in renames and reference.table not in ("routes", "limit_terms"):
            before, after = renames[reference.target]
            owned = scenario[reference.table]
            if len(rows := np.flatnonzero(locate(owned[reference.column], before) >= 0)):
                originals[reference.table] = rows
                owned = _renamed(owned.take(rows), reference.column, before, after)
                scenario = add_rows(scenario, reference.table, owned)
    names = dict(zip([*renames["routes"][0], *old], [*new_routes, *new], strict=True))
    return with_calendar_for_copies(scenario, originals, names), new, new_routes


def _renamed(table: Table, column: str, old: Texts, new: Texts) -> Table:
    which = locate(table[column], old)
    return table.with_cells(np.flatnonzero(which >= 0), column, new[which[which >= 0]])


def _fresh(names: Texts, taken: set[str]) -> Texts:
    """`Depot` gives `Depot 2`, and so does `Depot 1`."""
    fresh = []
    for name in names:
        stem, _, number = name.rpartition(" ")
        stem = stem if stem and number.isdigit() else name
        taken.add(f"{stem} 1")
        fresh.append(unused_name(stem, taken))
        taken.add(fresh[-1])
    return np.array(fresh, dtype=object)
