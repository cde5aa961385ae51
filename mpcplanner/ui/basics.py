"""The actions that every desktop program has: undo, the look, the panels, About and Quit."""

from importlib.metadata import PackageNotFoundError, version

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.theme import MODES, theme

_ABOUT = """<h3>MPC Planner {version}</h3>
<p>Plans what to make where, where to blend it and how to ship it.</p>
<p>The model and the method follow C. M. S. Machado, <i>Um modelo de fluxo em rede para solução de
problemas de distribuição de produtos compostos</i>, UFSC, 2005.</p>
<p>Borders are from Natural Earth (public domain), and towns from GeoNames (CC BY 4.0).
Built with Qt for Python (LGPL) and HiGHS (MIT).</p>"""


def install(shell: Shell) -> None:
    _add_undo(shell)
    shell.add_choices("view/look", "&Appearance", MODES, theme().mode, theme().set_mode, True)
    _add_toggle(shell, "Show &tables", shell.bottom, "Ctrl+J")
    _add_toggle(shell, "Show &side panel", shell.side, "Ctrl+B")
    shell.add_action("file/quit", "&Quit", shell.close, shortcut="Ctrl+Q", always=True)
    shell.add_action("help/about", "&About MPC Planner", lambda: _about(shell), always=True)


def _add_undo(shell: Shell) -> None:
    stack, keys = shell.document.undo_stack, QKeySequence.StandardKey
    undo = shell.add_action("edit/undo", "Undo", stack.undo, shortcut=keys.Undo, icon_name="undo")
    redo = shell.add_action("edit/undo", "Redo", stack.redo, icon_name="redo")
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])

    def refresh() -> None:
        for action, verb, step, possible in (
            (undo, "Undo", stack.undoText(), stack.canUndo()),
            (redo, "Redo", stack.redoText(), stack.canRedo()),
        ):
            text = f"{verb}: {step}" if step else verb
            action.setText("&" + menu_text(text))
            action.setStatusTip(verb)  # for the list of keys in Help
            action.setToolTip(tooltip(text))
            action.setEnabled(possible)

    stack.indexChanged.connect(refresh)
    shell.closing.connect(lambda: stack.blockSignals(True))  # it clears itself when destroyed
    refresh()
    shell.add_to_toolbar("undo", undo)
    shell.add_to_toolbar("undo", redo)


def _add_toggle(shell: Shell, text: str, area: QWidget, shortcut: str) -> None:
    action = shell.add_action(
        "view/panels", text, lambda: area.setHidden(not area.isHidden()), shortcut=shortcut
    )
    action.setCheckable(True)
    for menu in action.associatedObjects():
        if isinstance(menu, QMenu):
            menu.aboutToShow.connect(lambda: action.setChecked(not area.isHidden()))


def _about(shell: Shell) -> None:
    try:
        number = version("mpcplanner")
    except PackageNotFoundError:
        number = ""
    QMessageBox.about(shell, "About MPC Planner", _ABOUT.format(version=number))
