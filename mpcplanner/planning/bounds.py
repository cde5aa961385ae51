"""Every capacity, minimum and maximum in the input, and what it bounds in the programme."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Texts, positions
from mpcplanner.planning.model.compiled import BoundColumns, Compiled
from mpcplanner.scenario.names import NAMED_TABLES, names_of
from mpcplanner.scenario.schema import SCHEMA


@dataclass(frozen=True, eq=False)
class Bounds:
    """One entry for each row of the shadow prices, in that order."""

    table: Texts
    column: Texts
    work: Texts  # as in BoundColumns
    is_minimum: Flags
    row: Ints
    place: Texts
    product: Texts
    value: Floats
    targets: sparse.csr_array  # bounds by arcs, then coupling rows


def list_bounds(compiled: Compiled) -> Bounds:
    declared = dict.fromkeys(link.columns for link in compiled.links)
    parts = [
        _of_column(compiled, columns, name)
        for columns in sorted(declared, key=lambda columns: list(SCHEMA).index(columns.table))
        for name in filter(None, (columns.upper, columns.lower))
    ]
    *labels, targets = zip(*parts, strict=True)
    return Bounds(*map(np.concatenate, labels), targets=sparse.vstack(targets, "csr"))  # type: ignore[misc]


def _of_column(compiled: Compiled, columns: BoundColumns, name: str) -> tuple[np.ndarray, ...]:
    table, network = compiled.scenario[columns.table], compiled.programme.network
    rows = np.flatnonzero(~np.isnan(table[name]))
    links = [link for link in compiled.links if link.columns == columns]
    bound = positions(np.concatenate([link.row for link in links]), rows)
    target = np.concatenate([link.variables(compiled.programme) for link in links])[bound >= 0]
    entries = np.ones(len(target)), (bound[bound >= 0], target)

    def each(value: object) -> np.ndarray:
        return np.full(len(rows), value, dtype=bool if isinstance(value, bool) else object)

    is_named = table.name in NAMED_TABLES
    return (
        *map(each, (table.name, name, columns.work, name == columns.lower)),
        rows,
        (names_of(table) if is_named else table[table.schema.key[0]])[rows],
        each("") if is_named else table[table.schema.key[1]][rows],
        table[name][rows],
        sparse.csr_array(entries, (len(rows), network.arcs + network.rows)),
    )
