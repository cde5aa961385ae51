"""What the import has to say, each with the buttons that settle it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from mpcplanner.files.importing.draft import Notice
from mpcplanner.ui.text import label, menu_text
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.task_dialog import clear

ICONS = {"error": "alert-circle", "warning": "alert", "note": "information-outline"}
_WIDEST_BUTTON = 230
_MOST_BESIDE, _MOST_ABREAST = 2, 3  # more buttons than the first go below the words


class Notices(QScrollArea):
    offered = Signal(object)  # the Mapping behind a button that was pressed

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(page := QWidget())
        self._lines = QVBoxLayout(page)
        self._lines.setContentsMargins(0, 6, 0, 0)

    def show_notices(self, notices: Sequence[Notice]) -> None:
        clear(self._lines)
        for notice in notices:
            role = "muted" if notice.level == "note" else notice.level
            mark, line = QLabel(), QHBoxLayout()
            mark.setPixmap(icon(ICONS[notice.level], role).pixmap(16, 16))
            words = label(notice.text, role, wrap=True)
            words.setMinimumWidth(120)
            line.addWidget(mark)
            line.addWidget(words, 1)
            self._lines.addLayout(line)
            for number, (text, mapping) in enumerate(notice.offers.items()):
                if len(notice.offers) > _MOST_BESIDE and number % _MOST_ABREAST == 0:
                    self._lines.addLayout(line := QHBoxLayout())
                    line.addStretch()
                short = self.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideMiddle, _WIDEST_BUTTON
                )
                button = QPushButton(menu_text(short), autoDefault=False)
                button.clicked.connect(lambda _=False, mapping=mapping: self.offered.emit(mapping))
                line.addWidget(button)
        self._lines.addStretch()
