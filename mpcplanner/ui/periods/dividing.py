"""The dialog that divides a year into months, weeks or quarters."""

from datetime import date

from PySide6.QtWidgets import QCheckBox

from mpcplanner.readable import counted, listed
from mpcplanner.scenario.dividing import divide, months, quarters, weeks
from mpcplanner.scenario.edits import EditRefused, set_cells, with_settings_row
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.periods.seasons import SeasonGrid, SeasonView
from mpcplanner.ui.periods.stocking import StockFields, bases_of
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, row_of

_INTRODUCTION = (
    "Demand, capacities, minimums, limits and fixed costs are taken to be for one year, and are "
    "divided among the periods, in the what-ifs too. Costs per unit stay as they are."
)
_SEASONS = (
    "For a season, type or paste a weight for each period, such as last year’s sales. Only their "
    "proportions count. With equal weights, the year is divided evenly."
)
_PEAKS = (1.1, 1.25, 1.5, 1.75, 2.0)


class DivideDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Divide the year into periods", "Divide")
        base, this_year = self.document.base, date.today().year
        self.kind = choice([("Months", 12), ("Weeks", 52), ("Quarters", 4)], "Periods")
        self.first = choice([(f"from {m}", n) for n, m in enumerate(months(), 1)], "First month")
        years = [(str(year), year) for year in range(this_year - 1, this_year + 4)]
        self.year = choice([("of any year", None), *years], "Year")
        self.peak = choice(name="Peak of demand")
        self.height_of_peak = choice(
            [(f"{h - 1:.0%} above average", h) for h in _PEAKS], "Height of the peak"
        )
        self.height_of_peak.setMinimumContentsLength(17)
        self.height_of_peak.setCurrentIndex(1)
        self.seasons = SeasonGrid(base)
        self._follow_periods()
        self.view = SeasonView(shell, self.seasons)
        self.keeps = QCheckBox(f"Let the {counted(len(bases_of(base)), 'base')} keep stock")
        self.stock = StockFields(base)
        self.stock.setContentsMargins(22, 0, 0, 0)
        self.cyclic = QCheckBox("Cyclic: the last period’s stock carries into the first")

        self.body.addWidget(label(_INTRODUCTION, wrap=True))
        peak = "Demand peaks in", self.peak, self.height_of_peak
        self.body.addLayout(row_of(self.kind, self.first, self.year, "    ", *peak))
        self.body.addWidget(label(_SEASONS, "muted", wrap=True))
        self.body.addWidget(self.view, 1)
        for widget in (self.keeps, self.stock, self.cyclic):
            self.body.addWidget(widget)
        self.keeps.setEnabled(bool(bases_of(base)))
        self.stock.setEnabled(False)
        self.keeps.toggled.connect(self.stock.setEnabled)
        for box in (self.kind, self.first, self.year):
            box.currentIndexChanged.connect(self._follow_periods)
        for box in (self.peak, self.height_of_peak):
            box.activated.connect(self._draw_peak)
        self.seasons.lines_changed.connect(self._preview)
        self._preview()
        self.resize(1020, 560)

    def _follow_periods(self) -> None:
        kind, year = self.kind.currentData(), self.year.currentData()
        self.first.setEnabled(kind == 12)
        names = {12: months(self.first.currentData(), year), 52: weeks(year), 4: quarters(year)}[
            kind
        ]
        self.peak.clear()
        self.peak.addItem("no period", None)
        for number, name in enumerate(names):
            self.peak.addItem(name, number)
        self.height_of_peak.setEnabled(False)
        self.seasons.set_periods(names)

    def _draw_peak(self) -> None:
        period = self.peak.currentData()
        self.height_of_peak.setEnabled(period is not None)
        self.seasons.set_peak(
            period or 0, 1.0 if period is None else self.height_of_peak.currentData()
        )

    def _preview(self) -> None:
        division, names = self.seasons.division(), self.seasons.periods
        try:
            seasonal = [
                product
                for table, seasons in (
                    ("demand", division.demand),
                    ("production", division.production),
                )
                for product in seasons
                if division.parts(table, product) is not None
            ]
        except EditRefused as refusal:
            self.say(str(refusal), "error")
            return
        how = f"with a season for {listed(seasonal)}" if seasonal else "evenly"
        self.say(f"{counted(len(names), 'period')}, {names[0]} to {names[-1]}, {how}.", ready=True)

    def accept(self) -> None:
        self.view.setCurrentIndex(self.seasons.index(0, 0))  # which takes a half-typed weight

        def edit(scenario: Scenario) -> Scenario:
            scenario = divide(scenario, self.seasons.division())
            if self.keeps.isChecked():
                scenario = self.stock.applied(scenario, bases_of(scenario))
            if self.cyclic.isChecked():
                scenario = set_cells(
                    with_settings_row(scenario), "settings", [0], {"cyclic": "yes"}
                )
            return scenario

        if self.document.edit_base("Divide the year into periods", edit):
            super().accept()
