"""The toolbar's choice of what-if, and the banner that shows while one is active."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QFrame, QToolButton

from mpcplanner.scenario.changes import whatif_names
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.widgets.layouts import line

# Amber under dark lettering stands out in both looks.
_BANNER = """
Banner { background: #FFC857; border-top-left-radius: 6px; }
QLabel, QToolButton { color: #2B2000; }
QToolButton { padding: 0 6px; border: 1px solid #8A6A12; border-radius: 4px; }
QToolButton:hover, QToolButton:focus { background: #FFE2A3; border-color: #2B2000; }
"""
_LONGEST_NAME = 160  # pixels; on a laptop, more would push the last page's tab out of sight


class Chooser(QComboBox):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._names: list[str] | None = None
        self.setAccessibleName("What-if")
        self.setToolTip("The base, or a what-if on top of it")
        self.setFixedWidth(190)
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.activated.connect(self._choose)
        self._document.changed.connect(self._refresh)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 480))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # rolling on to the last item would make a what-if

    def _refresh(self) -> None:
        names = ["", *whatif_names(self._document.base)]
        if names != self._names:
            self._names = names
            self.clear()
            self.addItem(icon("home-outline"), "Base case")
            for name in names[1:]:
                self.addItem(icon("source-branch", "warning"), name)
            self.insertSeparator(self.count())
            self.addItem(icon("plus"), "New what-if…")
        self.setCurrentIndex(names.index(self._document.whatif))

    def _choose(self, index: int) -> None:
        if self._names and index < len(self._names):
            self._document.activate(self._names[index])
        else:
            commands.new(self._shell)


class Banner(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self.text = label()
        self.text.setStyleSheet("font-weight: 600")
        self.leave = QToolButton()
        self.leave.setText("Back to the base")
        self.leave.clicked.connect(lambda: self._document.activate(""))
        line(self.text, self.leave, owner=self).setContentsMargins(10, 2, 4, 2)
        self.setStyleSheet(_BANNER)
        self._document.whatif_changed.connect(self._refresh)

    def _refresh(self) -> None:
        name = self._document.whatif
        short = self.fontMetrics().elidedText(
            " ".join(name.split()), Qt.TextElideMode.ElideRight, _LONGEST_NAME
        )
        self.text.setText(f"Editing “{short}”")
        self.setToolTip(tooltip("Edits go into this what-if. The base stays as it is.", title=name))
        self.setVisible(bool(name))
