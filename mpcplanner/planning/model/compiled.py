"""What compiling a scenario gives. Places, products and periods are rows of their tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Programme
from mpcplanner.planning.measures import Measure
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Entries:
    """One kind of activity, with an entry for each of its arcs."""

    arcs: Ints
    place: Ints
    product: Ints
    period: Ints
    row: Ints  # of the activity's table as it is stored, or -1
    feeds: Ints  # the arc that this one turns into, as a component does into its blend; or -1
    rates: Mapping[Measure, Floats]  # per unit

    def rate(self, measure: Measure) -> Floats:
        return self.rates[measure] if measure in self.rates else np.zeros(len(self.arcs))


@dataclass(frozen=True, eq=False)
class Nodes:
    site: Ints
    period: Ints
    role: Ints  # one of `roles`
    roles: tuple[str, ...]  # "balance" is where a product's flows meet at a site; blocks add others


@dataclass(frozen=True, eq=False)
class Demands:
    """An entry for each row of the deliveries, in that order."""

    site: Ints
    product: Ints
    period: Ints
    row: Ints  # of the demand table
    node: Ints
    quantity: Floats
    shortage: Ints  # its arc, or -1 where the demand must be met


@dataclass(frozen=True)
class BoundColumns:
    """The columns of a table that bound one thing. Either may be blank, where there is none."""

    table: str
    work: str  # what they bound, in words; "{place}" and "{product}" are the parts of a row's key
    upper: str = "capacity"
    lower: str = "minimum"

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(f"{self.table}.{name}" for name in (self.upper, self.lower) if name)


@dataclass(frozen=True, eq=False)
class Link:
    """Where the bounds of some rows went in one period. No target takes bounds from two rows."""

    columns: BoundColumns
    period: Period
    row: Ints  # in the period's table; a row may have several targets, or none
    target: Ints
    is_coupling: bool  # whether the targets are coupling rows, or arcs
    # For a share or a specification, which the block writes into its rows itself: the arc whose
    # flow the figure multiplies, and what 1 in the table stands for.
    per: Ints | None = None
    unit: Floats | float = 1.0
    shared_by: Activity | None = None  # where the rows are places, and bound all its products there

    def only(self, kept: Flags) -> "Link":
        per = None if self.per is None else self.per[kept]
        unit = np.broadcast_to(self.unit, len(kept))[kept]
        return replace(self, row=self.row[kept], target=self.target[kept], per=per, unit=unit)

    def variables(self, programme: Programme) -> Ints:
        """The targets, with coupling rows numbered on from the last arc."""
        return self.target + programme.network.arcs * self.is_coupling


@dataclass(frozen=True, eq=False)
class Compiled:
    """A programme, and the way back from its arcs, nodes and rows to the scenario."""

    scenario: Scenario
    periods: tuple[Period, ...]
    programme: Programme
    activities: Mapping[Activity, Entries]
    nodes: Nodes
    demands: Demands
    links: tuple[Link, ...]

    @property
    def is_firm(self) -> Flags:
        """The demands that must be met."""
        return self.demands.shortage < 0
