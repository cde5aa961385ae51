"""One blend's recipe: a bar of the mix, a slider for each share, and their running total."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.scenario.checks.recipes import SHARE_TOLERANCE
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.product_edits import (
    add_component,
    balanced,
    fix_shares,
    has_open_shares,
    open_shares,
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
from mpcplanner.ui.widgets.share_ranges import ShareRanges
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

    def __init__(self, document: Document, is_wide: bool = False) -> None:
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
        self.ranges = ShareRanges(document, with_use=is_wide)
        self.is_open = QCheckBox("Let the plan choose the shares")
        self.is_open.clicked.connect(self._set_open)
        parts = self.is_open, self.bar, self.lines, self.ranges, line(self.adder, self.total)
        stack(self, *parts, self.mend, spacing=4)

    def show_blend(self, blend: str) -> None:
        if blend != self._blend:
            self._blend, self._typed = blend, None
        scenario = self._document.scenario
        rows, is_open = recipe_rows(scenario, blend), has_open_shares(scenario, blend)
        self.is_open.setVisible(len(rows) > 0 and self._document.shows("specifications"))
        self.is_open.setChecked(is_open)
        self.ranges.show_blend(blend if is_open else "")
        rows = rows[:0] if is_open else rows
        components = scenario["recipes"]["component"][rows].tolist()
        shares = percentages(scenario, blend)[: len(rows)].tolist()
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

    def _set_open(self, is_open: bool) -> None:
        if is_open:
            self._document.edit(
                "Let the plan choose shares", partial(open_shares, blend=self._blend)
            )
        else:
            edit = partial(fix_shares, blend=self._blend, wanted=self._planned_shares())
            self._document.edit("Fix the shares", edit)

    def _planned_shares(self) -> Floats | None:
        """The mean over all that the current plan blends, which meets the specification too."""
        plan, scenario = self._document.plan, self._document.scenario
        if plan is None or self._document.is_stale:
            return None
        parts = plan.table("blend_components")
        used = parts[parts["blend"] == self._blend].groupby("component")["quantity"].sum()
        components = scenario["recipes"]["component"][recipe_rows(scenario, self._blend)]
        return (used[components] / used.sum()).to_numpy() if len(used) else None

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
