"""The limits that count the selection."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.places import limits_counting

_MOST_NAMED = 6


def editor_button(shell: Shell, table: str, text: str) -> QToolButton:
    """Opens the editor of products, limits, modes or taxes."""
    action = shell.findChild(QAction, f"edit {table}")
    assert action
    return flat_button(text, action.trigger)


class Limits(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self.names, self.edit = label(wrap=True), editor_button(shell, "limits", "Edit…")
        stack(self, line(label("Counts towards", "heading"), self.edit), self.names, spacing=0)

    def refresh(self) -> None:
        names = limits_counting(self._document.scenario, self._document.selection)
        self.setVisible(bool(names))
        self.names.setText("\n".join(names[:_MOST_NAMED]) + "\n…" * (len(names) > _MOST_NAMED))
