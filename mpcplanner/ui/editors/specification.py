"""A blend's specification, with what its recipe can reach and whether it can be made."""

import math

import numpy as np
from PySide6.QtWidgets import QWidget

from mpcplanner.arrays import Floats, Ints
from mpcplanner.readable import listed, quantity
from mpcplanner.scenario.attainable import attainable_qualities
from mpcplanner.scenario.checks import recipes as checks
from mpcplanner.scenario.edits import remove_rows, set_cells
from mpcplanner.scenario.problems import Fix
from mpcplanner.scenario.product_edits import has_open_shares, recipe_rows
from mpcplanner.scenario.qualities import conflicting_specs
from mpcplanner.scenario.quality_edits import (
    offer_grade_qualities,
    offer_grade_spec,
    quality_names,
    set_spec,
)
from mpcplanner.scenario.recipes import recipe_cycle
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import remove_button
from mpcplanner.ui.widgets.cell_facts import whatif_note
from mpcplanner.ui.widgets.fix_button import FixButton
from mpcplanner.ui.widgets.layouts import Pool, focus_on, line, stack
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.share_ranges import RangeLine
from mpcplanner.ui.widgets.text_field import TextField

_SIDES = {"minimum": "Least {name}", "maximum": "Most {name}"}
_REACH_TIP = "What the shares allow, with the other qualities kept within their ranges."
_TABLES = ("products", "recipes", "qualities", "specs")
_CHECKS = (checks.shares_left_unsaid, checks.shares_that_do_not_add_up, checks.unknown_qualities)


class SpecificationEditor(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._blend = document, ""
        self._shown: tuple[object, ...] = ()
        self.lines: Pool[RangeLine] = Pool(self._new_line)
        self._count = 0
        self.adder = TextField("Add a quality…", lambda: quality_names(document.scenario))
        self.adder.entered.connect(self._add)
        self.verdict, self.remedy = label(wrap=True), FixButton(document)
        self.as_grade, self.as_ingredient = FixButton(document), FixButton(document)
        self._heading = label("Specification", "heading")
        offers = line(self.as_grade, self.as_ingredient, self.remedy, stretch=None)
        stack(self, self._heading, self.verdict, offers, self.lines, self.adder, spacing=4)

    def show_blend(self, blend: str) -> None:
        scenario = self._document.scenario
        shown = blend, self._document.whatif, *(scenario[table] for table in _TABLES)
        if [*map(id, shown)] == [*map(id, self._shown)]:
            return  # the small linear programmes need not be solved again
        self._blend, self._shown = blend, shown
        offers = offer_grade_spec(scenario, blend), offer_grade_qualities(scenario, blend)
        self.as_grade.offer(offers[0])
        self.as_ingredient.offer(offers[1])
        rows, has_recipe = self._rows(scenario), len(recipe_rows(scenario, blend)) > 0
        self._heading.setVisible(has_recipe or len(rows) > 0 or any(offers))
        self.adder.setVisible(has_recipe or len(rows) > 0)
        reach, conflict = np.full((len(rows), 2), np.nan), rows[:0]
        if len(rows) and not recipe_cycle(scenario["recipes"]):
            reach, conflict = (
                attainable_qualities(scenario, blend),
                conflicting_specs(scenario, blend),
            )
        for position, shown_line in enumerate(self.lines.take(len(rows))):
            self._show_line(shown_line, rows[[position]], reach[position])
            set_role(shown_line.note, "error" if rows[position] in conflict else "muted")
        text, role, fix = _verdict(scenario, blend, rows, conflict)
        self.verdict.setText(text)
        self.verdict.setVisible(bool(text))
        set_role(self.verdict, role)
        self.remedy.offer(fix)

    def _show_line(self, shown: RangeLine, row: Ints, reach: Floats) -> None:
        specs = self._document.scenario["specs"]
        name = specs["quality"][row[0]]
        shown.name.show_name(name)
        for field, (column, title) in zip(shown.ends, _SIDES.items(), strict=True):
            note = whatif_note(self._document, "specs", row, column)
            field.describe(title.format(name=name), note=note)
            value = float(specs[column][row[0]])
            field.set_value(value if math.isfinite(value) else math.nan)
        least, most = (quantity(round(end, 9)) for end in reach)
        said = f"it has {least}" if least == most else f"can reach {least} to {most}"
        shown.note.setText(said if least else "")

    def _rows(self, scenario: Scenario) -> Ints:
        return np.flatnonzero(scenario["specs"]["blend"] == self._blend)

    def _new_line(self) -> RangeLine:
        position, self._count = self._count, self._count + 1

        def set_side(column: str, value: float) -> None:
            def edit(scenario: Scenario) -> Scenario:
                return set_cells(
                    scenario, "specs", [self._rows(scenario)[position]], {column: value}
                )

            self._document.edit("Change a specification", edit)

        def remove() -> None:
            self._document.edit(
                "Remove a specification",
                lambda scenario: remove_rows(scenario, "specs", [self._rows(scenario)[position]]),
            )

        ends = NumberField(blank="any"), NumberField(blank="any")
        for field, column in zip(ends, _SIDES, strict=True):
            field.committed.connect(lambda value, column=column: set_side(column, value))
        made = RangeLine(ends, remove_button("Stop specifying it", remove))
        made.note.setToolTip(tooltip(_REACH_TIP))
        return made

    def _add(self, quality: str) -> None:
        had_focus = self.adder.hasFocus()
        if clean_name(quality):
            self._document.edit("Add a specification", lambda s: set_spec(s, self._blend, quality))
        for shown in self.lines.shown:
            if had_focus and shown.name.text == clean_name(quality):
                focus_on(shown.ends[0])


def _verdict(
    scenario: Scenario, blend: str, rows: Ints, conflict: Ints
) -> tuple[str, str, Fix | None]:
    """A sentence, its label's role, and a remedy if there is one."""
    recipes, specs, parts = scenario["recipes"], scenario["specs"], recipe_rows(scenario, blend)
    if not (len(rows) or has_open_shares(scenario, blend)) or recipe_cycle(recipes):
        return "", "muted", None
    if not len(parts):
        return "Add the components that it may be made from.", "warning", None
    alone = scenario.with_tables(specs.take(rows))
    problems = [p for check in _CHECKS for p in check(alone)]
    # Its remedy goes by row, so this one needs the whole table.
    problems += [p for p in checks.specs_in_other_units(scenario) if p.index in rows]
    for problem in problems:
        if problem.table == "specs" or problem.index in parts:
            role = "error" if problem.is_error else "warning"
            return f"{problem.message} {problem.remedy}", role, problem.fix
    if len(conflict):
        names = listed(specs["quality"][conflict], 6)
        if not has_open_shares(scenario, blend):
            return f"It cannot be made: these shares miss the range of {names}.", "error", None
        together = "at once" if len(conflict) > 1 else "at all"
        return f"It cannot be made: no shares meet {names} {together}.", "error", None
    if not len(rows):
        return "Nothing is specified, so the plan takes the cheapest shares.", "warning", None
    return "It can be made to this specification.", "good", None
