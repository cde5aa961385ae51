"""Every capacity, minimum and maximum in the input, and what it bounds in the programme."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Texts, positions
from mpcplanner.memo import by_identity
from mpcplanner.planning.bounds import upper_column
from mpcplanner.planning.compiled import Compiled
from mpcplanner.scenario.names import NAMED_TABLES, names_of
from mpcplanner.scenario.schema import SCHEMA


@dataclass(frozen=True, eq=False)
class Figures:
    """One entry for each row of the shadow prices, in that order."""

    table: Texts
    row: Ints
    bound: Texts  # the column
    place: Texts
    product: Texts
    value: Floats
    targets: sparse.csr_array  # figures by arcs, then coupling rows

    @property
    def is_minimum(self) -> Flags:
        return np.asarray(self.bound == "minimum")


@by_identity
def figures_of(compiled: Compiled) -> Figures:
    network = compiled.programme.network
    parts, blocks = [], []
    for name in (name for name in SCHEMA if name in compiled.targets):
        table, to = compiled.scenario[name], compiled.targets[name]
        named = name in NAMED_TABLES
        places = names_of(table) if named else table[table.schema.key[0]]
        for bound in (upper_column(name), "minimum"):
            rows = np.flatnonzero(~np.isnan(table[bound]))
            tables, bounds, blanks = (
                np.full(len(rows), x, dtype=object) for x in (name, bound, "")
            )
            products = blanks if named else table[table.schema.key[1]][rows]
            parts.append((tables, rows, bounds, places[rows], products, table[bound][rows]))
            figure = positions(to.row, rows)
            entries = figure[figure >= 0], to.target[figure >= 0]
            shape = len(rows), network.arcs + network.rows
            blocks.append(sparse.csr_array((np.ones(len(entries[0])), entries), shape))
    tables, rows, bounds, places, products, values = map(np.concatenate, zip(*parts, strict=True))
    return Figures(tables, rows, bounds, places, products, values, sparse.vstack(blocks, "csr"))
