"""What can be exported. Each writer runs in the background, and imports what it needs there."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from mpcplanner.engine.choice import make_engine
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import without_whatifs
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.results.distance_choice import chosen_scale


@dataclass
class Snapshot:
    """What was in view when the export was asked for. Later edits do not reach it."""

    scenario: Scenario
    title: str
    engine_name: str
    plan: Plan | None = None
    is_base: bool = True  # otherwise a what-if may be in its inputs already
    whatif: WhatIf | None = None  # the one in view
    scale: DistanceScale = field(default_factory=chosen_scale)
    deciding: Deciding | None = None

    def solved(self, monitor: Monitor) -> Plan:
        if self.plan is None:
            engine = make_engine(self.engine_name)
            self.plan = make_plan(self.scenario, engine, monitor, None, self.deciding)
        return self.whatif.marking(self.plan) if self.whatif else self.plan


@dataclass(frozen=True)
class Export:
    text: str  # in the menu
    noun: str  # in the suggested file name
    ending: str  # none for a folder
    kind: str
    write: Callable[[Snapshot, Path, Monitor], object]
    needs_plan: bool = True
    shortcut: str = ""
    starts_group: bool = False


def _results(snapshot: Snapshot, path: Path, monitor: Monitor) -> None:
    from mpcplanner.files.results import write_results
    from mpcplanner.planning.extras import exactly_priced, explanation

    plan, engine = snapshot.solved(monitor), make_engine(snapshot.engine_name)
    plan = exactly_priced(plan, engine, monitor)
    diagnosis = explanation(plan, engine, monitor)
    if not snapshot.is_base:  # or the workbook would reopen with that what-if on top once more
        plan = plan.for_scenario(without_whatifs(plan.scenario))
    write_results(plan, path, monitor, snapshot.title, diagnosis, engine, snapshot.scale)


def _report(snapshot: Snapshot, path: Path, monitor: Monitor) -> None:
    from mpcplanner.files.report import write_report

    engine = make_engine(snapshot.engine_name)
    write_report(snapshot.solved(monitor), path, engine, monitor, snapshot.title, snapshot.scale)


def _geojson(snapshot: Snapshot, path: Path, monitor: Monitor) -> None:
    from mpcplanner.files.geojson import write_geojson

    write_geojson(snapshot.solved(monitor), path, monitor)


def _mps(snapshot: Snapshot, path: Path, monitor: Monitor) -> None:
    from mpcplanner.files.mps import write_mps

    write_mps(snapshot.scenario, path, monitor)


def _template(_: Snapshot, path: Path, monitor: Monitor) -> None:
    from mpcplanner.files.targets import require_no_scenario

    require_no_scenario(path)
    save_scenario(Scenario(), path, monitor)


EXPORTS = (
    Export("Results &workbook…", "results", ".xlsx", "Excel workbook", _results, shortcut="Ctrl+E"),
    Export("Results as &CSV files…", "results", "", "", _results),
    Export("&Report as PDF…", "report", ".pdf", "PDF", _report),
    Export("Plan as &GeoJSON…", "plan", ".geojson", "GeoJSON", _geojson, starts_group=True),
    Export("Linear programme as &MPS…", "model", ".mps", "MPS", _mps, needs_plan=False),
)
TEMPLATE = Export("Blank workbook", "template", ".xlsx", "Excel workbook", _template, False)
