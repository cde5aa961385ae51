"""Help: getting started, every column of every table, and the keys."""

from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from mpcplanner.ui.shell import Shell

if TYPE_CHECKING:
    from mpcplanner.ui.help.window import HelpWindow


def install(shell: Shell) -> None:
    @cache
    def window() -> "HelpWindow":
        from mpcplanner.ui.help.window import HelpWindow

        return HelpWindow(shell)

    action = shell.add_action(
        "help/help",
        "&Help",
        lambda: window().bring_up(_table_in_use() or "start"),
        shortcut="F1",
        icon_name="help-circle-outline",
        always=True,
    )
    action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
    shell.add_action(
        "help/help", "&Tables and columns", lambda: window().bring_up("sites"), always=True
    )
    shell.add_action(
        "help/help", "&Keyboard shortcuts", lambda: window().bring_up("keys"), always=True
    )


def _table_in_use() -> str:
    """Sheets and forms carry the name of their table in a property."""
    widget = QApplication.focusWidget()
    while widget is not None and not widget.property("table"):
        widget = widget.parentWidget()
    return "" if widget is None else str(widget.property("table"))
