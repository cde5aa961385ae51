"""The plan explained: the Summary page, the Insights and Results panels, and traces."""

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.results import distance_choice
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.overlays import Overlays
from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    analyst = Analyst(shell)
    overlays = Overlays(shell, analyst)

    def summary() -> QWidget:
        from mpcplanner.ui.results.summary import Summary

        return Summary(shell, analyst)

    def insights() -> QWidget:
        from mpcplanner.ui.results.insights import Insights

        return Insights(shell, analyst, overlays)

    def results() -> QWidget:
        from mpcplanner.ui.results.tables import ResultTables

        return ResultTables(shell, analyst)

    def totals() -> QWidget:
        from mpcplanner.ui.results.totals_page import TotalsPage

        return TotalsPage(shell, analyst)

    def supply() -> QWidget:
        from mpcplanner.ui.results.supply_page import SupplyPage

        return SupplyPage(shell, analyst)

    shell.add_panel("summary", summary)
    shell.add_panel("totals", totals)
    shell.add_panel("supply", supply)
    shell.add_panel("insights", insights)
    shell.add_panel("results", results)
    shell.add_action(
        "plan/explain",
        "&Explain the plan",
        lambda: shell.show_panel("insights"),
        shortcut="F6",
        icon_name="lightbulb-on-outline",
        tip="Bottlenecks, exact prices, and why there is a shortage or no plan.",
    )
    overlays.add_actions()
    distance_choice.add_action(shell)
