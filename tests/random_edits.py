"""Seeded edits of every kind that a planner can make, sensible or not."""

from contextlib import suppress

from mpcplanner.scenario.changes import CHANGEABLE
from mpcplanner.scenario.edits import EditRefused, add_rows, remove_rows, set_cells
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.schema import Type

AWKWARD = ["a;b", "x=y", "=SUM(A1)", '"q"', 'say "x"; y', "#2", "A>B", "007", "São José", ""]


def random_edit(rng, scenario):
    """A function of the scenario. It may raise EditRefused."""
    name = rng.choice([*CHANGEABLE, "sites", "sites", "routes", "routes"])
    table = scenario[name]
    settable = [column for column in table.columns if not column.startswith("diagram")]

    def cell(column):
        known = table.schema.by_name.get(column)
        if known and known.type is Type.NUMBER:
            return rng.choice([0, 1, 2.5, 0.1 + 0.2, 1e-9, 30, "", "", "abc", float("inf")])
        if known and known.choices:
            return rng.choice([*known.choices, ""])
        usual = names_of(scenario[known.refers_to]) if known and known.refers_to else []
        usual = [*usual, *table.columns.get(column, [])]
        return rng.choice(usual if usual and rng.random() < 0.6 else AWKWARD)

    def new_row():
        return {column: cell(column) for column in settable if rng.random() < 0.5}

    kind = rng.choice(["set"] * 5 + ["add", "add", "copy", "remove", "remove", "own"])
    if kind == "add" or not len(table):
        added = [new_row() for _ in range(rng.randint(1, 2))]
        at = rng.choice([None, None, rng.randint(0, len(table))])
        return lambda s: add_rows(s, name, added, at)
    rows = rng.sample(range(len(table)), min(len(table), rng.choice([1, 1, 1, 2, 3])))
    rows[0] = len(table) - 1 if rng.random() < 0.3 and len(rows) == 1 else rows[0]
    if kind == "copy":
        return lambda s: add_rows(s, name, s[name].take(rows))
    if kind == "remove":
        return lambda s: remove_rows(s, name, rows)
    if kind == "own" and table.own_columns:
        return lambda s: s.with_tables(s[name].without_own_column(table.own_columns[0]))
    count = min(len(settable), rng.choice([1, 1, 2])) if kind != "own" else 0
    columns = ["my; note=1"] if kind == "own" else rng.sample(settable, count)
    values = {column: [cell(column) for _ in rows] for column in columns}
    return lambda s: set_cells(s, name, rows, values)


def edited_at_random(rng, scenario):
    with suppress(EditRefused):
        return random_edit(rng, scenario)(scenario)
    return scenario


def with_unnamed_routes(scenario):
    """Those that can do without a name lose it."""
    for row in range(len(scenario["routes"])):
        unnamed = set_cells(scenario, "routes", [row], {"route": ""})
        if len(set(names_of(unnamed["routes"]))) == len(unnamed["routes"]):
            scenario = unnamed
    return scenario
