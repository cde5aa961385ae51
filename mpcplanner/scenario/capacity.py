"""The largest scenario that is accepted. Anything past it is refused before memory is taken."""

from collections import Counter
from collections.abc import Iterator

from mpcplanner.memo import by_identity
from mpcplanner.scenario.changes import snake_case
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.recipes import blending_order, components_of, recipe_cycle
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA
from mpcplanner.scenario.table import Table

MOST_BYTES = 600_000_000  # of a scenario's files together, unpacked
LONGEST_LINE = 10_000_000  # bytes of a CSV file
MOST_ROWS = 3_000_000  # of one table
MOST_CELLS = 25_000_000  # of one sheet or CSV file, from A1 to its last row and column
MOST_PAIRS = 12_000_000  # of sites and products, of routes and products, and the like
MOST_PERIODS = 1000
MOST_CALENDAR_ROWS = 250_000
MOST_SEARCHED = 100_000_000  # rows that the calendar looks through, where it does not name one
DEEPEST_RECIPE = 50

_SPLIT = "Leave out what the plan does not need, or split the network into smaller ones."
_FEWER_PERIODS = "Use fewer and longer periods, or leave out what the plan does not need."


def too_large(scenario: Scenario) -> Iterator[Problem]:
    """Looks at little more than the lengths of the tables, so it can go before any other check."""
    long = [table for table in scenario if len(table) > MOST_ROWS]
    for table in long:
        yield too_many_rows(table.name, len(table))
    if long:
        return
    products, periods = len(scenario["products"]), len(scenario["periods"])
    if periods > MOST_PERIODS:
        message = f"There are {periods:,} periods, and the limit is {MOST_PERIODS:,}."
        yield Problem("periods", None, "", message, _FEWER_PERIODS)
        return
    if periods and (found := list(_too_large_by_period(scenario))):
        yield from found
        return
    terms = int(scenario["limit_terms"].is_blank("product").sum())
    for place, what, pairs in (
        ("sites", "Sites times products", len(scenario["sites"]) * products),
        ("routes", "Routes times products", len(scenario["routes"]) * products),
        ("limit_terms", "Terms for every product times products", terms * products),
        (
            "blending",
            "Blending rows times their components",
            _components_used(*(scenario[n] for n in ("recipes", "specs", "blending"))),
        ),
        ("qualities", "Products times qualities", products * _qualities(scenario)),
    ):
        if pairs > MOST_PAIRS:
            message = f"{what} come to {pairs:,}, and the limit is {MOST_PAIRS:,}."
            yield Problem(place, None, "", message, _SPLIT)
        elif pairs * periods > MOST_PAIRS:
            message = (
                f"{what} times periods come to {pairs * periods:,}; the limit is {MOST_PAIRS:,}."
            )
            yield Problem(place, None, "", message, _FEWER_PERIODS)
    if (depth := _depth(scenario["recipes"])) > DEEPEST_RECIPE:
        message = f"Blends of blends go {depth:,} deep, and the limit is {DEEPEST_RECIPE}."
        remedy = "Write some of the recipes in terms of their pure products."
        yield Problem("recipes", None, "", message, remedy)


def _too_large_by_period(scenario: Scenario) -> Iterator[Problem]:
    periods, calendar = len(scenario["periods"]), scenario["calendar"]
    for table in scenario:
        rows = int(table.is_blank("period").sum()) if table.name in BY_PERIOD else len(table)
        if rows * periods > MOST_PAIRS and table.name not in ("calendar", "changes"):
            message = (
                f"Its {rows:,} rows hold in each of {periods:,} periods, which comes to "
                f"{rows * periods:,}; the limit is {MOST_PAIRS:,}."
            )
            yield Problem(table.name, None, "", message, _FEWER_PERIODS)
    if len(calendar) > MOST_CALENDAR_ROWS:
        message = f"It has {len(calendar):,} rows, and the limit is {MOST_CALENDAR_ROWS:,}."
        remedy = "Let one row change many, as with mode=road, or use fewer periods."
        yield Problem("calendar", None, "", message, remedy)
        return
    sizes = {name: len(scenario[name]) for name in SCHEMA}
    searched = sum(sizes.get(name, 0) * rows for name, rows in _broad_rows(calendar).items())
    if searched > MOST_SEARCHED:
        message = (
            f"Its rows would look through {searched:,} rows of other tables, and the limit is "
            f"{MOST_SEARCHED:,}."
        )
        remedy = "Pick each row by its own name, as with route=R1, or let fewer rows change more."
        yield Problem("calendar", None, "", message, remedy)


@by_identity
def _broad_rows(calendar: Table) -> Counter[str]:
    """By table, the rows of the calendar whose `where` does not begin with a site or a route."""
    pairs = Counter(
        zip(
            calendar["table"].tolist(),
            (w.partition("=")[0] for w in calendar["where"]),
            strict=True,
        )
    )
    broad: Counter[str] = Counter()
    for (table, field), rows in pairs.items():
        if snake_case(field) not in ("site", "route", "origin", "destination"):
            broad[snake_case(table)] += rows
    return broad


def too_many_rows(place: str, rows: int) -> Problem:
    message = f"It has {rows:,} rows or more, and the limit is {MOST_ROWS:,}."
    return Problem(place, None, "", message, _SPLIT)


def too_many_cells(place: str, rows: int, columns: int) -> Problem:
    message = f"It spans {rows:,} rows by {columns:,} columns; the limit is {MOST_CELLS:,} cells."
    return Problem(place, None, "", message, "Delete any stray cells far below or to the right.")


def too_many_bytes(place: str, size: int) -> Problem:
    message = f"It unpacks to {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB."
    return Problem(place, None, "", message, _SPLIT)


@by_identity
def _components_used(recipes: Table, specifications: Table, blending: Table) -> int:
    components = Counter(recipes["blend"].tolist())
    specs = Counter(specifications["blend"].tolist())
    rows = Counter(blend for _, blend in set(zip(blending["site"], blending["blend"], strict=True)))
    return sum(count * components[blend] * (1 + specs[blend]) for blend, count in rows.items())


def _qualities(scenario: Scenario) -> int:
    return len({*scenario["qualities"]["quality"], *scenario["specs"]["quality"]})


@by_identity
def _depth(recipes: Table) -> int:
    if recipe_cycle(recipes):
        return 0  # another check reports it
    components = components_of(recipes)
    depth: dict[str, int] = {}
    for blend in blending_order(recipes):
        depth[blend] = 1 + max(depth.get(component, 0) for component in components[blend])
    return max(depth.values(), default=0)
