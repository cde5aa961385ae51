"""Works out what reversing each decision would cost, while that is on show."""

import pandas as pd
from PySide6.QtCore import QObject, QTimer

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import EngineError
from mpcplanner.planning.deciding.calls import lacks_reversals, with_reversals
from mpcplanner.planning.deciding.decided import Decided
from mpcplanner.planning.plan import Plan
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell

_REST_MS = 350  # while plans come faster than this, the solver has the machine to itself


class Reverser(QObject):
    """The figures reach the views as a copy of the plan, as exact prices do."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._document, self._solver = shell.document, shell.solver
        self._shown_in: set[str] = set()
        self.lane = Lane(self, "reversals")
        self._for: Decided | None = None  # which every copy of one plan shares
        self._table: pd.DataFrame | None = None
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._work)
        self._document.plan_changed.connect(self._follow)
        self._document.changed.connect(self._follow)
        self._solver.search_changed.connect(self._follow)
        shell.map_view_shown.connect(lambda view: self.note_shown("map", view == "sites"))

    def note_shown(self, place: str, is_shown: bool) -> None:
        if is_shown != (place in self._shown_in):
            self._shown_in ^= {place}
            self._follow()

    def _follow(self) -> None:
        plan = self._plan()
        if plan is None or plan.decided is not self._for:
            self.lane.cancel()
            self._for = self._table = None
        if plan is not None:
            self._soon.start(_REST_MS if self._table is None else 0)

    def _plan(self) -> Plan | None:
        plan = None if self._document.is_stale or self._solver.search else self._document.plan
        return plan if plan and plan.decided else None

    def _work(self) -> None:
        plan, engine = self._plan(), self._solver.engine_name
        if plan is None or not lacks_reversals(plan):
            return
        if self._table is not None:  # exact prices come on a copy that was made without it
            self._document.set_plan(plan.with_tables(decisions=self._table))
        elif self._for is None and self._shown_in:
            self._for = plan.decided
            self.lane.submit(
                lambda monitor: with_reversals(plan, make_engine(engine), monitor),
                self._keep,
                self._give_up,
            )

    def _keep(self, plan: Plan) -> None:
        self._table = plan.table("decisions")
        self._work()

    def _give_up(self, error: Exception) -> None:
        if not isinstance(error, EngineError):
            raise error
        self._document.noted.emit(f"The decisions could not be reversed. {error}")
