"""The ranges of shares in a blend whose recipe the plan chooses."""

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mpcplanner.readable import percent
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.product_edits import percent_ranges, recipe_rows, set_percent_ranges
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import remove_button
from mpcplanner.ui.widgets.cell_facts import whatif_note
from mpcplanner.ui.widgets.layouts import Pool, line
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.paint import Name, colour_of

_SIDES = {"minimum_share": "Least share of {name}", "maximum_share": "Most share of {name}"}
FIELD_WIDTH, NOTE_WIDTH = 62, 190


class RangeLine(QWidget):
    """A name, the two ends of a range, and a note."""

    def __init__(self, ends: tuple[NumberField, NumberField], remove: QWidget) -> None:
        super().__init__()
        self.name, self.ends, self.remove, self.note = Name(), ends, remove, label(role="muted")
        self.note.setFixedWidth(NOTE_WIDTH)
        self.note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for field in ends:
            field.setFixedWidth(FIELD_WIDTH)
        line(self.name, ends[0], label("to", "muted"), ends[1], self.note, remove, owner=self)


class ShareRanges(Pool[RangeLine]):
    def __init__(self, document: Document, with_use: bool) -> None:
        super().__init__(self._new_line)
        self._document, self._blend, self._with_use = document, "", with_use

    def show_blend(self, blend: str) -> None:
        """A blank name shows nothing."""
        self._blend, scenario = blend, self._document.scenario
        rows = recipe_rows(scenario, blend)[: None if blend else 0]
        ranges, used = percent_ranges(scenario, blend), self._used()
        for position, shown in enumerate(self.take(len(rows))):
            name, row = scenario["recipes"]["component"][rows[position]], rows[[position]]
            shown.name.show_name(name, colour_of(scenario, name))
            for side, (column, title) in enumerate(_SIDES.items()):
                note = whatif_note(self._document, "recipes", row, column)
                shown.ends[side].describe(title.format(name=name), note=note)
                shown.ends[side].set_value(float(ranges[position, side]))
            shown.note.setVisible(self._with_use)
            shown.note.setText(_use(used.get_group(name)) if name in used.groups else "")

    def _used(self) -> "pd.api.typing.SeriesGroupBy":
        """Each component's shares wherever the current plan blends it."""
        plan = self._document.plan
        if not self._with_use or plan is None or self._document.is_stale:
            return pd.Series(dtype=float).groupby([])
        parts = plan.table("blend_components")
        return parts[parts["blend"] == self._blend].groupby("component")["share"]

    def _new_line(self) -> RangeLine:
        position = len(self._made)
        ends = NumberField(0, "0%", 0, 100, "%"), NumberField(0, "100%", 0, 100, "%")
        for side, field in enumerate(ends):
            field.committed.connect(lambda value, side=side: self._set(position, side, value))
        return RangeLine(ends, remove_button("Take it out", lambda: self._remove(position)))

    def _set(self, position: int, side: int, value: float) -> None:
        def edit(scenario: Scenario) -> Scenario:
            ranges = percent_ranges(scenario, self._blend)
            ranges[position, side] = 100 * side if np.isnan(value) else value
            return set_percent_ranges(scenario, self._blend, ranges)

        self._document.edit("Change a range of shares", edit)
        self.show_blend(self._blend)

    def _remove(self, position: int) -> None:
        def edit(scenario: Scenario) -> Scenario:
            ranges = np.delete(percent_ranges(scenario, self._blend), position, axis=0)
            row = recipe_rows(scenario, self._blend)[position]
            return set_percent_ranges(remove_rows(scenario, "recipes", [row]), self._blend, ranges)

        self._document.edit("Remove a component", edit)


def _use(shares: pd.Series) -> str:
    least, most = percent(shares.min()), percent(shares.max())
    if not shares.any():
        return "not used in the plan"
    return f"the plan uses {least}" if least == most else f"the plan uses {least} to {most}"
