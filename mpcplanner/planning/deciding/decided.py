"""How decisions are to be made, and how those of a plan were made."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from mpcplanner.arrays import Flags, Keys
from mpcplanner.scenario.problems import InputError, refusal

if TYPE_CHECKING:
    from mpcplanner.planning.plan import Plan


class StoppedEarly(InputError):
    """The search ended without the plan that a batch has to start from."""


@dataclass(frozen=True, eq=False)
class Decided:
    """A plan's decisions, by keys that outlast edits. It is small, and can be pickled."""

    keys: Keys
    choice: Flags
    # "proved" to be within the gap; "stopped" by time or by the user; or "held" from an earlier
    # plan.
    how: Literal["proved", "stopped", "held"]
    bound: float = -math.inf  # no plan costs less

    def with_choice(self, choice: Flags) -> "Decided":
        return Decided(self.keys, choice, "held")


@dataclass(frozen=True, eq=False)
class Deciding:
    """It has no bearing on a scenario without decisions."""

    gap: float | None = None  # in money; by default a thousandth of the least fixed cost
    time_limit: float | None = None  # in seconds
    start: Decided | None = None  # the search tries these first
    hold: bool = False  # keep the decisions of `start`, if there is one, and do not search
    known_bound: float = -math.inf  # from an earlier search of the very same scenario
    # Setting this ends the search with the best plan so far, whereas cancelling gives none.
    stop: threading.Event | None = field(default=None, repr=False)
    # Called on the solving thread with each better plan; and often, with its cost and the bound.
    on_plan: Callable[["Plan"], None] | None = field(default=None, repr=False)
    on_gap: Callable[[float, float], None] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, value in (("gap", self.gap), ("time limit", self.time_limit)):
            if value is not None and not value >= 0:
                raise refusal("", f"The {name} cannot be {value:g}.", "Give 0 or more.")
