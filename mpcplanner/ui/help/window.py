"""The Help window: a list of topics, and the chosen page."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.help.pages import GETTING_STARTED, keys_page, table_page
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.layouts import line

_TOPICS = {"start": "Getting started", "keys": "Keyboard shortcuts"} | {
    name: f"Table: {schema.label}" for name, schema in SCHEMA.items()
}


class HelpWindow(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, Qt.WindowType.Window)
        self._shell = shell
        self.setWindowTitle("MPC Planner help")
        self.topics, self.page = QListWidget(), QTextBrowser(openLinks=False)
        self.topics.addItems(list(_TOPICS.values()))
        self.topics.setFixedWidth(self.topics.sizeHintForColumn(0) + 40)
        self.topics.setStyleSheet("QListView::item { padding: 4px; }")
        self.page.document().setDocumentMargin(16)
        line(self.topics, self.page, stretch=1, owner=self).setContentsMargins(8, 8, 8, 8)
        self.topics.currentRowChanged.connect(self._show_page)
        self.page.anchorClicked.connect(lambda link: self.bring_up(link.toString()))
        theme().changed.connect(self._show_page)
        QShortcut(QKeySequence("Esc"), self).activated.connect(self.close)
        shell.closing.connect(self.close)
        self.resize(880, 580)

    def bring_up(self, topic: str) -> None:
        self.topics.setCurrentRow(list(_TOPICS).index(topic))
        self.show()
        self.raise_()
        self.activateWindow()

    def _show_page(self) -> None:
        topic, look = list(_TOPICS)[self.topics.currentRow()], theme().look
        self.page.document().setDefaultStyleSheet(
            f"td, th {{ padding: 5px 10px 5px 0; border-bottom: 1px solid {look.border}; }}"
            f"th, .muted {{ color: {look.muted}; font-weight: normal; text-align: left; }}"
            "table { border-collapse: collapse; } li { margin-bottom: 7px; }"
        )
        if topic in SCHEMA:
            self.page.setHtml(table_page(SCHEMA[topic]))
        else:
            self.page.setHtml(GETTING_STARTED if topic == "start" else keys_page(self._shell))
