"""The ways out of a shortage, or of having no plan."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from mpcplanner.arrays import tidy
from mpcplanner.planning.explain.undoing import Undoing
from mpcplanner.planning.explain.words import Bound
from mpcplanner.readable import last_digit, quantity
from mpcplanner.scenario.edits import Edit
from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True)
class Mend:
    bound: Bound
    value: float  # just enough
    was: float = math.nan  # before it was last tightened; infinite if it was blank

    @property
    def rounded(self) -> float:
        """Rounded the safe way, so that typing in the figure as it is shown does mend it."""
        way, step = -1 if self.bound.is_minimum else 1, last_digit(self.value)
        return tidy(way * math.ceil(tidy(way * self.value / step, 12)) * step, 13)

    @property
    def goes_back(self) -> bool:
        """Whether it only undoes a change, wholly or in part."""
        return abs(self.value - self.bound.value) <= abs(self.was - self.bound.value) * (1 + 1e-9)

    @property
    def text(self) -> str:
        bound, new = self.bound, self.rounded
        by = bound.unit.amount(tidy(abs(new - bound.value), 9))
        change = f"{bound.name} by {by}, from {quantity(bound.value)} to {quantity(new)}"
        said = f"Lower {change}." if bound.is_minimum else f"Raise {change}."
        if math.isinf(self.was):
            return f"{said} It was blank before."
        return said if math.isnan(self.was) else f"{said} It was {quantity(self.was)} before."


def mended(mends: Iterable[Mend], scenario: Scenario) -> Scenario:
    for mend in mends:
        scenario = mend.bound.set_to(scenario, mend.rounded)
    return scenario


@dataclass(frozen=True, eq=False)
class WayOut:
    """One remedy, complete in itself."""

    heading: str
    lines: tuple[str, ...]
    action: str  # the words on the link that carries it out
    label: str  # of the undo step
    edit: Edit
    undoing: Undoing | None = None
