"""The Sites page: the decisions ranked from close to clear, beside cost by number of bases."""

import numpy as np
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mpcplanner.planning.briefing.choices import opening_names
from mpcplanner.planning.deciding.calls import CLOSE, STATES, VERDICTS, calls, lacks_reversals
from mpcplanner.planning.deciding.tables import has_openings
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.progress import Progress
from mpcplanner.readable import percent
from mpcplanner.ui.results.notice import why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.siting.counts import CountsPane
from mpcplanner.ui.siting.reverser import Reverser
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.batch_page import side_by_side
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.places import Places

_COLUMNS = {
    "name": ResultColumn(label="Place"),
    "state": ResultColumn(),
    "reversal": ResultColumn(
        "money",
        "What opening or shutting this one alone adds to the cost, with the others as they are.",
        "If reversed",
        is_change=True,
    ),
    "verdict": ResultColumn(
        help=f"A close call costs at most {percent(CLOSE)} of its fixed cost to reverse.",
        label="Call",
    ),
    "at_stake": ResultColumn("money", "Over the whole plan, if it is open.", "Fixed cost"),
}
_NOTHING = "Nothing is optional yet. Select some bases, and choose Edit > Let the plan decide."


class SitesPage(QWidget):
    def __init__(self, shell: Shell, reverser: Reverser) -> None:
        super().__init__()
        self._document, self._reverser = shell.document, reverser
        self._shown: Plan | None = None
        self.table, self.counts = FrameView(shell, with_bar=False), CountsPane(shell)
        self.table.row_activated.connect(lambda _: shell.zoom_wanted.emit())
        self.status = label(role="muted")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._empty = label(role="muted", wrap=True)
        self._empty.setMargin(40)
        bar = line(
            self.status,
            flat_button(
                "Suggest…", shell.action("suggest sites").trigger, "map-marker-star-outline"
            ),
            flat_button("On the map", lambda: shell.map_view_wanted.emit("sites"), "map-outline"),
        )
        bar.setContentsMargins(8, 5, 8, 5)
        ranking = QWidget()
        stack(ranking, bar, self.table, self._empty, spacing=0).setStretch(2, 1)
        stack(self, side_by_side((ranking, 640), (self.counts, 420)))
        self._document.plan_changed.connect(self._refresh)
        self._document.changed.connect(self._refresh)
        reverser.lane.progressed.connect(self._show_progress)

    def showEvent(self, event: QShowEvent) -> None:
        self._reverser.note_shown("page", True)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._reverser.note_shown("page", False)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan = self._document.plan
        self._empty.setText(why_empty(plan) or ("" if plan and has_openings(plan) else _NOTHING))
        self._empty.setVisible(bool(self._empty.text()))
        self.table.setVisible(not self._empty.text())
        if plan is None or self._empty.text():
            self.status.clear()
            return
        self.table.set_faded(self._document.is_stale)
        if not self._reverser.lane.busy:
            waits = lacks_reversals(plan)
            self.status.setText("Reversals are still to come." if waits else "Closest calls first.")
        if plan is not self._shown:
            self._shown = plan
            self._fill(plan)

    def _fill(self, plan: Plan) -> None:
        frame = calls(plan)
        place = frame["place"].to_numpy(dtype=object)
        sites, routes = (np.where(frame["table"] == t, place, "") for t in ("sites", "routes"))
        shown = frame.assign(
            name=opening_names(frame),
            state=frame["state"].map(STATES),
            reversal=frame["reversal"].replace(np.inf, np.nan),  # the call says why it is blank
            verdict=frame["verdict"].map(VERDICTS),
        )[list(_COLUMNS)]
        table = presented(plan.scenario, shown, with_columns(_COLUMNS))
        self.table.present(table, Places(sites, routes))

    def _show_progress(self, progress: Progress) -> None:
        self.status.setText(f"Reversing each decision: {progress.done} of {progress.total}")
