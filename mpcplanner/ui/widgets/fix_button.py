"""A button that applies a one-click remedy, and is out of sight while there is none."""

from PySide6.QtCore import Qt

from mpcplanner.scenario.problems import Fix
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.widgets.buttons import SingleClickButton

_WIDEST = 270  # pixels


class FixButton(SingleClickButton):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._fix: Fix | None = None
        self.setProperty("role", "outlined")
        self.clicked.connect(lambda: self._fix and document.edit(self._fix.label, self._fix.edit))
        self.hide()

    def offer(self, fix: Fix | None) -> None:
        self._fix = fix
        self.setVisible(fix is not None)
        if fix:
            text = self.fontMetrics().elidedText(fix.label, Qt.TextElideMode.ElideRight, _WIDEST)
            self.setText(menu_text(text))
            self.setToolTip(tooltip(fix.label))
