"""The decisions to hold while a scenario is edited: the latest of the base and of each what-if."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Ints, Texts, positions
from mpcplanner.planning.deciding.decided import Decided
from mpcplanner.planning.model.decisions import Choices, choices_of
from mpcplanner.scenario.changes import CHANGEABLE
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.edits import EditRefused, renamed_names, set_cells
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario

_MOST_SEARCHES = 12
_NAMED = {"sites": "site", "products": "product", "routes": "route"}  # what keys are made from
# Holding these leaves open whatever has become optional.
_NONE = Decided(np.zeros(0, dtype=np.uint64), np.zeros(0, dtype=bool), "held")


@dataclass(frozen=True, eq=False)
class _Made:
    scenario: Scenario  # it passed the checks
    decided: Decided


class DecisionMemory:
    """What-ifs go by name, and the base is the blank one."""

    def __init__(self) -> None:
        self._latest: dict[str, _Made] = {}
        self._searches: deque[_Made] = deque(maxlen=_MOST_SEARCHES)

    def keep(self, whatif: str, scenario: Scenario, decided: Decided | None) -> None:
        made = self._latest[whatif] = _Made(scenario, decided or _NONE)
        if made.decided.how != "held" and self.searched(scenario) is not decided:
            for older in [m for m in self._searches if _alike(m.scenario, scenario)]:
                self._searches.remove(older)
            self._searches.append(made)

    def searched(self, scenario: Scenario) -> Decided | None:
        """What a search of these very figures came to, so that undoing an edit brings it back."""
        return next((m.decided for m in self._searches if _alike(m.scenario, scenario)), None)

    def to_hold(self, whatif: str, scenario: Scenario) -> Decided | None:
        """None if it has never had a plan."""
        latest = self._latest.get(whatif)
        return self.searched(scenario) or (latest.decided if latest else None)

    def keep_only(self, whatifs: list[str]) -> None:
        self._latest = {name: m for name, m in self._latest.items() if name in ("", *whatifs)}

    def follow_renames(self, whatif: str, before: Scenario, after: Scenario) -> None:
        """For an edit made in this what-if. One made in the base reaches them all."""
        for table in _NAMED:
            if len(before[table]) != len(after[table]):
                continue
            old, new = renamed_names(names_of(before[table]), names_of(after[table]))
            for name, made in self._latest.items() if len(old) else ():
                if whatif in ("", name) and len(made.decided.keys):
                    with suppress(EditRefused):  # the new name is taken there
                        self._latest[name] = _renamed(made, table, old, new)


def _alike(one: Scenario, other: Scenario) -> bool:
    """A what-if's columns are made anew each time that it is turned to."""
    return plan_alike(one, other) or all(one[name] == other[name] for name in CHANGEABLE)


def _renamed(made: _Made, table: str, old: Texts, new: Texts) -> _Made:
    rows = locate(old, names_of(made.scenario[table]))
    scenario = set_cells(made.scenario, table, rows[rows >= 0], {_NAMED[table]: new[rows >= 0]})
    before, after = choices_of(made.scenario), choices_of(scenario)
    was, now = _by_row(before), _by_row(after)
    choice = np.zeros(len(after.keys), dtype=bool)
    choice[now] = made.decided.choice[positions(before.keys[was], made.decided.keys)]
    return _Made(scenario, replace(made.decided, keys=after.keys, choice=choice, how="held"))


def _by_row(choices: Choices) -> Ints:
    """The decisions in the order of their rows, which a new name does not alter."""
    numbers = np.concatenate([*choices.rows.values(), choices.sources])
    return numbers[numbers >= 0]
