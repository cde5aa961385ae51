"""The Solve button, live solving, and the state and cost of the plan beside them."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QPushButton, QSizePolicy, QWidget

from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.whatifs import difference
from mpcplanner.progress import Progress
from mpcplanner.readable import Money, percent, quantity
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import action_button
from mpcplanner.ui.widgets.layouts import line

_ENGINE_TITLES = {"auto": "Automatic", "partitioned": "Partitioned simplex", "highs": "HiGHS"}
# By whether profit is shown, and whether a what-if is in view.
_REFERENCES = {
    (False, True): "The base costs {amount}.",
    (False, False): "The plan before you edited cost {amount}.",
    (True, True): "The base makes a profit of {amount}.",
    (True, False): "The plan before you edited made a profit of {amount}.",
}
_BEST = {
    "proved": ("Best plan", "good"),
    "stopped": ("Best so far", "warning"),
    "held": ("Decisions held", "warning"),
}
_PATIENCE_MS = 700  # a quicker solve shows no progress, so that nothing flickers


class SolveBar(QWidget):
    def __init__(self, shell: Shell, live: QAction) -> None:
        super().__init__()
        self._document, self._solver = shell.document, shell.solver
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.state, self.total, self.change = label(), label(role="heading"), label()
        # The first to give way in a narrow window, so that Solve is never pushed out of sight.
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._bar.setFixedSize(50, 8)
        self.live_button = action_button(live)
        self.solve_button = QPushButton(icon("play", "on_accent"), "Solve")
        self.solve_button.setProperty("role", "primary")
        self.solve_button.setToolTip("Find the best plan (F5)")
        self.solve_button.clicked.connect(self._solver.solve)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(self._solver.stop)
        figures, buttons = (self.total, self.change), (self.cancel_button, self.solve_button)
        row = line(self.state, self._bar, *figures, self.live_button, *buttons, owner=self)
        row.setContentsMargins(4, 0, 0, 0)
        row.setSpacing(8)
        self._stage = ""
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._solver.lane.busy_changed.connect(self._on_busy)
        self._solver.lane.progressed.connect(self._on_progress)
        for signal in (
            *(self._patience.timeout, self._solver.following_changed),
            *(self._solver.reference_changed, self._solver.search_changed, self._document.changed),
            *(self._document.plan_changed, self._document.problems_changed),
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _on_busy(self, busy: bool) -> None:
        if busy:
            self._patience.start()
        else:
            self._patience.stop()
        self._refresh()

    def _on_progress(self, progress: Progress) -> None:
        self._stage = progress.stage + (f": {quantity(progress.done)}" if progress.done else "…")
        if not self._patience.isActive():
            self._refresh()

    def _refresh(self) -> None:
        plan, stale = self._document.plan, self._document.is_stale
        waiting = self._solver.lane.busy and not self._patience.isActive()
        self._bar.setVisible(waiting)
        self.cancel_button.setVisible(waiting)
        self.cancel_button.setText("Stop" if self._solver.search else "Cancel")
        self.solve_button.setVisible(not waiting)
        text, role = (self._stage, "muted") if waiting else self._state()
        self.state.setText(text)
        set_role(self.state, role)
        cost = None if plan is None else plan.total_cost
        figure = BottomLine.of(plan) if plan else BottomLine(Money(), is_profit=False)
        self.total.setText("" if cost is None else f"{figure.label} {figure.amount(cost)}")
        set_role(self.total, "muted" if stale else "heading")
        is_moot = waiting or (stale and not self._solver.is_following)
        self._show_change(figure, None if is_moot else cost)

    def _state(self) -> tuple[str, str]:
        document, plan = self._document, self._document.plan
        if document.view.is_broken:
            return "Has errors", "error"
        if self._solver.search:
            return "Deciding…", "muted"
        if plan is not None and not document.is_stale:
            if plan.is_optimal and unmet(plan).any():
                return f"{percent(plan.service_level or 0.0)} of demand met", "warning"
            if plan.is_optimal:
                return _BEST[plan.decided.how if plan.decided else "proved"]
            return "No plan" if plan.status == "infeasible" else "No cheapest plan", "error"
        if self._solver.lane.busy or self._solver.is_following:
            return "Solving…", "muted"
        if document.has_errors:
            return "Has errors", "error"
        return ("Not solved yet", "muted") if plan is None else ("Out of date", "warning")

    def _show_change(self, figure: BottomLine, cost: float | None) -> None:
        reference, in_whatif = self._solver.reference_cost, bool(self._document.whatif)
        self.change.setVisible(cost is not None and reference is not None)
        if cost is None or reference is None:
            self.change.setText("")
            return
        change = float(difference(cost, reference))
        amount = figure.change(change, short=abs(change) >= 1e4) if change else "±0"
        base = self._solver.base_plan
        if in_whatif and base and base.decided and base.decided.how == "held":
            self.change.setText(f"{amount} vs held base")
        else:
            self.change.setText(f"{amount} vs base" if in_whatif else f"{amount} vs previous plan")
        set_role(self.change, "error" if change > 0 else "good" if change < 0 else "muted")
        tip = _REFERENCES[figure.is_profit, in_whatif].format(amount=figure.amount(reference))
        self.change.setToolTip(tooltip(tip, title=figure.change(change)))


def install(shell: Shell) -> None:
    solver = shell.solver
    shell.add_action("plan/solve", "&Solve", solver.solve, shortcut="F5", icon_name="play")
    shell.add_action("plan/solve", "&Cancel solving", solver.stop, shortcut="Shift+F5")
    shell.add_to_toolbar("solve", SolveBar(shell, _add_live_action(shell)))
    choose_engine = partial(setattr, solver, "engine_name")
    shell.add_choices("plan/solve", "&Engine", _ENGINE_TITLES, solver.engine_name, choose_engine)

    def show_errors() -> None:
        shell.show_panel("problems")
        shell.notify("The scenario cannot be solved until its errors are mended.")

    solver.blocked.connect(show_errors)
    solver.failed.connect(lambda why: shell.warn("The scenario could not be solved.", why))


def _add_live_action(shell: Shell) -> QAction:
    solver, tip = shell.solver, "Solve again after every edit."
    live = shell.add_action("plan/solve", "&Live solving", icon_name="flash", tip=tip)
    live.setIconText("Live")
    live.setCheckable(True)
    live.setChecked(solver.is_live)
    live.triggered.connect(solver.set_live)
    solver.live_changed.connect(lambda: live.setChecked(solver.is_live))
    return live
