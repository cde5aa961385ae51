"""The form of one or many sites."""

from PySide6.QtWidgets import QWidget

from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.inspector.cards import Cards
from mpcplanner.ui.inspector.selected import SelectedRows, Title
from mpcplanner.ui.inspector.site_routes import SiteRoutes
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.period_cells import common_cell
from mpcplanner.ui.widgets.usage import Usage

# What each kind of site is for. These come first, even while they are empty.
_USUAL = {"factory": "production", "base": "blending", "consumer": "demand"}


class SiteForm(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self.selected = SelectedRows("sites")
        self.title = Title(shell, self.selected)
        self.kind = self.title.form.choice("kind", {kind: kind.title() for kind in KINDS})
        self.title.add_beside(self.kind)
        self.cards = {
            table: Cards(shell, self.selected, table)
            for table in ("production", "blending", "demand", "storage", "handling")
        }
        self.routes_in, self.routes_out = (
            SiteRoutes(shell, self.selected, end) for end in ("destination", "origin")
        )
        self.outflow = Form(shell.document, "sites", self.selected.rows)
        self.outflow.add_note(label("All that leaves", "heading"))
        self.outflow.add_number("capacity", slides=True)
        self.outflow.add_number("minimum")
        self.usage = Usage(shell, self.outflow, "Leaves")
        self.options = Form(shell.document, "sites", self.selected.rows)
        self.options.add_note(label("The site as a whole", "heading"))
        self.options.add_feature_columns()
        self.place = Form(shell.document, "sites", self.selected.rows)
        self.place.add_note(label("Where it is", "heading"))
        self.place.add_text("region")
        self.place.add_number("latitude")
        self.place.add_number("longitude")
        self._order: list[QWidget] = []
        self._arranged_for: object = None
        self._layout = stack(
            self,
            self.title,
            *self.cards.values(),
            self.outflow,
            self.options,
            self.routes_in,
            self.routes_out,
            self.place,
            spacing=12,
        )

    def refresh(self) -> None:
        scenario = self._document.scenario
        rows = self.selected.rows(scenario)
        kind = common_cell(scenario["sites"], rows, "kind")
        self.title.refresh()
        for cards in self.cards.values():
            cards.refresh()
        is_single, sends = len(self.selected) == 1, kind != "consumer"
        leaving = self.selected.rows_in(scenario["routes"]["origin"])
        self.routes_in.setVisible(is_single)
        self.routes_out.setVisible(is_single and (sends or len(leaving) > 0))
        self.outflow.setVisible(sends)
        self.cards["handling"].setVisible(sends or bool(self.cards["handling"].cards.shown))
        self.cards["storage"].setVisible(self._document.shows_table("storage"))
        for routes in (self.routes_in, self.routes_out) if is_single else ():
            routes.refresh()
        self.usage.refresh()
        self.outflow.refresh()
        self.options.setVisible(self.options.has_lines_in_sight)
        self.options.refresh()
        self.place.refresh()
        usual = self.cards.get(_USUAL.get(str(kind), ""))
        # Only for another site or kind, so that a section does not move while it is filled in.
        decides = self._document.shows_column("sites", "optional")
        if (self.selected.chosen, kind, decides) != self._arranged_for:
            self._arranged_for = self.selected.chosen, kind, decides
            self._arrange(usual, decides and sends)

    def _arrange(self, usual: Cards | None, may_be_shut: bool) -> None:
        """What it is for, what else it does, its bounds and routes, and then what it might do."""
        busy = [cards for cards in self.cards.values() if cards is not usual and cards.cards.shown]
        first = [usual, *busy] if usual else busy
        idle = [cards for cards in self.cards.values() if cards not in first]
        order = [
            *first,
            self.outflow,
            self.options,
            self.routes_out,
            self.routes_in,
            *idle,
            self.place,
        ]
        if may_be_shut:  # or a line's own Optional would be met first, and taken for the site's
            order.insert(0, order.pop(order.index(self.options)))
        if order != self._order:
            self._order = order
            for widget in order:
                self._layout.removeWidget(widget)
                self._layout.addWidget(widget)
