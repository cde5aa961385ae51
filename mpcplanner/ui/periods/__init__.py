"""Periods in the window: the bar under the map, the chart over time, and dividing a year."""

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.periods.bar import PeriodBar
from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    document = shell.document

    def over_time() -> QWidget:
        from mpcplanner.ui.periods.over_time import OverTime

        return OverTime(shell)

    def divide() -> None:
        from mpcplanner.ui.periods.dividing import DivideDialog

        DivideDialog(shell).open()

    def keep_stock() -> None:
        from mpcplanner.ui.periods.stocking import StockDialog

        StockDialog(shell).open()

    def enable() -> None:
        dividing.setEnabled(not len(document.base["periods"]))
        stocking.setEnabled(bool(document.period_names))

    shell.under_pages.addWidget(PeriodBar(shell))
    shell.add_panel("over-time", over_time, feature="periods")
    dividing = shell.add_action(
        "network/tools",
        "Divide the &year into periods…",
        divide,
        icon_name="calendar-month-outline",
        tip="Turn figures for a year into months, weeks or quarters.",
    )
    dividing.setObjectName("divide")
    stocking = shell.add_action(
        "network/tools",
        "Let sites &keep stock…",
        keep_stock,
        icon_name="warehouse",
        feature="periods",
    )
    stocking.setObjectName("keep stock")
    document.changed.connect(enable)
