"""The arcs of one activity in one period, and what each unit on them costs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled
from mpcplanner.planning.measures import COSTS, Measure
from mpcplanner.planning.model.assembly import Arcs
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.scenario import Scenario


class Reading(NamedTuple):
    read: Callable[[Scenario], Floats]
    columns: frozenset[str]


@dataclass(eq=False, kw_only=True)
class Batch(Arcs):
    """A later block may add rates to it, or move its ends."""

    kind: Activity
    period: Period
    place: Ints
    product: Ints
    row: Ints = field(init=False)  # in the period's table, or -1
    feeds: Ints | int = -1
    rates: dict[Measure, Floats] = field(init=False)
    readings: dict[Measure, Reading] = field(default_factory=dict)
    is_bounded: Flags | bool = False
    is_tally: bool = False  # see `Network.tallies`

    def charge(self, measure: Measure, read: Callable[[Scenario], Floats], *columns: str) -> None:
        """A rate that is only read again when one of these columns, as "table.column", is edited.

        No block may then use their values in any other way, though it may ask which are blank.
        """
        self.rates[measure] = read(self.period.scenario)
        self.readings[measure] = Reading(read, frozenset(columns))

    def charge_column(self, measure: Measure, column: str = "cost") -> None:
        """Each arc pays what its own row says."""
        table, row = self.kind.table, self.row
        self.charge(measure, lambda s: filled(s[table][column][row], 0.0), f"{table}.{column}")

    def read_from(self, columns: set[str]) -> list[Measure]:
        return [measure for measure, how in self.readings.items() if how.columns & columns]


def total_cost(rates: Mapping[Measure, Floats]) -> Floats | float:
    costs = [rate for measure, rate in rates.items() if measure.name in COSTS]
    return reduce(np.add, costs) if costs else 0.0
