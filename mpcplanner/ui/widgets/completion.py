"""A box with a drop-down of names, which narrows as the user types."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QRect, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from mpcplanner.arrays import Texts
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.sort_filter import completions

Offer = Callable[[], Sequence[str] | Texts]
_MOST_OFFERED = 200
_FINISHING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class CompletingEdit(QLineEdit):
    picked = Signal()  # a name was clicked in the drop-down

    def __init__(self, offer: Offer | None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._offer = offer
        self._completer: QCompleter | None = None
        if offer:
            arrow = self.addAction(icon("menu-down", "muted"), self.ActionPosition.TrailingPosition)
            arrow.triggered.connect(lambda: self.drop_down())
            self.textEdited.connect(self.drop_down)

    def name(self) -> str:
        """The text, spelt as on offer if it differs from just one name, and only in case."""
        typed = self.text().strip()
        alike = [n for n in self._matches(typed) if n.casefold() == typed.casefold()]
        return alike[0] if len(alike) == 1 and typed not in self._offered() else typed

    def drop_down(self, typed: str = "") -> None:
        if self._offer is None:
            return
        if self._completer is None:
            self._completer = QCompleter(self, maxVisibleItems=12)
            self._completer.setWidget(self)
            self._completer.setModel(QStringListModel(self._completer))
            if popup := self._completer.popup():
                popup.setStyleSheet("QListView { border: 1px solid palette(placeholder-text); }")
            self._completer.highlighted.connect(self._preview)
            self._completer.activated.connect(self._pick)
        model = self._completer.model()
        assert isinstance(model, QStringListModel)
        names = self._matches(typed)
        model.setStringList(names)
        widest = self.fontMetrics().horizontalAdvance(max(names, key=len, default="")[:60]) + 40
        self.setFocus()
        self._completer.complete(QRect(0, 0, max(self.width(), widest), self.height()))

    def _offered(self) -> Texts:
        return np.asarray(self._offer() if self._offer else (), dtype=object)

    def _matches(self, typed: str) -> list[str]:
        return completions(self._offered(), typed, _MOST_OFFERED) if self._offer else []

    def _preview(self, name: str) -> None:
        if name:
            self.setText(name)
            self.setModified(True)

    def _pick(self, name: str) -> None:
        self._preview(name)
        self.picked.emit()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and self._offer:
            popup = self._completer.popup() if self._completer else None
            is_open = popup is not None and popup.isVisible()
            if popup and is_open and event.key() in _FINISHING_KEYS:
                # The drop-down would keep the key to itself, and it would have to be pressed twice.
                popup.hide()
                QCoreApplication.sendEvent(self, event)
                event.accept()
                return True
            if is_open and event.key() == Qt.Key.Key_Escape:
                event.ignore()
                return False
            if (
                event.key() == Qt.Key.Key_Down
                and event.modifiers() & Qt.KeyboardModifier.AltModifier
            ):
                self.drop_down()
                return True
        return super().event(event)
