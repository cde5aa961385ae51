"""Limits in words: "these routes together carry at most 100"."""

import math

import numpy as np

from mpcplanner.arrays import Ints, filled
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.activities import COUNTABLE, OPEN, places_of_activity
from mpcplanner.scenario.edits import add_rows, remove_rows
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.document import Document
from mpcplanner.ui.editors.list_editor import ListEditor
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button, remove_button
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import Pool, focus_on, line
from mpcplanner.ui.widgets.period_cells import common_cell
from mpcplanner.ui.widgets.places import limits_counting, places_of
from mpcplanner.ui.widgets.usage import Usage

_TERMS = "limit_terms"
_MOST_LISTED = 12
_COUNTED = {name: kind.counted_as[0] for name, kind in COUNTABLE.items() if kind.counted_as}
_VERBS = {name: kind.counted_as[1:] for name, kind in COUNTABLE.items() if kind.counted_as}


class TermLine(Form):
    def __init__(self, document: Document) -> None:
        self.row = 0
        super().__init__(
            document, _TERMS, lambda s: np.arange(len(s[_TERMS]))[self.row : self.row + 1]
        )
        self.activity = self.choice("activity", _COUNTED)
        place, product, weight = self.text("place"), self.text("product"), self.number("weight")
        self.remove = remove_button("Stop counting it", self._remove)
        self._times = label("times", "muted")
        layout = line(self.activity, place, product, self._times, weight, self.remove, stretch=1)
        layout.setStretch(2, 1)
        self.grid.addLayout(layout, 0, 1)

    def refresh(self) -> None:
        """Being open has no product, and in a budget its weight is a sum of money."""
        super().refresh()
        is_open = OPEN.name in self.document.scenario[_TERMS]["activity"][self.row : self.row + 1]
        self.fields["product"].setVisible(not is_open)
        self.fields["weight"].setFixedWidth(110 if is_open else 46)
        self._times.setText("counts for" if is_open else "times")

    def _remove(self) -> None:
        self.document.edit("Remove from a limit", lambda s: remove_rows(s, _TERMS, self.rows(s)))


class LimitsEditor(ListEditor):
    def __init__(self, shell: Shell) -> None:
        introduction = (
            "A limit bounds what several sites or routes do together. "
            "Select them on the map, and press New limit."
        )
        super().__init__(shell, "limits", introduction)
        self.sentence = label(role="heading", wrap=True)
        self.details.insertWidget(0, self.sentence)
        self.form.add_text("limit", "Name")
        self.form.add_number("maximum", "At most", slides=True)
        self.form.add_number("minimum", "At least", slides=True)
        self.form.add_feature_columns()
        self.usage = Usage(shell, self.form, "In the plan")
        self.all_terms = Form(self.document, _TERMS, self._term_rows)
        self.all_terms.add_choice("activity", "Count what is", _COUNTED)
        self.all_terms.add_text("product", "Of")
        self.terms = Pool(lambda: TermLine(self.document))
        self._more = flat_button("More", self._show_in_table, "table")
        self.count_selection = flat_button("Add the selection", self._count_selection, "plus")
        self.add_term = flat_button("Add by name", self._add_term, "plus")
        select = flat_button("Show on the map", self._select, "crosshairs-gps")
        for widget in (label("What it counts", "heading"), self.all_terms, self.terms, self._more):
            self.details.addWidget(widget)
        self.details.addLayout(line(self.count_selection, self.add_term, select, stretch=None))
        self.document.selection_changed.connect(self.refresh)

    def with_new_row(self, scenario: Scenario) -> Scenario:
        scenario = super().with_new_row(scenario)
        return _with_terms(scenario, scenario["limits"]["limit"][-1], self.document.selection)

    def add(self) -> None:
        super().add()
        focus_on(self.form.fields["maximum"])

    def turn_to_selection(self) -> None:
        scenario = self.document.scenario
        counting = limits_counting(scenario, self.document.selection)
        if self.name not in counting:
            for row in rows_named(scenario["limits"], counting)[:1].tolist():
                self.list.setCurrentRow(row)

    def show_row(self) -> None:
        self.usage.refresh()
        super().show_row()
        scenario = self.document.scenario
        rows = self._term_rows(scenario)
        self.sentence.setText(_in_words(scenario, self.row, rows))
        self.all_terms.setVisible(len(rows) > 1)
        self.all_terms.refresh()
        self.all_terms.show_line("product", set(scenario[_TERMS]["activity"][rows]) != {OPEN.name})
        listed = rows[:_MOST_LISTED].tolist()
        for term, row in zip(self.terms.take(len(listed)), listed, strict=True):
            term.row = row
            term.refresh()
        self._more.setVisible(len(rows) > len(listed))
        self._more.setText(f"Show all {quantity(len(rows))} in the table")
        self.count_selection.setEnabled(bool(self.document.selection))

    def _term_rows(self, scenario: Scenario) -> Ints:
        return np.flatnonzero(scenario[_TERMS]["limit"] == self.name)

    def _count_selection(self) -> None:
        selection = self.document.selection
        self.document.edit("Add to a limit", lambda s: _with_terms(s, self.name, selection))

    def _add_term(self) -> None:
        before = self.document.scenario[_TERMS]["activity"][self._term_rows(self.document.scenario)]
        term = {"limit": self.name, "activity": before[-1] if len(before) else "transport"}
        self.document.edit("Add to a limit", lambda s: add_rows(s, _TERMS, [term]))
        if len(before) < len(self.terms.shown):
            focus_on(self.terms.shown[-1].fields["place"])
        else:
            self.shell.cell_wanted.emit(_TERMS, len(self.document.scenario[_TERMS]) - 1, "place")

    def _select(self) -> None:
        scenario = self.document.scenario
        self.document.select(places_of(scenario[_TERMS]).selection(self._term_rows(scenario)))
        self.shell.zoom_wanted.emit()

    def _show_in_table(self) -> None:
        self.shell.cell_wanted.emit(
            _TERMS, int(self._term_rows(self.document.scenario)[0]), "place"
        )


def _with_terms(scenario: Scenario, limit: str, selection: Selection) -> Scenario:
    """Count what the routes carry, and what the sites make, else blend, else send out."""
    makers, blenders = (
        set(scenario[table]["site"].tolist()) for table in ("production", "blending")
    )
    terms = scenario[_TERMS]
    own = terms["limit"] == limit
    wanted = [("transport", route) for route in sorted(selection.routes)] + [
        ("production" if site in makers else "blending" if site in blenders else "handling", site)
        for site in sorted(selection.sites)
    ]
    if set(terms["activity"][own]) == {OPEN.name}:
        wanted = [(OPEN.name, site) for site in sorted(selection.sites)]
    counted_already = set(zip(terms["activity"][own], terms["place"][own], strict=True))
    new = [
        {"limit": limit, "activity": activity, "place": place}
        for activity, place in wanted
        if (activity, place) not in counted_already
    ]
    return add_rows(scenario, _TERMS, new) if new else scenario


def _in_words(scenario: Scenario, row: int, term_rows: Ints) -> str:
    if not len(term_rows):
        return "It counts nothing yet."
    terms, limits = scenario[_TERMS], scenario["limits"]
    least, most = (float(limits[bound][row]) for bound in ("minimum", "maximum"))
    if least == most:
        amount = f"exactly {quantity(most)}"
    elif math.isfinite(least) and math.isfinite(most):
        amount = f"between {quantity(least)} and {quantity(most)}"
    elif math.isfinite(least):
        amount = f"at least {quantity(least)}"
    else:
        amount = f"at most {quantity(most) if math.isfinite(most) else '…'}"
    activity, product = (common_cell(terms, term_rows, c) for c in ("activity", "product"))
    is_weighted = (filled(terms["weight"][term_rows], 1.0) != 1).any()
    if activity == OPEN.name:
        places = counted(len(term_rows), "site")
        if is_weighted:
            return f"Of these {places}, those that are open count for {amount} together."
        return f"Of these {places}, {amount} may be open."
    if is_weighted or product is None or activity not in _VERBS:
        return f"The {'weighted ' * bool(is_weighted)}total of the lines below is {amount}."
    (one, many), of = _VERBS[str(activity)], f" of {product}" if product else ""
    if len(term_rows) == 1:
        return f"“{terms['place'][term_rows[0]]}” {one} {amount}{of}."
    places = counted(len(term_rows), SCHEMA[places_of_activity(activity)].noun)
    return f"These {places} together {many} {amount}{of}."
