"""The comparison of what-ifs as a workbook or as CSV files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.comparison import Outcome, comparison_table, movers
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import read_changes
from mpcplanner.scenario.changes.wording import described


def write_comparison(outcomes: Sequence[Outcome], path: Path, monitor: Monitor) -> None:
    """With all that each what-if moves against the base, and its changes in words."""
    base, frames = outcomes[0], {"comparison": comparison_table(outcomes)}
    solved = [outcome for outcome in outcomes[1:] if outcome.costs and base.costs]
    moved = {outcome.whatif: movers(base, outcome) for outcome in solved} or {"": pd.DataFrame()}
    frames["movers"] = pd.concat(moved, names=["whatif"]).reset_index("whatif")
    changes = [c for c in read_changes(base.scenario["changes"]) if c.whatif and not c.is_blank]
    frames["whatifs"] = pd.DataFrame(
        [(change.whatif, described(change)) for change in changes], columns=["whatif", "change"]
    )
    write_frames(frames, path, monitor)
