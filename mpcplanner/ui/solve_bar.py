"""The Solve button, its progress, and the state of the plan beside it."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QHBoxLayout, QMenu, QProgressBar, QPushButton, QSizePolicy, QWidget

from mpcplanner.engine.choice import ENGINES
from mpcplanner.progress import Progress
from mpcplanner.readable import money, quantity
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.theme import icon

_ENGINE_TITLES = {"auto": "Automatic", "partitioned": "Partitioned simplex", "highs": "HiGHS"}
_PATIENCE_MS = 250  # a quicker solve shows no progress, so that nothing flickers


class SolveBar(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document, self._solver = shell, shell.document, shell.solver
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.state = label()
        self.total = label(role="heading")
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._bar.setFixedSize(70, 8)
        self.solve_button = QPushButton(icon("play", "on_accent"), "Solve")
        self.solve_button.setProperty("role", "primary")
        self.solve_button.setToolTip("Find the cheapest plan (F5)")
        self.solve_button.clicked.connect(self._solver.solve)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(self._solver.lane.cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(10)
        row.addStretch()
        for widget in (self.state, self.total, self._bar, self.cancel_button, self.solve_button):
            row.addWidget(widget)

        self._stage = ""
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._refresh)
        self._solver.lane.busy_changed.connect(self._on_busy)
        self._solver.lane.progressed.connect(self._on_progress)
        self._document.changed.connect(self._refresh)
        self._document.plan_changed.connect(self._refresh)
        self._refresh()

    def _on_busy(self, busy: bool) -> None:
        if busy:
            self._patience.start()
        else:
            self._patience.stop()
        self._refresh()

    def _on_progress(self, progress: Progress) -> None:
        self._stage = progress.stage + (f": {quantity(progress.done)}" if progress.done else "…")
        self._refresh()

    def _refresh(self) -> None:
        plan = self._document.plan
        waiting = self._solver.lane.busy and not self._patience.isActive()
        self._bar.setVisible(waiting)
        self.cancel_button.setVisible(waiting)
        if waiting:
            text, role = self._stage, "muted"
        elif plan is None:
            text, role = "Not solved yet", "muted"
        elif self._document.is_stale:
            text, role = "Out of date", "warning"
        elif plan.is_optimal:
            text, role = "Best plan", "good"
        else:
            text, role = "No plan" if plan.status == "infeasible" else "No cheapest plan", "error"
        self.state.setText(text)
        set_role(self.state, role)
        cost = None if plan is None else plan.total_cost
        self.total.setText("" if cost is None else f"Total cost {money(cost)}")
        set_role(self.total, "muted" if self._document.is_stale else "heading")


def install(shell: Shell) -> None:
    solver = shell.solver
    shell.add_to_toolbar("solve", SolveBar(shell))
    shell.add_action("Plan/solve", "&Solve", solver.solve, shortcut="F5", icon_name="play")
    shell.add_action("Plan/solve", "&Cancel solving", solver.lane.cancel, shortcut="Shift+F5")
    engines, group = QMenu("&Engine", shell), QActionGroup(shell)
    for name in ENGINES:
        action = engines.addAction(_ENGINE_TITLES[name])
        action.setCheckable(True)
        action.setChecked(name == solver.engine_name)
        action.triggered.connect(lambda _, name=name: setattr(solver, "engine_name", name))
        group.addAction(action)
    shell.place_action("Plan/solve", engines.menuAction())

    def show_errors() -> None:
        shell.show_panel("Problems")
        shell.notify("The scenario cannot be solved until its errors are mended.")

    solver.blocked.connect(show_errors)
    solver.failed.connect(lambda why: shell.warn("The scenario could not be solved.", why))
