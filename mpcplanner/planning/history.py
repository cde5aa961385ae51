"""Where a scenario came from, so that trouble in it can be traced to what was changed."""

from dataclasses import dataclass

from mpcplanner.scenario.changes import Change, changes_of, without_whatifs
from mpcplanner.scenario.changes.recording import record
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class History:
    before: Scenario  # a what-if's base, or the scenario before the last edits
    whatif: str = ""

    def changes(self, now: Scenario) -> tuple[Change, ...]:
        """What leads from then to now."""
        if self.whatif:
            return changes_of(self.before, self.whatif)
        return record(replay(self.before, ()), without_whatifs(now), "edits").changes
