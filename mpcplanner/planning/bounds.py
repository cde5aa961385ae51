"""Every capacity, minimum and maximum in the input, and what it bounds in the programme.

A figure that holds in several periods is one bound with several targets. One that the calendar
sets for a period is a bound of its own.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Texts, pick
from mpcplanner.planning.model.compiled import BoundColumns, Compiled, Link
from mpcplanner.scenario.names import NAMED_TABLES, locate, names_of
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA
from mpcplanner.scenario.table import Table

_MET = 1e-8  # of the flows that a bound counts


@dataclass(frozen=True, eq=False)
class Targets:
    """An entry for each arc or coupling row that a bound holds, in each period."""

    bound: Ints
    period: Ints  # -1 where it is over the whole plan
    variable: Ints  # the arcs, then the coupling rows
    # For a unit rise of the bound, the variable's own moves by `factor`. For a share or a
    # specification, that is for each unit of flow on the arc `per`, which is otherwise -1.
    factor: Floats
    per: Ints
    weight: Floats  # the same, at this plan's flows
    figure: Floats  # in force in that period
    reached: Floats  # in the same terms
    is_met: Flags  # exactly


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
    each: Targets  # in the order of the bounds
    variables: int

    @cached_property
    def targets(self) -> sparse.csr_array:
        """Bounds by variables: how far each variable's bound moves for a unit rise."""
        each, moves = self.each, self.each.weight != 0
        entries = each.weight[moves], (each.bound[moves], each.variable[moves])
        return sparse.csr_array(entries, (len(self.row), self.variables))

    @cached_property
    def is_met(self) -> Flags:
        """Exactly, in some period."""
        return np.bincount(self.each.bound[self.each.is_met], minlength=len(self.row)) > 0

    @property
    def may_be_negative(self) -> Flags:
        return np.isin(self.table, ("limits", "settings", "specs"))

    def entries_of(self, index: int) -> Ints:
        """One bound's entries in `each`."""
        return np.arange(*np.searchsorted(self.each.bound, [index, index + 1]))


def list_bounds(compiled: Compiled, flow: Floats) -> Bounds:
    links: dict[BoundColumns, list[Link]] = {}
    for link in compiled.links:
        links.setdefault(link.columns, []).append(link)
    coupling = compiled.programme.network.coupling
    levels = tuple(np.concatenate([flow, terms @ flow]) for terms in (coupling, abs(coupling)))
    parts = [
        _of_column(compiled, levels, links[columns], name)
        for columns in sorted(links, key=lambda columns: list(SCHEMA).index(columns.table))
        for name in filter(None, (columns.upper, columns.lower))
    ]
    firsts = np.cumsum([0, *(len(part.row) for part in parts[:-1])])
    each = [replace(p.each, bound=p.each.bound + n) for p, n in zip(parts, firsts, strict=True)]
    return replace(parts[0], each=Targets(**_joined(each)), **_joined(parts))


def _joined(parts: list[Any]) -> dict[str, Any]:
    """Their arrays end to end, by name."""
    names = [f.name for f in fields(parts[0]) if isinstance(getattr(parts[0], f.name), np.ndarray)]
    return {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}


def _of_column(
    compiled: Compiled, levels: tuple[Floats, ...], links: list[Link], name: str
) -> Bounds:
    columns = links[0].columns
    table = compiled.scenario[columns.table]
    given = [x for x in links if not np.isnan(x.period.scenario[table.name][name][x.row]).all()]
    found = [_targets(compiled, levels, link, name) for link in given or links[:1]]
    each = _joined([targets for targets, _, _ in found])
    value, used = (np.concatenate([part[n] for part in found]) for n in (1, 2))
    # A stored cell is known by its row; one that the calendar sets, by its period and its row.
    stored = np.flatnonzero(~np.isnan(table[name]))
    cells, first, bound, _ = np.unique_all(np.concatenate([stored, each["bound"]]))
    each["bound"] = bound = bound[len(stored) :]
    in_calendar, row = np.divmod(cells, max(len(table), 1))

    sign, counts = (-1.0 if name == columns.lower else 1.0), each["weight"] != 0
    nearest = np.full(len(cells), -np.inf)
    np.maximum.at(nearest, bound[counts], sign * used[counts])
    period, order = np.full(len(table), -1), np.argsort(bound, kind="stable")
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
        np.concatenate([table[name][stored], value])[first],
        np.where(np.isinf(nearest), 0.0, nearest * sign) + 0.0,
        Targets(**{field: values[order] for field, values in each.items()}),
        len(levels[0]),
    )


def _targets(
    compiled: Compiled, levels: tuple[Floats, ...], link: Link, name: str
) -> tuple[Targets, Floats, Floats]:
    """The targets that have a figure, by its cell. Also each one's cell's value, and its use."""
    table, period = compiled.scenario[link.columns.table], link.period
    in_force = period.scenario[table.name][name]
    link = link.only(~np.isnan(in_force[link.row]))
    rows, weights = period.sources(table, name)
    row, weight = rows[link.row], weights[link.row]
    figure, variable, is_set = in_force[link.row], link.variables(compiled.programme), weight == 0
    cell = np.where(is_set, (period.number + 1) * max(len(table), 1) + row, row)
    value, weight = np.where(is_set, figure, table[name][row]), np.where(is_set, 1.0, weight)

    reached, size = (level[variable] for level in levels)
    per, quantity = np.full(len(row), -1), np.ones(len(row))
    if link.per is not None:
        per, quantity = link.per, levels[0][link.per] * link.unit
        reached, size = (
            np.divide(x, quantity, out=np.zeros(len(row)), where=quantity > 0)
            for x in (reached, size)
        )
        reached += figure if link.is_coupling else 0.0  # such a row measures from its bound
    # Back through the calendar's scaling and adding, to the stored figure.
    with np.errstate(invalid="ignore"):
        is_plain = (figure == value) | np.isinf(figure)
        used = np.where(is_plain, reached / weight, value + (reached - figure) / weight)
    is_met = (abs(reached - figure) <= _MET * size) & (quantity > 0)
    when = np.where(_is_over_all(table, name, row), -1, period.number)
    factor, weight = weight * link.unit, weight * quantity
    return Targets(cell, when, variable, factor, per, weight, figure, reached, is_met), value, used


def _is_over_all(table: Table, column: str, row: Ints) -> Flags:
    """Whether each figure holds once for the whole plan, and not period by period."""
    if table.name == "limits":
        return np.asarray(table["span"][row] == "horizon")
    return np.full(len(row), column in ("co2_limit", "closing"))


def _names(table: Table, part: int) -> Texts:
    """The first or second part of each row's key."""
    key = table.schema.key
    if part >= len(key):
        return np.full(len(table), "", dtype=object)
    return names_of(table) if table.name in NAMED_TABLES else table[key[part]]
