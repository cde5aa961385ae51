"""The changes of the active what-if, in planners' words."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from mpcplanner.scenario.changes import CHANGEABLE, BadChange, Change, snake_case
from mpcplanner.scenario.changes.picking import inserted_row, pick_rows
from mpcplanner.scenario.changes.replay import Fault, Replay
from mpcplanner.scenario.changes.where import parse_where
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.whatifs import faults_of
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import icon, theme

_Role = Qt.ItemDataRole
_ICONS = {
    "insert": "plus-circle-outline",
    "remove": "minus-circle-outline",
    "set": "pencil-outline",
}


class ChangeList(QAbstractListModel):
    """Rows are worded only when they are shown, as a paste can make thousands."""

    def __init__(self) -> None:
        super().__init__()
        self._played: Replay | None = None
        self._faults: dict[int, Fault] = {}

    def show(self, played: Replay | None) -> None:
        if played is not self._played:
            self.beginResetModel()
            self._played = played
            self._faults = {fault.position: fault for fault in faults_of(played)} if played else {}
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | QPersistentModelIndex | None = None) -> int:
        return len(self._played.changes) if self._played else 0

    def data(
        self, index: QModelIndex | QPersistentModelIndex, role: int = _Role.DisplayRole
    ) -> Any:
        if self._played is None:
            return None
        change, fault = self._played.changes[index.row()], self._faults.get(index.row())
        colour = "muted" if fault is None else "error" if fault.is_error else "warning"
        if role == _Role.DisplayRole:
            words = described(change, self._played.base)
            return f"{words}\n{fault.message}" if fault else words
        if role == _Role.DecorationRole:
            return icon(
                "alert-outline" if fault else _ICONS.get(change.operation, "percent"), colour
            )
        if role == _Role.ForegroundRole and fault:
            return QColor(getattr(theme().look, colour))
        if role == _Role.ToolTipRole:
            written = " | ".join(filter(None, change[1:6]))
            return tooltip(written, *((fault.message, fault.remedy) if fault else ()))
        return None

    def places(self, position: int) -> Selection:
        """The sites or routes that a change is about."""
        if self._played is None:
            return Selection()
        change: Change = self._played.changes[position]
        scenario, name = self._played.scenario, snake_case(change.table)
        if name not in CHANGEABLE:
            return Selection()
        try:
            rows = pick_rows(scenario, name, inserted_row(change) or parse_where(change.where))
        except BadChange:
            return Selection()
        table = scenario[name]
        if name == "routes":
            return Selection.of(routes=names_of(table)[rows])
        return Selection.of(
            *(table[c][rows] if c in table.schema.by_name else () for c in ("site", "route"))
        )
