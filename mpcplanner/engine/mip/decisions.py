"""Yes-or-no decisions on a programme that is written with everything open.

A variable (an arc, or a coupling row) may need up to two decisions. If either is no, the arc is
held at zero, the row is dropped, and their minimums lapse. A fixed cost is the cost of an arc that
is held at 1 while open, so it needs nothing more.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mpcplanner.arrays import Flags, Ints, Keys
from mpcplanner.engine.programme import Programme


@dataclass(frozen=True, eq=False)
class Decisions:
    """Decisions are numbered, and -1 stands for none."""

    keys: Keys  # alike from one edit to the next
    parents: Ints  # decisions by 2: it can be yes only if these are
    needs: Ints  # arcs, then coupling rows, by 2
    # Single sourcing: at most one decision of a group is yes, and an arc is at zero unless its
    # source is. No minimum lapses by that.
    group: Ints  # for each decision
    source: Ints  # for each arc

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def sources(self) -> int:
        """How many choose a source. They come last."""
        return int(np.count_nonzero(self.group >= 0))

    @property
    def openings(self) -> int:
        return len(self) - self.sources

    def with_arcs(self, arcs: int) -> "Decisions":
        """For the programme with more arcs after its own, which need nothing."""
        own, none = len(self.source), np.full((arcs - len(self.source), 2), -1)
        needs = np.concatenate([self.needs[:own], none, self.needs[own:]])
        return replace(self, needs=needs, source=np.append(self.source, none[:, 0]))

    @cached_property
    def gated(self) -> Ints:
        """The variables that need a decision."""
        return np.flatnonzero(self.needs.max(axis=1) >= 0)

    def consistent(self, choice: Flags) -> Flags:
        """With no wherever a parent is no."""
        for _ in range(2):  # a site, then a route to it, then the choice of that route as a source
            choice = choice & np.append(choice, True)[self.parents].all(axis=1)
        return choice

    def lapsed(self, choice: Flags) -> Flags:
        """The variables that this choice shuts."""
        is_no, shut = np.append(~choice, False), np.zeros(len(self.needs), dtype=bool)
        first, second = self.needs[self.gated].T
        shut[self.gated] = is_no[first] | is_no[second]
        return shut

    def held(self, programme: Programme, choice: Flags) -> Programme:
        """The ordinary programme that is left once the choice is made."""
        programme = programme.without(self.lapsed(choice))
        if self.sources:
            is_allowed = np.append(choice, True)[self.source]
            programme = replace(programme, upper=np.where(is_allowed, programme.upper, 0.0))
        return programme
