"""What the Inspector's forms are about."""

import numpy as np

from mpcplanner.arrays import Ints, Texts
from mpcplanner.memo import by_identity
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.widgets.places import among


class Subject:
    """Some sites, or some routes. They are held by name, and so can be found in any scenario."""

    def __init__(self, table: str) -> None:
        self.table = table
        self.chosen: frozenset[str] = frozenset()
        self.names: Texts = np.empty(0, dtype=object)

    def __len__(self) -> int:
        return len(self.names)

    def become(self, chosen: frozenset[str]) -> None:
        if chosen != self.chosen:
            self.chosen, self.names = chosen, np.array(sorted(chosen), dtype=object)

    def rows(self, scenario: Scenario) -> Ints:
        return self.rows_in(names_of(scenario[self.table]))

    def rows_in(self, column: Texts) -> Ints:
        """The rows where a column names one of them."""
        return _rows_naming(column, self.names)


@by_identity
def _rows_naming(column: Texts, names: Texts) -> Ints:
    return np.flatnonzero(among(column, names))
