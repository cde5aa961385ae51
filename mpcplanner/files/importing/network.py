"""What imported freight implies: the routes that it needs, its calendar and the kinds of sites."""

import numpy as np

from mpcplanner.arrays import Flags, Ints
from mpcplanner.files.importing.draft import Draft, matching_rows
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.calendar import CALENDAR_COLUMNS
from mpcplanner.scenario.changes.picking import where_of
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import groups, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table, as_text

_NOW = {
    "factory": "By their routes, these are now factories: {}.",
    "base": "By their routes, these are now bases: {}.",
}


def name_routes(draft: Draft) -> None:
    """Among named routes, one without a name goes by its ends, as it does in a scenario."""
    if draft.schema.name == "routes" and draft.mapping.gives("route"):
        draft.set_column("route", names_of(draft.table))


def routes_by_ends(draft: Draft, scenario: Scenario) -> Ints:
    """For each imported row, the scenario's route that has its name, or else its ends."""
    key = ["route"] if draft.mapping.gives("route") else draft.ends
    return matching_rows(scenario["routes"], draft.table, key)


def with_routes_by_period(draft: Draft) -> tuple[Scenario, Flags]:
    """Each figure is set in the calendar. Also returns which rows it had no setting for.

    A route that is missing is added with the figures of its first row.
    """
    scenario, table, columns = draft.scenario, draft.table, SCHEMA["routes"].by_name
    missing = table.take(routes_by_ends(draft, scenario) < 0)
    first = groups(*(missing[name] for name in draft.key[:-1]))[1]
    if len(first):
        new = Table.of("routes", {name: missing[name][first] for name in columns})
        scenario = add_rows(scenario, "routes", new)
    rows = routes_by_ends(draft, scenario).tolist()
    wheres = {row: str(where_of(scenario, "routes", row)) for row in set(rows)}
    is_new, calendar = np.ones(len(table), dtype=bool), scenario["calendar"]
    for name in filter(draft.mapping.gives, CALENDAR_COLUMNS["routes"]):
        given = np.flatnonzero(~table.is_blank(name))
        cells = {"table": "routes", "column": name, "operation": "set"}
        settings = {column: [cell] * len(given) for column, cell in cells.items()} | {
            "period": table["period"][given].tolist(),
            "where": [wheres[rows[row]] for row in given],
            "value": ["" if value == np.inf else as_text(value) for value in table[name][given]],
        }
        added = Table.of("calendar", settings)
        key = ["period", "where", *cells]
        is_new[given] &= matching_rows(calendar, added, key) == -1
        calendar = calendar.without(matching_rows(added, calendar, key) >= 0).joined(added)
    return scenario.with_tables(calendar), is_new


def with_routes_found(draft: Draft) -> Scenario:
    """Adds the routes that are missing, and fills in each route product's route."""
    scenario, table = draft.scenario, draft.table
    missing = table.take(routes_by_ends(draft, scenario) < 0)
    first = groups(*(missing[name] for name in draft.ends))[1]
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
