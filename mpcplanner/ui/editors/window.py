"""The window that holds the editors. It is not modal, so that the map follows its sliders."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.double_clicks import DoubleClickGuard
from mpcplanner.ui.editors.limits import LimitsEditor
from mpcplanner.ui.editors.products import ProductsEditor
from mpcplanner.ui.editors.qualities import QualitiesEditor
from mpcplanner.ui.editors.rates import ModesEditor, TaxesEditor
from mpcplanner.ui.editors.settings import SettingsEditor
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.text_field import finish_typing

_HEIGHT_WITH_SPECS = 680


class EditorWindow(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, Qt.WindowType.Dialog)
        self.setWindowTitle("Products, rules and settings")
        self.products, self.limits = ProductsEditor(shell), LimitsEditor(shell)
        self.modes, self.taxes = ModesEditor(shell), TaxesEditor(shell)
        self.settings = SettingsEditor(shell.document)
        lists = self.products, self.limits, self.modes, self.taxes
        self.qualities = QualitiesEditor(shell)
        self._editors: dict[str, QWidget] = {"products": self.products, "qualities": self.qualities}
        self._editors |= {editor.table: editor for editor in lists}
        self._editors["settings"] = self.settings
        self._tabs = QTabWidget()
        for table, editor in self._editors.items():
            self._tabs.addTab(editor, SCHEMA[table].label)
        done = QPushButton("Done")
        done.clicked.connect(self.close)
        note = label("Changes apply at once, and can be undone.", "muted")
        always = label("They hold in every period.", "muted")
        stack(self, self._tabs, line(line(note, always, stretch=None), done), margin=8)
        shell.only_with("periods", always)
        history = shell.document.undo_stack
        for keys, run in (
            ("Ctrl+Z", history.undo),
            ("Ctrl+Y", history.redo),
            ("Ctrl+Shift+Z", history.redo),
            ("F5", shell.solver.solve),
            ("Esc", self.close),
        ):
            QShortcut(QKeySequence(keys), self).activated.connect(run)
        DoubleClickGuard(self)
        shell.closing.connect(self.close)
        self.resize(820, 480)
        self._document = shell.document
        self._document.features_changed.connect(self._follow_features)
        self._follow_features()

    def _follow_features(self) -> None:
        has_specs = self._document.shows("specifications")
        self._tabs.setTabVisible(self._tabs.indexOf(self.qualities), has_specs)
        if has_specs:
            self.resize(self.width(), max(self.height(), _HEIGHT_WITH_SPECS))

    def bring_up(self, table: str) -> None:
        self._tabs.setCurrentWidget(self._editors[table])
        self.show()
        self.raise_()
        self.activateWindow()
        if table == "limits":
            self.limits.turn_to_selection()

    def limit_selection(self) -> None:
        self.bring_up("limits")
        self.limits.add()

    def hideEvent(self, event: QHideEvent) -> None:
        finish_typing(self)
