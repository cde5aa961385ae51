"""A dialog that previews an edit in the background, and then makes it as one step."""

from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLayout,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role


class TaskDialog(QDialog):
    """Fill `body`, and override `accept`. The dialog is deleted once it closes."""

    enter_accepts = True  # not where Enter is pressed to finish one of many fields

    def __init__(self, shell: Shell, title: str, verb: str) -> None:
        super().__init__(shell)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.shell, self.document = shell, shell.document
        self.lane = Lane(self, "dialog")
        self.status = label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.go = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setProperty("role", "primary")
        self.go.setEnabled(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.body, foot = QVBoxLayout(), QHBoxLayout()
        foot.addWidget(self.status, 1)
        foot.addWidget(buttons, 0, Qt.AlignmentFlag.AlignBottom)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(14, 12, 14, 12)
        whole.setSpacing(10)
        whole.addLayout(self.body, 1)
        whole.addLayout(foot)
        self.go.setDefault(True)
        # Rows and previews belong to the scenario that was open when the dialog came up.
        self.document.opened.connect(self.reject)

    def say(self, text: str, role: str = "", ready: bool = False) -> None:
        """Show the state of the preview, and whether the edit can now be made."""
        self.status.setText(text)
        set_role(self.status, role)
        self.go.setEnabled(ready)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.enter_accepts or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        for lane in self.findChildren(Lane):
            lane.close()
        super().done(result)


def choice(items: Iterable[tuple[str, Any]] = (), name: str = "") -> QComboBox:
    """A drop-down of texts with their values, which long texts do not widen."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    box.setMaxVisibleItems(20)
    for text, value in items:
        box.addItem(text, value)
    return box


def choose(box: QComboBox, value: Any) -> None:
    """Show the item with this value, or else the first."""
    box.setCurrentIndex(max(box.findData(value), 0))


def offer(box: QComboBox, items: Mapping[str, str]) -> None:
    """Values and their texts. What was chosen stays so, if it is still on offer."""
    if list(items.items()) != [(box.itemData(n), box.itemText(n)) for n in range(box.count())]:
        chosen = box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for value, text in items.items():
                box.addItem(text, value)
            choose(box, chosen)


def row_of(*parts: QWidget | str | None) -> QHBoxLayout:
    """Widgets side by side. A text is a label, None is slack, and drop-downs share spare room."""
    row = QHBoxLayout()
    row.setSpacing(6)
    for part in parts:
        if part is None:
            row.addStretch(1)
        else:
            row.addWidget(label(part) if isinstance(part, str) else part, type(part) is QComboBox)
    return row


def fix_width(width: int, *widgets: QWidget) -> None:
    for widget in widgets:
        widget.setFixedWidth(width)
        widget.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)


def clear(layout: QLayout) -> None:
    """Widgets are deleted later, as one of them may be in the midst of a click."""
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
