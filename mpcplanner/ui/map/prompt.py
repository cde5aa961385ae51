"""A small field on the map, for a name or a freight."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCompleter, QLineEdit, QVBoxLayout, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.network import network_of
from mpcplanner.scenario.edits import Edit, EditRefused
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.period_edits import set_in_period
from mpcplanner.scenario.schema import LARGEST
from mpcplanner.scenario.sketching import rename, set_freight
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.cards import Card
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.number_text import exact_text, typed_number

Accept = Callable[[str], str]  # takes what was typed, and gives a complaint or nothing


class Prompt(Card):
    """Enter or a click elsewhere takes what was typed, and Esc leaves things as they were."""

    def __init__(self, canvas: QWidget, notify: Callable[[str], None]) -> None:
        super().__init__(canvas, QVBoxLayout)
        self.box.setContentsMargins(7, 4, 7, 7)
        self.setFixedWidth(176)
        self._canvas, self._notify = canvas, notify
        self._accept: Accept | None = None
        self._given = ""
        self._offered = QStringListModel(self)
        self.caption, self.field = label(role="muted", wrap=True), QLineEdit()
        completer = QCompleter(self._offered, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        self.field.setCompleter(completer)
        self.field.installEventFilter(self)
        self.box.addWidget(self.caption)
        self.box.addWidget(self.field)
        self.hide()

    def ask(
        self, caption: str, text: str, at: Floats, accept: Accept, offered: Sequence[str] = ()
    ) -> None:
        """It stands just under the pixel `at`, or over it where there is no room."""
        self.finish()
        self._accept, self._given = accept, text
        self._offered.setStringList(list(offered))
        self._say(caption, "muted")
        self.field.setAccessibleName(caption)
        self.field.setText(text)
        self.field.selectAll()
        x, y = at.round().astype(int).tolist()
        room = self._canvas.size() - self.size()
        top = y + 22 if y + 22 <= room.height() else y - 22 - self.height()
        self.move(max(0, min(x - self.width() // 2, room.width())), max(0, min(top, room.height())))
        self.show()
        self.raise_()
        self.field.setFocus()

    def finish(self) -> None:
        """Take what has been typed so far, and go."""
        if complaint := self._take():
            self._notify(complaint)
        self.dismiss()

    def withdraw(self) -> None:
        """Go, unless it is in the middle of taking an answer."""
        if self._accept:
            self.dismiss()

    def dismiss(self) -> None:
        self._accept = None
        if self.field.hasFocus():
            self._canvas.setFocus()
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, keys = event.type(), QKeySequence.StandardKey
        if isinstance(event, QFocusEvent) and event.lostFocus():
            if event.reason() not in (
                Qt.FocusReason.PopupFocusReason,
                Qt.FocusReason.ActiveWindowFocusReason,
            ):
                self.finish()
        elif isinstance(event, QKeyEvent) and kind == QEvent.Type.ShortcutOverride:
            if event.matches(keys.Undo) and not self.field.isModified():
                return True  # unaccepted, so that it takes back what was just drawn
            if event.matches(keys.Save) or event.matches(keys.Refresh):
                self.finish()
        elif isinstance(event, QKeyEvent) and kind == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
                if complaint := self._take():
                    self._say(complaint, "error")
                    self.field.selectAll()
                    return True
            elif event.key() != Qt.Key.Key_Escape:
                return False
            self.dismiss()
            return True
        return False

    def _take(self) -> str:
        accept, self._accept = self._accept, None
        text = self.field.text().strip()
        if accept and text != self._given and (complaint := accept(text)):
            self._accept = accept
            return complaint
        return ""

    def _say(self, text: str, role: str) -> None:
        self.caption.setText(text)
        set_role(self.caption, role)
        self.adjustSize()


class Questions:
    """Each is about the selection. With a `step`, the answer joins the undo step that drew it."""

    def __init__(self, document: Document, canvas: Canvas, prompt: Prompt) -> None:
        self._document, self._canvas, self._prompt = document, canvas, prompt

    def ask_name(self, step: object = None) -> None:
        selection = self._document.selection
        table, names = (
            ("sites", selection.sites) if selection.sites else ("routes", selection.routes)
        )
        rows = rows_named(self._document.scenario[table], names)
        if len(rows) != 1:
            return
        (name,) = names

        def accept(text: str) -> str:
            if not text:
                return "Enter a name."
            return self._try(f"Rename {name}", lambda now: rename(now, table, name, text), step)

        self._prompt.ask("Name", name, self._pixel(table, rows[0]), accept)

    def ask_freight(self, step: object = None) -> None:
        """A number, or the name of a mode whose rate card gives it."""
        names, scenario = self._document.selection.routes, self._document.scenario
        rows = rows_named(scenario["routes"], names)
        if not len(rows):
            return
        period = self._document.period if step is None else None  # a new route is for all periods
        modes = {m.casefold(): m for m in scenario["modes"]["mode"] if m and period is None}
        or_mode = ", or a mode" if modes else ""
        when = " in all periods" if self._document.period_names else ""
        when = when if period is None else f" in {self._document.period_name} only"

        def accept(text: str) -> str:
            cost, mode = typed_number(text), modes.get(clean_name(text).casefold())
            if text and not mode and not abs(cost) <= LARGEST:
                return f"Enter a number such as {exact_text(4.5)}{or_mode}."
            if period is not None:
                edit = partial(
                    set_in_period,
                    period=period,
                    table="routes",
                    rows=rows,
                    column="cost",
                    value=cost,
                )
                return self._try(f"Set freight{when}", edit, step)
            return self._try("Set freight", lambda now: set_freight(now, names, mode or cost), step)

        costs = np.unique(
            (scenario if period is None else self._document.in_force)["routes"]["cost"][rows]
        )
        shown, at = exact_text(costs[0]) if len(costs) == 1 else "", self._pixel("routes", rows[0])
        self._prompt.ask(
            f"Freight per unit{when}{or_mode}", shown, at, accept, list(modes.values())
        )

    def _try(self, label: str, edit: Edit, step: object) -> str:
        """A refusal comes back as a complaint for the prompt, rather than as a dialog."""
        try:
            edited = edit(self._document.scenario)
        except EditRefused as refusal:
            return str(refusal)
        self._canvas.keeps_fitting = False
        self._document.edit(label, lambda _: edited, step)
        return ""

    def _pixel(self, table: str, row: int) -> Floats:
        network = network_of(self._document.scenario)
        ends = [row] if table == "sites" else [network.origin[row], network.destination[row]]
        if min(ends) < 0:
            return self._canvas.middle
        return self._canvas.camera.to_pixels(network.points[ends].mean(axis=0))
