"""Every capacity, minimum and maximum in the input, and what it bounds in the programme.

A figure that holds in several periods is one bound with several targets. One that the calendar
sets for a period is a bound of its own.
"""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Texts, pick
from mpcplanner.planning.model.compiled import BoundColumns, Compiled, Link
from mpcplanner.scenario.names import NAMED_TABLES, locate, names_of
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA
from mpcplanner.scenario.table import Table


@dataclass(frozen=True, eq=False)
class Bounds:
    """One entry for each row of the shadow prices, in that order."""

    table: Texts
    column: Texts
    work: Texts  # as in BoundColumns
    is_minimum: Flags
    is_linear: Flags  # not so a share or a specification, whose weights hold for this plan only
    row: Ints  # of the stored table
    period: Ints  # -1 where it holds in every period
    is_in_calendar: Flags
    place: Texts
    product: Texts
    value: Floats
    used: Floats  # in the figure's own terms; of several targets, the one that is nearest to it
    # Bounds by arcs, then coupling rows: how far each target's bound moves for a unit rise.
    targets: sparse.csr_array


def list_bounds(compiled: Compiled, flow: Floats) -> Bounds:
    links: dict[BoundColumns, list[Link]] = {}
    for link in compiled.links:
        links.setdefault(link.columns, []).append(link)
    level = np.concatenate([flow, compiled.programme.network.coupling @ flow])
    parts = [
        _of_column(compiled, level, links[columns], name)
        for columns in sorted(links, key=lambda columns: list(SCHEMA).index(columns.table))
        for name in filter(None, (columns.upper, columns.lower))
    ]
    names = [field.name for field in fields(Bounds) if field.name != "targets"]
    joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Bounds(**joined, targets=sparse.vstack([part.targets for part in parts], "csr"))


def _of_column(compiled: Compiled, level: Floats, links: list[Link], name: str) -> Bounds:
    columns = links[0].columns
    table = compiled.scenario[columns.table]
    # A stored cell is known by its row; one that the calendar sets, by its period and its row.
    stored = np.flatnonzero(~np.isnan(table[name]))
    cell, value, variable, weight, used = map(
        np.concatenate, zip(*(_targets(compiled, level, link, name) for link in links), strict=True)
    )
    cells, first, bound, _ = np.unique_all(np.concatenate([stored, cell]))
    bound, values = bound[len(stored) :], np.concatenate([table[name][stored], value])[first]
    in_calendar, row = np.divmod(cells, max(len(table), 1))

    sign, counts = (-1.0 if name == columns.lower else 1.0), weight != 0
    nearest = np.full(len(cells), -np.inf)
    np.maximum.at(nearest, bound[counts], sign * used[counts])
    entries = weight[counts], (bound[counts], variable[counts])
    period = np.full(len(table), -1)
    if table.name in BY_PERIOD:
        period = locate(table["period"], compiled.scenario["periods"]["period"])
    return Bounds(
        np.full(len(row), table.name, dtype=object),
        np.full(len(row), name, dtype=object),
        np.full(len(row), columns.work, dtype=object),
        np.full(len(row), name == columns.lower),
        np.full(len(row), links[0].per is None),
        row,
        np.where(in_calendar > 0, in_calendar - 1, pick(period, row, -1)),
        in_calendar > 0,
        _names(table, 0)[row],
        _names(table, 1)[row],
        values,
        np.where(np.isinf(nearest), 0.0, nearest * sign) + 0.0,
        sparse.csr_array(entries, (len(cells), len(level))),
    )


def _targets(compiled: Compiled, level: Floats, link: Link, name: str) -> tuple[np.ndarray, ...]:
    """For each target with a figure: its cell, that figure, its variable, weight and use."""
    table, period = compiled.scenario[link.columns.table], link.period
    in_force = period.scenario[table.name][name]
    link = link.only(~np.isnan(in_force[link.row]))
    rows, weights = period.sources(table, name)
    row, weight = rows[link.row], weights[link.row]
    figure, variable, is_set = in_force[link.row], link.variables(compiled.programme), weight == 0
    cell = np.where(is_set, (period.number + 1) * len(table) + row, row)
    value, weight = np.where(is_set, figure, table[name][row]), np.where(is_set, 1.0, weight)

    reached, quantity = level[variable], np.ones(len(row))
    if link.per is not None:
        quantity = level[link.per] * link.unit
        reached = np.divide(reached, quantity, out=np.zeros(len(row)), where=quantity > 0)
        reached += figure if link.is_coupling else 0.0  # such a row measures from its bound
    # Back through the calendar's scaling and adding, to the stored figure.
    with np.errstate(invalid="ignore"):
        is_plain = (figure == value) | np.isinf(figure)
        used = np.where(is_plain, reached / weight, value + (reached - figure) / weight)
    return cell, value, variable, weight * quantity, used


def _names(table: Table, part: int) -> Texts:
    """The first or second part of each row's key."""
    key = table.schema.key
    if part >= len(key):
        return np.full(len(table), "", dtype=object)
    return names_of(table) if table.name in NAMED_TABLES else table[key[part]]
