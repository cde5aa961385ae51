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

        panel = shell.show_panel("Inputs")
        assert isinstance(panel, InputsPanel)
        panel.go_to(table, row, column)

    def count_problems() -> None:
        count = len(shell.document.problems)
        shell.set_badge("Problems", quantity(count) if count else "")

    shell.add_panel("Inputs", inputs)
    shell.add_panel("Problems", problems)
    for title, keys in (("Inputs", "F7"), ("Problems", "F8")):
        go_there = partial(lambda panel: shell.show_panel(panel).setFocus(), title)
        shell.add_action("View/panels", f"Go to &{title}", go_there, shortcut=keys)
    shell.cell_wanted.connect(go_to_cell)
    shell.document.problems_changed.connect(count_problems)
