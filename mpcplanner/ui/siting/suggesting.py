"""The dialog that suggests towns for new bases, and tries them in a what-if."""

import math

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QFormLayout, QSpinBox

from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.readable import counted, fixed, quantity
from mpcplanner.scenario.changes import changes_of, whatif_names
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.names import rows_named, unused_name
from mpcplanner.scenario.new_bases import modes_of, with_new_bases
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.scenario.suggesting import Suggestions, is_placed, suggest_sites
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.results.distance_choice import chosen_scale
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, choose, fix_width, row_of

_PEOPLE = (0, 10_000, 50_000, 200_000)
_MOST_NEW = 30
_COLUMNS = {
    "town": ResultColumn(),
    "people": ResultColumn(),
    "demand": ResultColumn("quantity", "Nearer to it than to any other base.", "Demand nearest"),
    "moved": ResultColumn(
        "distance", "How far the town is from the best spot.", "Off the best spot"
    ),
}
_NOTE = (
    "Each gets that base's lines, handling, storage and capacity, and routes at its freight rates. "
    "They are optional, so the plan opens only those that pay."
)


class SuggestDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Suggest sites", "Try them in a what-if")
        self._scenario = scenario = self.document.scenario
        self.found: Suggestions | None = None
        sites = scenario["sites"]
        bases = sorted(sites["site"][(sites["kind"] == "base") & is_placed(sites)])
        self.count = QSpinBox(minimum=1, maximum=_MOST_NEW, value=3)
        sizes = ((f"at least {quantity(n)} people" if n else "any size", n) for n in _PEOPLE)
        self.size_of_town = choice(sizes, "Size of town")
        choose(self.size_of_town, _PEOPLE[2])
        self.like = choice(((name, name) for name in bases), "Like")
        choose(self.like, min(self.document.selection.sites.intersection(bases), default=""))
        self.mode, self.fixed_cost = choice(name="Routes"), NumberField(blank="0", low=0)
        self.table = FrameView(shell, with_bar=False)
        self._lay_out()
        self.like.currentIndexChanged.connect(self._take_model)
        self.count.valueChanged.connect(self._preview)
        self.size_of_town.currentIndexChanged.connect(self._preview)
        self._take_model()
        self._preview()

    def _lay_out(self) -> None:
        fix_width(130, self.fixed_cost)
        currency = money_of(self._scenario).currency
        each = "a period" if len(self._scenario["periods"]) else ""
        form = QFormLayout(verticalSpacing=9)
        form.addRow("New bases", row_of(self.count, "in towns of", self.size_of_town))
        form.addRow("&Like", self.like)
        form.addRow("&Routes", self.mode)
        form.addRow("Fixed cost", row_of(self.fixed_cost, currency, each, None))
        form.addRow("", label(_NOTE, "muted", wrap=True))
        self.body.addLayout(form)
        self.body.addWidget(self.table, 1)
        self.resize(680, 460)

    def _take_model(self) -> None:
        like, sites = self.like.currentData() or "", self._scenario["sites"]
        modes = [mode for mode in modes_of(self._scenario, like) if mode]
        self.mode.clear()
        self.mode.addItem("By the same modes", None)
        for mode in modes if len(modes) > 1 else ():
            self.mode.addItem(f"Only by {mode}", mode)
        self.mode.setEnabled(self.mode.count() > 1)
        self.fixed_cost.set_value(
            np.append(sites["fixed_cost"][rows_named(sites, [like])], np.nan)[0]
        )

    def _preview(self) -> None:
        self.found = None
        if self.document.has_errors:
            return self.say("The scenario has errors. Mend them first: see Problems (F8).", "error")
        if not self.like.count():
            return self.say("It takes a base with coordinates to model the new ones on.", "error")
        asked = self._scenario, self.count.value(), self.size_of_town.currentData()
        self.table.set_faded(True)
        self.say("Looking for the best places…", "muted")
        return self.lane.submit(lambda m: suggest_sites(*asked, m), self._show, self._refuse)

    def _show(self, found: Suggestions) -> None:
        self.found, scale = found, chosen_scale()
        rows = [(s.town.label, s.town.population, s.demand, round(s.moved_km)) for s in found.towns]
        frame = pd.DataFrame(rows, columns=list(_COLUMNS))
        self.table.set_faded(False)
        self.table.present(presented(self._scenario, frame, with_columns(_COLUMNS), scale))
        if not found.towns:
            return self.say("No such town would bring a base nearer to any demand.", "warning")
        before, after = (
            f"{fixed(km / scale.km, 1)}\N{NO-BREAK SPACE}{scale.unit}"
            for km in (found.km_before, found.km_after)
        )
        said = f"The average distance to the nearest base falls from {before} to {after}."
        if math.isnan(found.km_before):
            said = f"The average distance to the nearest base would be {after}."
        if found.unplaced:
            said += f" Left out for want of coordinates: {counted(found.unplaced, 'site')}."
        return self.say(said, "warning" if found.unplaced else "good", ready=True)

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, EditRefused):
            raise error
        self.say(str(error), "error")

    def accept(self) -> None:
        if self.found is None:
            return
        document, towns = self.document, [each.town for each in self.found.towns]
        model = self.like.currentData(), towns, self.fixed_cost.value(), self.mode.currentData()
        name = ", ".join(filter(None, [document.whatif, counted(len(towns), "new base")]))
        taken = set(whatif_names(document.base))
        name = unused_name(name, taken) if name in taken else name
        added: list[str] = []

        def edit(base: Scenario) -> Scenario:
            earlier = changes_of(base, document.whatif) if document.whatif else ()
            view = document.view.turned_to(add_changes(base, name, earlier), name)
            scenario, added[:] = with_new_bases(view.scenario, *model)
            return view.after(scenario).base

        if document.edit_base(f"New what-if “{name}”", edit, name):
            document.select(Selection.of(added))
            self.shell.solver.solve()
            self.shell.map_view_wanted.emit("sites")
            super().accept()
