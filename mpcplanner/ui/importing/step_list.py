"""The tables that were found in a file: each with a tick, and with how its import stands."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from mpcplanner.files.importing.preview import Preview
from mpcplanner.files.importing.steps import Review, Step
from mpcplanner.readable import counted
from mpcplanner.ui.importing.notices import ICONS
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import icon, theme


class StepList(QListWidget):
    picked = Signal(int)
    ticked = Signal(int, bool)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Tables in the file")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setIconSize(QSize(16, 16))
        # The usual highlight is the colour of the icons, and would hide them.
        look = theme().look
        colours = f"selection-background-color: {look.selected}; selection-color: {look.text}"
        self.setStyleSheet(f"QListWidget {{ {colours} }}")
        self.currentRowChanged.connect(self.picked)
        self.itemChanged.connect(
            lambda item: self.ticked.emit(
                self.row(item), item.checkState() == Qt.CheckState.Checked
            )
        )

    def show_steps(self, steps: Sequence[Step], current: int, review: Review | None) -> None:
        self.blockSignals(True)
        while self.count() > len(steps):
            self.takeItem(self.count() - 1)
        for row, step in enumerate(steps):
            item = self.item(row) or QListWidgetItem(self)
            state, mark = _state(step, review.previews.get(step) if review else None)
            is_known = step.is_wanted or len(step.mapping.used_columns) > 1
            table = step.mapping.schema.label if is_known else "Not recognised"
            item.setText(f"{table}\n{step.place}\n{state}")
            item.setToolTip(tooltip(step.place, state, title=table))
            item.setIcon(mark)
            item.setCheckState(Qt.CheckState.Checked if step.is_wanted else Qt.CheckState.Unchecked)
            item.setSizeHint(QSize(0, 3 * self.fontMetrics().lineSpacing() + 12))
        self.setCurrentRow(current)
        self.blockSignals(False)


def _state(step: Step, shown: Preview | None) -> tuple[str, QIcon]:
    if not step.is_wanted:
        words = "Hidden sheet, left out" if step.block.grid.is_hidden else "Left out"
        return words, icon("minus", "muted")
    if shown is None:
        return "…", icon("minus", "muted")
    levels = [notice.level for notice in shown.notices]
    if shown.merged is None:
        return f"{counted(levels.count('error'), 'thing')} to settle", icon(ICONS["error"], "error")
    if "warning" in levels:
        return shown.merged.counts, icon(ICONS["warning"], "warning")
    return shown.merged.counts, icon("check", "accent")
