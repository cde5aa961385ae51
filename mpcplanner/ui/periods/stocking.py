"""Letting the bases, or the selected sites, keep stock."""

from PySide6.QtWidgets import QFormLayout, QWidget

from mpcplanner.readable import counted
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.stocking import let_keep_stock
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, fix_width, row_of


def bases_of(scenario: Scenario) -> list[str]:
    return list(scenario["sites"]["site"][scenario["sites"]["kind"] == "base"])


class StockFields(QWidget):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        products = scenario["products"]["product"].tolist()
        blends = set(scenario["recipes"]["blend"])
        pure = [product for product in products if product not in blends]
        kinds = [("All products", products), *[("All but blends", pure)] * bool(blends)]
        self.products = choice([*kinds, *((name, [name]) for name in products)], "Products")
        self.cost = NumberField(blank="0")
        self.cover = NumberField(blank="unlimited", low=0, suffix="%")
        self.cost.setAccessibleName("Cost of stock")
        self.cover.setAccessibleName("Room for stock")
        fix_width(90, self.cost, self.cover)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Of", self.products)
        form.addRow(
            "Cost", row_of(self.cost, label("for each unit kept for a period", "muted"), None)
        )
        room = label("as a percentage of the site’s capacity for a period, if it has one", "muted")
        form.addRow("Room", row_of(self.cover, room, None))

    def applied(self, scenario: Scenario, sites: list[str]) -> Scenario:
        cost, cover = self.cost.value(), self.cover.value() / 100
        return let_keep_stock(scenario, sites, self.products.currentData(), cost, cover)


class StockDialog(TaskDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Let sites keep stock", "Let them keep stock")
        scenario, selected = self.document.scenario, sorted(self.document.selection.sites)
        groups = [("The selected sites", selected), ("All bases", bases_of(scenario))]
        groups.append(("All sites", list(scenario["sites"]["site"])))
        self.sites = choice([group for group in groups if group[1]], "Sites")
        self.fields = StockFields(scenario)
        form = self.fields.layout()
        assert isinstance(form, QFormLayout)
        form.insertRow(0, "At", self.sites)
        self.body.addWidget(self.fields)
        for box in (self.sites, self.fields.products):
            box.currentIndexChanged.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        sites, products = self.sites.currentData() or [], self.fields.products.currentData()
        said = f"{counted(len(products), 'product')} at {counted(len(sites), 'site')}."
        self.say(
            f"{said} Storage that is already there stays as it is.", ready=bool(sites and products)
        )

    def accept(self) -> None:
        sites = self.sites.currentData()
        if self.document.edit("Let sites keep stock", lambda now: self.fields.applied(now, sites)):
            super().accept()
