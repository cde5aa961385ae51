"""What imported routes imply: the routes that freight by product needs, and the kinds of sites."""

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.files.importing.draft import Draft, groups_of, matching_rows
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_NOW = {
    "factory": "By their routes, these are now factories: {}.",
    "base": "By their routes, these are now bases: {}.",
}


def routes_by_ends(draft: Draft, scenario: Scenario) -> Ints:
    """For each imported route product, the scenario's route between its ends."""
    return matching_rows(scenario["routes"], draft.table, draft.ends)


def with_routes_found(draft: Draft) -> Scenario:
    """Adds the routes that are missing, and fills in each route product's route."""
    scenario, table = draft.scenario, draft.table
    missing = table.take(routes_by_ends(draft, scenario) < 0)
    first = np.unique(groups_of(missing[name] for name in draft.ends), return_index=True)[1]
    if len(first):
        # Having no freight of its own, such a route could not price any other product.
        columns = {name: missing[name][first] for name in draft.ends}
        new = Table.of("routes", columns | {"only_listed": ["yes"] * len(first)})
        scenario = add_rows(scenario, "routes", new)
        text = f"The {counted(len(first), 'new route')} will carry only the products listed here."
        draft.tell("note", text)
    rows = routes_by_ends(draft, scenario)
    if (given := ~table.is_blank("distance")).any():
        scenario = set_cells(
            scenario, "routes", rows[given], {"distance": table["distance"][given]}
        )
    draft.set_column("route", names_of(scenario["routes"])[rows])
    return scenario


def with_kinds_by_routes(draft: Draft, scenario: Scenario) -> Scenario:
    """A site that only sends is a factory, and one that also receives without making is a base.

    So hubs become bases, whether their inbound or their outbound routes come first.
    """
    routes, sites = scenario["routes"], scenario["sites"]
    named = {*draft.table["origin"], *draft.table["destination"]}
    sends, receives = set(routes["origin"]), set(routes["destination"])
    makes, old = set(scenario["production"]["site"]), set(draft.scenario["sites"]["site"])
    changed: dict[str, list[int]] = {"factory": [], "base": []}
    for row, (site, kind) in enumerate(zip(sites["site"], sites["kind"], strict=True)):
        now = "base" if site in receives and site not in makes else "factory"
        is_chosen = draft.mapping.new_kind and site not in old
        if site in named and site in sends and kind not in (now, "base") and not is_chosen:
            changed[now].append(row)
    needy = set(scenario["demand"]["site"])
    for kind, rows in changed.items():
        if rows:
            scenario = set_cells(scenario, "sites", rows, {"kind": kind})
        if names := [site for site in sites["site"][rows] if site in old]:
            text = _NOW[kind].format(listed(names, quoted=True))
            draft.tell("note" if needy.isdisjoint(names) else "warning", text)
    return scenario
