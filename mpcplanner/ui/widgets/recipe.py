"""One blend's recipe: a bar of the mix, a slider for each share, and their running total."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from mpcplanner.arrays import Floats
from mpcplanner.scenario.checks.recipes import SHARE_TOLERANCE
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.product_edits import (
    add_component,
    balanced,
    percentages,
    recipe_rows,
    set_percentages,
)
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.buttons import flat_button, remove_button
from mpcplanner.ui.widgets.cell_facts import whatif_note
from mpcplanner.ui.widgets.layouts import Pool, focus_on, line, stack
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.number_text import exact_text
from mpcplanner.ui.widgets.paint import Bar, Name, colour_of
from mpcplanner.ui.widgets.slider import Slider
from mpcplanner.ui.widgets.text_field import TextField


class ShareLine(QWidget):
    def __init__(self, recipe: "RecipeEditor") -> None:
        super().__init__()
        self.position = 0
        self.name, self.slider = Name(), Slider()
        self.field = NumberField(low=0, high=100, suffix="%")
        self.field.setFixedWidth(72)
        self.remove = remove_button("Take it out", lambda: recipe.remove(self.position))
        layout = line(self.name, self.slider, self.field, self.remove, owner=self)
        layout.setStretch(1, 1)
        self.field.committed.connect(lambda value: recipe.type_share(self.position, value))
        self.slider.moved.connect(lambda value, drag: recipe.drag_share(self.position, value, drag))


class RecipeEditor(QWidget):
    """Dragging a share moves the others to keep 100%. Typing one leaves the others alone."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._blend = document, ""
        self._drag: tuple[object, Floats] | None = None  # and the shares when it began
        self._typed: int | None = None
        self.bar, self.total = Bar(14), label()
        self.lines = Pool(lambda: ShareLine(self))
        self.adder = TextField("Add a component…", lambda: document.scenario["products"]["product"])
        self.adder.entered.connect(self._add)
        self.mend = flat_button(
            "Make it 100%", self._mend, tip="Scale the shares, all but the one just typed."
        )
        stack(self, self.bar, self.lines, line(self.adder, self.total), spacing=4).addWidget(
            self.mend
        )

    def show_blend(self, blend: str) -> None:
        if blend != self._blend:
            self._blend, self._typed = blend, None
        scenario = self._document.scenario
        rows = recipe_rows(scenario, blend)
        components = scenario["recipes"]["component"][rows].tolist()
        shares = percentages(scenario, blend).tolist()
        colours = [colour_of(scenario, component) for component in components]
        for position, share_line in enumerate(self.lines.take(len(components))):
            share_line.position = position
            share_line.name.show_name(components[position], colours[position])
            note = whatif_note(self._document, "recipes", rows[position : position + 1], "share")
            share_line.field.describe(f"Share of {components[position]}", note=note)
            share_line.field.set_value(shares[position])
            share_line.slider.show_between(np.nan_to_num(shares[position]), 0, 100)
            share_line.slider.setEnabled(len(components) > 1)
        self.bar.show_parts([(s / 100, c) for s, c in zip(shares, colours, strict=True)])
        total = sum(share for share in shares if not math.isnan(share))
        is_whole = abs(total / 100 - 1) <= SHARE_TOLERANCE
        self.total.setText(f"Total {exact_text(round(total, 6))}%")
        set_role(self.total, "good" if is_whole else "error")
        for widget in (self.bar, self.total):
            widget.setVisible(bool(components))
        self.mend.setVisible(bool(components) and not is_whole)

    def type_share(self, position: int, value: float) -> None:
        self._typed = position
        self._change(lambda shares: _with(shares, position, value))

    def drag_share(self, position: int, value: float, drag: object) -> None:
        if self._drag is None or self._drag[0] is not drag:
            self._drag = drag, percentages(self._document.scenario, self._blend)
        shares = balanced(_with(self._drag[1], position, value), position)
        self._change(lambda _: shares, drag)

    def remove(self, position: int) -> None:
        def edit(scenario: Scenario) -> Scenario:
            shares = np.delete(percentages(scenario, self._blend), position)
            row = recipe_rows(scenario, self._blend)[position]
            return set_percentages(remove_rows(scenario, "recipes", [row]), self._blend, shares)

        self._typed = None
        self._document.edit("Remove a component", edit)

    def _mend(self) -> None:
        self._change(lambda shares: balanced(shares, self._typed))

    def _change(self, change: Callable[[Floats], Floats], drag: object = None) -> None:
        def edit(scenario: Scenario) -> Scenario:
            return set_percentages(
                scenario, self._blend, change(percentages(scenario, self._blend))
            )

        self._document.edit("Change a share", edit, drag)

    def _add(self, component: str) -> None:
        self._typed = None
        had_focus = self.adder.hasFocus()
        if component:
            self._document.edit(
                "Add a component", lambda s: add_component(s, self._blend, component)
            )
        for share_line in self.lines.shown:
            if had_focus and share_line.name.text == clean_name(component):
                focus_on(share_line.field)


def _with(values: Floats, position: int, value: float) -> Floats:
    return np.where(np.arange(len(values)) == position, value, values)
