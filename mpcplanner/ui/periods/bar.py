"""The period bar: step, drag or play through the periods, or see them all added up."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QLineEdit, QWidget

from mpcplanner.planning.markets import unmet
from mpcplanner.ui.periods.track import Track
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import action_button, flat_button
from mpcplanner.ui.widgets.layouts import line
from mpcplanner.ui.widgets.text_field import finish_typing

_PLAY_MS, _QUICKEST_STEP_MS, _SLOWEST_STEP_MS = 11_000, 200, 1200
_LONGEST_NAME = 90  # pixels
_SCOPE = (
    "This is for figures entered on the map and in the Inspector, and for closing. Names, places, "
    "recipes and new or deleted sites and routes always hold in every period."
)


class PeriodBar(QFrame):
    """It shows only while the scenario has periods."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._ticker = QTimer(self)
        self._ticker.timeout.connect(self._tick)
        self.previous = self._action(
            "Previous period", "Alt+Left", "chevron-left", partial(self._step, -1)
        )
        self.next = self._action(
            "Next period", "Alt+Right", "chevron-right", partial(self._step, 1)
        )
        self.play = self._action("Play the periods", "", "play", self._toggle_playing)
        self.all = self._action("All periods added up", "Alt+Up", "", partial(self.choose, None))
        self.all_button = flat_button("All periods", self.all.trigger)
        self.all_button.setCheckable(True)
        self.all_button.setToolTip(self.all.toolTip())
        self.track, self.scope = Track(), label()
        self.track.chosen.connect(self.choose)
        self.scope.setToolTip(tooltip(_SCOPE))
        self.scope.setContentsMargins(6, 0, 2, 0)
        buttons = [action_button(each, False) for each in (self.previous, self.play, self.next)]
        row = line(self.all_button, *buttons, self.track, self.scope, stretch=4, owner=self)
        row.setContentsMargins(6, 3, 6, 3)
        row.setSpacing(2)
        for signal in (self._document.period_changed, self._document.plan_changed):
            signal.connect(self._refresh)
        self._document.changed.connect(self._follow_edit)
        self._refresh()

    def choose(self, period: int | None) -> None:
        self._set_playing(False)
        self._show(period)

    def _action(self, text: str, keys: str, icon_name: str, run: Callable[[], None]) -> QAction:
        return self._shell.add_action(
            "view/periods", text, run, shortcut=keys, icon_name=icon_name, feature="periods"
        )

    def _show(self, period: int | None) -> None:
        finish_typing()  # into the period that it was meant for
        self._document.show_period(period)
        self._refresh()

    def _step(self, by: int) -> None:
        period, count = self._document.period, len(self._document.period_names)
        first = 0 if by > 0 else count - 1
        self.choose(first if period is None else (period + by) % count)

    def _toggle_playing(self) -> None:
        period, count = self._document.period, len(self._document.period_names)
        if not self._ticker.isActive() and period in (None, count - 1):
            self._show(0)
        self._ticker.setInterval(min(max(_PLAY_MS // count, _QUICKEST_STEP_MS), _SLOWEST_STEP_MS))
        self._set_playing(not self._ticker.isActive())

    def _tick(self) -> None:
        period, focus = self._document.period, QApplication.focusWidget()
        is_typing = isinstance(focus, QLineEdit) and focus.isModified()
        if period is None or period + 1 >= len(self._document.period_names) or is_typing:
            self._set_playing(False)
        else:
            self._show(period + 1)

    def _set_playing(self, playing: bool) -> None:
        self._ticker.start() if playing else self._ticker.stop()
        self.play.setIcon(icon("pause" if playing else "play"))

    def _follow_edit(self) -> None:
        self._set_playing(False)
        self._refresh()

    def _refresh(self) -> None:
        document, names = self._document, self._document.period_names
        self.setVisible(bool(names) and self.parentWidget() is not None)
        for action in (self.previous, self.next, self.play, self.all):
            action.setEnabled(bool(names))
        if not names:
            return
        self.all_button.setChecked(document.period is None)
        self.track.show_periods(names, document.period, self._short_in())
        _say_scope(self.scope, document.period_name)
        longest = min(max(map(self.fontMetrics().horizontalAdvance, names)), _LONGEST_NAME)
        widths = map(self.fontMetrics().horizontalAdvance, ("Editing all periods", "Editing  only"))
        self.scope.setFixedWidth(round(1.15 * max(next(widths), next(widths) + longest)) + 10)

    def _short_in(self) -> set[int]:
        plan = self._document.plan
        if plan is None or not plan.is_optimal or plan.period_names != self._document.period_names:
            return set()
        return set(np.unique(plan.demands.period[unmet(plan) > 0]).tolist())


class ScopeNote(QFrame):
    """For the top of a form: which period its figures are for, and its edits too."""

    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = shell.document
        self.words = label()
        self.words.setToolTip(tooltip(_SCOPE))
        self.all = flat_button("All periods", self._show_all, tip="See and edit all periods.")
        line(self.words, self.all, owner=self).setContentsMargins(10, 5, 8, 1)
        policy = self.all.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.all.setSizePolicy(policy)

    def refresh(self) -> None:
        _say_scope(self.words, self._document.period_name)
        self.all.setVisible(self._document.period is not None)

    def _show_all(self) -> None:
        finish_typing()
        self._document.show_period(None)


def _say_scope(words: QLabel, period: str) -> None:
    short = words.fontMetrics().elidedText(period, Qt.TextElideMode.ElideRight, _LONGEST_NAME)
    words.setText(f"Editing {short} only" if period else "Editing all periods")
    set_role(words, "changed" if period else "muted")
