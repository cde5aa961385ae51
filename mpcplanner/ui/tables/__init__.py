"""The input tables as spreadsheets, and the list of their problems."""

from functools import partial

from PySide6.QtWidgets import QWidget

from mpcplanner.readable import quantity
from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    def inputs() -> QWidget:
        from mpcplanner.ui.tables.inputs_panel import InputsPanel

        return InputsPanel(shell)

    def problems() -> QWidget:
        from mpcplanner.ui.tables.problems_panel import ProblemsPanel

        return ProblemsPanel(shell)

    def go_to_cell(table: str, row: int, column: str) -> None:
        from mpcplanner.ui.tables.inputs_panel import InputsPanel

        panel = shell.show_panel("inputs")
        assert isinstance(panel, InputsPanel)
        panel.go_to(table, row, column)

    def count_problems() -> None:
        count = len(shell.document.problems)
        shell.set_badge("problems", quantity(count) if count else "")

    shell.add_panel("inputs", inputs)
    shell.add_panel("problems", problems)
    for key, text, keys in (
        ("inputs", "Go to &Inputs", "F7"),
        ("problems", "Go to &Problems", "F8"),
    ):
        go_there = partial(lambda panel: shell.show_panel(panel).setFocus(), key)
        shell.add_action("view/panels", text, go_there, shortcut=keys)
    shell.cell_wanted.connect(go_to_cell)
    shell.document.problems_changed.connect(count_problems)
