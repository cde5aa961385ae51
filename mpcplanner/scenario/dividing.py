"""Dividing a year into periods. Quantities and fixed costs are shared out; rates and stock stay."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from mpcplanner.arrays import Flags, Floats, pick, tidy
from mpcplanner.scenario.activities import OPEN, STORAGE
from mpcplanner.scenario.capacity import MOST_ROWS, too_large, too_many_rows
from mpcplanner.scenario.changes import (
    BadChange,
    Change,
    changes_of,
    read_changes,
    snake_case,
    whatif_names,
    with_changes_of,
    write_changes,
)
from mpcplanner.scenario.changes.diff import earlier_rows, sharing_with
from mpcplanner.scenario.changes.picking import pick_rows
from mpcplanner.scenario.changes.recording import record
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table, as_text

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_OF_STOCK = ("storage_capacity",)
# By table, the figures that are for a length of time.
_DIVIDED = {
    name: columns
    for name, schema in SCHEMA.items()
    if name != STORAGE.table
    and (
        columns := tuple(
            column.name
            for column in schema.columns
            if column.unit in ("units", "money") and column.name not in _OF_STOCK
        )
    )
}


@dataclass(frozen=True)
class Division:
    """A season is a weight for each period, in any unit. What has none is divided evenly."""

    names: Sequence[str]
    demand: Mapping[str, Sequence[float]] = field(default_factory=dict)  # by product
    production: Mapping[str, Sequence[float]] = field(default_factory=dict)

    def parts(self, table: str, product: str) -> Floats | None:
        """Each period's part of the year, where there is a season."""
        seasons = {"demand": self.demand, "production": self.production}.get(table, {})
        weights = np.array(seasons.get(product, [1.0]), dtype=float)
        if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
            raise EditRefused(f"The season of {product} needs figures of 0 or more, not all 0.")
        return weights / weights.sum() if np.ptp(weights) else None


def months(first: int = 1, year: int | None = None) -> list[str]:
    steps = [divmod(first - 1 + n, 12) for n in range(12)]
    return [_MONTHS[m] + ("" if year is None else f" {year + later}") for later, m in steps]


def quarters(year: int | None = None) -> list[str]:
    return [f"Q{n}" + ("" if year is None else f" {year}") for n in range(1, 5)]


def weeks(year: int | None = None) -> list[str]:
    """As ISO 8601 counts them, so some years have 53."""
    count = 52 if year is None else date(year, 12, 28).isocalendar().week
    return [f"W{n:02}" + ("" if year is None else f" {year}") for n in range(1, count + 1)]


def divide(scenario: Scenario, division: Division) -> Scenario:
    """Each what-if becomes what dividing its own scenario would give."""
    if len(scenario["periods"]):
        raise EditRefused("This scenario already has periods, so its figures are for one period.")
    _refuse_too_many(scenario, division)
    changes = read_changes(scenario["changes"])
    translated = [part for change in changes for part in _translated(scenario, division, change)]
    divided = write_changes(_with_figures_divided(scenario, division), translated)
    # What a plain translation misses, such as a row that is picked by its figure, is recorded.
    for name in whatif_names(scenario):
        wanted = _with_figures_divided(
            replay(scenario, changes_of(scenario, name)).scenario, division
        )
        played = replay(divided, changes_of(divided, name))
        wanted = sharing_with(played.scenario, _without_noise(wanted, played.scenario))
        if wanted != played.scenario:
            divided = with_changes_of(divided, name, record(played, wanted, name).changes)
    return divided


def _refuse_too_many(scenario: Scenario, division: Division) -> None:
    found = list(too_large(scenario.with_tables(Table.of("periods", {"period": division.names}))))
    products = Counter(scenario["demand"]["product"].tolist())
    seasonal = sum(n for p, n in products.items() if division.parts("demand", p) is not None)
    if (rows := seasonal * len(division.names)) > MOST_ROWS:
        found.append(too_many_rows("demand", rows))
    for problem in found:
        raise EditRefused(
            f"The {problem.table} would be too large. {problem.message} {problem.remedy}"
        )


def _with_figures_divided(scenario: Scenario, division: Division) -> Scenario:
    count, tables = len(division.names), [Table.of("periods", {"period": division.names})]
    limits, terms = scenario["limits"], scenario["limit_terms"]
    # A limit that counts only open sites or stock holds as it is. Beside flows, those terms shrink.
    is_level = np.isin(terms["activity"], [OPEN.name, STORAGE.name])
    of_levels = np.setdiff1d(terms["limit"][is_level], terms["limit"][~is_level])
    is_divided = ~np.isin(limits["limit"], of_levels) & (limits["span"] != "horizon")
    shrinking = np.flatnonzero(is_level & np.isin(terms["limit"], limits["limit"][is_divided]))
    weights = np.nan_to_num(terms["weight"][shrinking], nan=1.0)
    tables.append(
        terms.with_cells(shrinking, "weight", weights / count) if len(shrinking) else terms
    )
    for name in _DIVIDED:
        yearly = scenario[name]
        even = _scaled(
            yearly, np.where(is_divided, 1 / count, 1.0) if name == "limits" else 1 / count
        )
        tables.append(
            _with_seasons(yearly, even, division) if "product" in yearly.columns else even
        )
    return scenario.with_tables(*tables)


def _scaled(table: Table, factor: Floats | float) -> Table:
    for column in _DIVIDED[table.name]:
        if len(rows := np.flatnonzero(~np.isnan(table[column]))):
            table = table.with_cells(rows, column, tidy((table[column] * factor)[rows]))
    return table


def _with_seasons(yearly: Table, even: Table, division: Division) -> Table:
    """Demand gets a whole row for each period. Production keeps its row, and adds its bounds."""
    products, count = yearly["product"].tolist(), len(division.names)
    parts = {product: division.parts(yearly.name, product) for product in set(products)}
    is_seasonal: Flags = np.array([parts[p] is not None for p in products], dtype=bool)
    bounds = [column for column in _DIVIDED[yearly.name] if column != "fixed_cost"]
    is_seasonal &= np.logical_or.reduce([np.isfinite(yearly[column]) for column in bounds])
    if not len(seasonal := np.flatnonzero(is_seasonal)):
        return even
    rows = np.repeat(seasonal, count)
    dated = yearly.take(rows)
    if yearly.name != "demand":
        dated = Table.of(yearly.name, {c: dated[c] for c in (*yearly.schema.key, *bounds)})
    dated = dated.with_cells(np.arange(len(rows)), "period", np.tile(division.names, len(seasonal)))
    dated = _scaled(dated, np.array([parts[products[row]] for row in seasonal]).ravel())
    kept = np.flatnonzero(~is_seasonal | (yearly.name != "demand"))
    return even.take(kept).joined(dated).take(np.argsort(np.append(kept, rows), kind="stable"))


def _translated(scenario: Scenario, division: Division, change: Change) -> Iterator[Change]:
    """A rule stays a rule: a figure that it sets or adds is divided, and a factor is kept."""
    table, column = snake_case(change.table), snake_case(change.column)
    where, even = lenient_where(change.where), 1 / len(division.names)
    divided = _DIVIDED.get(table, ())
    if change.operation == "insert" and where.terms:
        cells = [(c, _times(v, even) if snake_case(c) in divided else v) for c, v in where.terms]
        change = change._replace(where=str(where._replace(terms=tuple(cells))))
    if column not in divided or change.operation == "scale":
        is_inherited = table == "production" and column not in ("", *divided, *SCHEMA[table].key)
        if is_inherited and change.operation == "set" and division.production:
            change = change._replace(
                where=str(where._replace(terms=(*where.terms, ("period", ""))))
            )
        yield change
        return
    seasons = _seasons_picked(scenario, division, where) if table == "demand" else {}
    if change.operation == "insert" or all(parts is None for parts in seasons.values()):
        yield change._replace(value=_times(change.value, even))
        return
    others = tuple(term for term in where.terms if snake_case(term[0]) != "product")
    for product, parts in seasons.items():
        terms = (*others, ("product", product))
        if parts is None:
            yield change._replace(where=str(Where(terms)), value=_times(change.value, even))
            continue
        for name, part in zip(division.names, parts, strict=True):
            dated = str(Where((*terms, ("period", name))))
            yield change._replace(where=dated, value=_times(change.value, part))


def _seasons_picked(
    scenario: Scenario, division: Division, where: Where
) -> dict[str, Floats | None]:
    try:
        products = scenario["demand"]["product"][pick_rows(scenario, "demand", where)]
    except BadChange:
        return {}
    return {product: division.parts("demand", product) for product in dict.fromkeys(products)}


def _times(text: str, factor: float) -> str:
    try:
        return as_text(tidy(float(text) * factor))
    except ValueError:
        return text


def _without_noise(wanted: Scenario, played: Scenario) -> Scenario:
    """Dividing before or after a change differs in the last digit, which is no change."""
    for name, columns in _DIVIDED.items():
        table, earlier = wanted[name], earlier_rows(played[name], wanted[name], with_renames=False)
        for column in columns:
            found = pick(played[name][column], earlier, np.nan)
            rows = np.flatnonzero(np.isclose(found, table[column], rtol=1e-12, atol=0.0))
            table = table.with_cells(rows, column, found[rows])
        wanted = wanted.with_tables(table)
    return wanted
