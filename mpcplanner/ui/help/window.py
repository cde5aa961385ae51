"""The Help window. Its pages on tables and keys are made from the schema and the menus."""

from collections.abc import Callable, Iterable, Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QMainWindow, QMenu, QTextBrowser, QWidget

from mpcplanner.readable import listed
from mpcplanner.scenario.schema import SCHEMA, Column, TableSchema
from mpcplanner.ui.help.guides import GUIDES
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.cell_facts import DIAGRAM_COLUMNS
from mpcplanner.ui.widgets.layouts import line

_TOPICS = {"start": "Getting started", "keys": "Keyboard shortcuts"}
_TOPICS |= {name: guide.title for name, guide in GUIDES.items()} | {
    name: f"Table: {schema.label}" for name, schema in SCHEMA.items()
}
GETTING_STARTED = """
<h2>Getting started</h2>
<p>You describe the network. MPC Planner finds the cheapest way to make, blend and deliver
what is needed.</p>
<ol>
<li><b>Place the sites.</b> Pick Factory, Base or Consumer on the map, and click where each
stands. Or paste a list from Excel into <a href="sites">Sites</a>.</li>
<li><b>Say what each does.</b> Click a site, and in the Inspector type what it
<a href="production">makes</a>, <a href="blending">blends</a> or <a href="demand">needs</a>.
A name that is new becomes a new product. A new blend asks for its
<a href="recipes">recipe</a>.</li>
<li><b>Draw the <a href="routes">routes</a>.</b> Pick the Route tool, drag from one site to
another and type the freight. A <a href="modes">rate card</a> can price them by distance
instead.</li>
<li><b>Solve.</b> If something is missing, Problems says what and where.</li>
<li><b>Try changes.</b> Drag a capacity, a cost or a share in the Inspector, or close a site,
and watch the plan follow. Everything can be undone.</li>
</ol>
<p>A blank capacity is unlimited, and 0 is closed. Grey slanted text in an empty cell shows what
applies there. Press F1 in any table or form to read about its columns.</p>
"""

_TABLE_KEYS = (
    ("Replace a cell, or edit it", "Type, or F2"),
    ("List the names for a cell", "Alt+Down"),
    ("Keep, and go down or across", "Enter, Tab"),
    ("Go to the first or last row or column", "Ctrl+Arrow"),
    ("Go to the next or previous table", "Ctrl+PgDown, Ctrl+PgUp"),
    ("Copy, cut, paste", "Ctrl+C, Ctrl+X, Ctrl+V"),
    ("Copy with headings", "Ctrl+Shift+C"),
    ("Fill down", "Ctrl+D"),
    ("Clear cells, or delete whole rows", "Del"),
    ("Insert or delete rows", "Ctrl++, Ctrl+-"),
    ("In Problems: go there, or apply the fix", "Enter, Space"),
)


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
        document = self._shell.document
        hidden = {name for name in SCHEMA if not document.shows_table(name)}
        hidden |= {name for name, guide in GUIDES.items() if not document.shows(guide.feature)}
        for row, name in enumerate(_TOPICS):
            self.topics.setRowHidden(row, name in hidden and name != topic)
        self.topics.setCurrentRow(list(_TOPICS).index(topic))
        self._show_page()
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
            self.page.setHtml(table_page(SCHEMA[topic], self._shell.document.shows))
        elif topic in GUIDES:
            self.page.setHtml(f"<h2>{GUIDES[topic].title}</h2>{GUIDES[topic].html}")
        else:
            self.page.setHtml(GETTING_STARTED if topic == "start" else keys_page(self._shell))


def table_page(schema: TableSchema, shows: Callable[[str], bool]) -> str:
    rows = [
        (f"<b>{column.label}</b>", _meaning(column), escape(column.blank or "must be filled in"))
        for column in schema.columns
        if column.name not in DIAGRAM_COLUMNS and shows(column.feature)
    ]
    key = listed(
        c.label.lower() for c in schema.columns if c.name in schema.key and shows(c.feature)
    )
    return (
        f"<h2>{schema.label}</h2><p>{escape(schema.help)}</p>"
        + _table(("Column", "What it holds", "If blank"), rows)
        + f'<p class="muted">{key and f"No two rows may have the same {key}. "}'
        "Columns of your own are saved with the table.</p>"
    )


def _meaning(column: Column) -> str:
    note = f"In {column.unit}" if column.unit.startswith(("money", "km", "degrees")) else ""
    if column.choices:
        note = f"One of: {', '.join(column.choices)}"
    elif target := column.refers_to:
        note = f'A name from <a href="{target}">{SCHEMA[target].label}</a>'
    return escape(column.help) + (note and f'<br><span class="muted">{note}</span>')


def keys_page(window: QMainWindow) -> str:
    menus = [(menu.title(), _keys_in(menu)) for menu in window.menuBar().findChildren(QMenu)]
    groups = [*menus, ("In a table", _TABLE_KEYS)]
    tables = [_table((title.replace("&", ""), ""), keys) for title, keys in groups if keys]
    return f"<h2>Keyboard shortcuts</h2>{'<br>'.join(tables)}"


def _keys_in(menu: QMenu) -> list[tuple[str, str]]:
    keys = []
    for action in menu.actions():
        if isinstance(inner := QMenu.menuInAction(action), QMenu):
            keys += _keys_in(inner)
        elif shortcut := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            command = action.statusTip() or action.text().replace("&", "").rstrip("…")
            keys.append((escape(command), escape(shortcut)))
    return keys


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    widths = (60, 40) if len(headings) == 2 else (18, 54, 28)
    pairs = zip(headings, widths, strict=True)
    head = "".join(f'<th align="left" width="{width}%">{text}</th>' for text, width in pairs)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f'<table width="100%"><tr>{head}</tr>{body}</table>'
