"""What the selection makes, blends, handles, needs or carries: a card for each product."""

from dataclasses import dataclass

import pandas as pd
from PySide6.QtWidgets import QFrame, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.planning.explain.chosen_recipes import recipes_at
from mpcplanner.readable import quantity, spans
from mpcplanner.scenario.product_edits import add_product_at, has_open_shares, recipe_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.deleting import delete, in_words
from mpcplanner.ui.inspector.selected import SelectedRows
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.widgets.buttons import flat_button, remove_button
from mpcplanner.ui.widgets.form import CAPTION_WIDTH, Form
from mpcplanner.ui.widgets.layouts import Pool, focus_on, line, stack
from mpcplanner.ui.widgets.paint import Name, colour_of
from mpcplanner.ui.widgets.recipe import RecipeEditor
from mpcplanner.ui.widgets.text_field import TextField
from mpcplanner.ui.widgets.usage import Usage

_SHOWN_AT_FIRST = 4
_EACH_PRODUCT = "Each product"
_FOR_ALL_PERIODS = "It holds in every period. To delete it, choose All periods."


@dataclass(frozen=True)
class Wording:
    heading: str
    invitation: str
    used: str  # the caption of what the plan does
    used_over_all: str = ""  # the same for all periods, where that is no sum


WORDING = {
    "production": Wording("Makes", "Add a product that it makes…", "Made"),
    "blending": Wording("Blends", "Add a blend that it mixes…", "Blended"),
    "handling": Wording("Handles", "Add a handling cost or cap…", "Leaves"),
    "demand": Wording("Needs", "Add a product that it needs…", "Delivered"),
    "storage": Wording("Keeps", "Add a product that it stocks…", "In stock", "Most stock"),
    "route_products": Wording("By product", "Add a product's own figures…", "Carried"),
}


class Card(QFrame):
    def __init__(self, shell: Shell, selected: SelectedRows, table: str) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._document, self._selected, self._table = shell.document, selected, table
        self.product = ""
        self.name, self._where = Name(bold=True), label(role="muted")
        self.remove = remove_button("Remove", self._remove)
        self.form = Form(shell.document, table, self._rows)
        if table == "demand":
            self.form.add_number("quantity", slides=True)
            self.form.add_number("shortage_penalty", "If short")
        else:
            self.form.add_number("cost", slides=True)
            self.form.add_number("capacity", slides=True)
            self.form.add_number("minimum")
        if table == "storage":
            self.form.add_number("opening")
            self.form.add_number("closing")
        self.form.add_feature_columns()
        self.usage = Usage(shell, self.form, WORDING[table].used, WORDING[table].used_over_all)
        layout = stack(self, line(self.name, self._where, self.remove), self.form, spacing=2)
        layout.setContentsMargins(9, 4, 7, 8)
        self.recipe = RecipeEditor(shell.document) if table == "blending" else None
        self.chosen = label(wrap=True)
        self._recipe_caption = label("Recipe, the same at every site", "muted")
        # A dozen grades with all their ranges would bury the site's own figures.
        self.unfold = flat_button("Shares allowed, at every site", self._fold, "chevron-down")
        self.unfold.setCheckable(True)
        if self.recipe:
            layout.addSpacing(4)
            layout.addWidget(self.chosen)
            layout.addWidget(self._recipe_caption)
            layout.addWidget(self.unfold)
            layout.addWidget(self.recipe)

    def show_product(self, product: str) -> None:
        scenario, self.product = self._document.scenario, product
        title = product or (_EACH_PRODUCT if self._table == "handling" else "No product")
        self.name.show_name(title, colour_of(scenario, product))
        self._say_where(title)
        units = scenario["products"]["unit"][scenario["products"]["product"] == product]
        self.usage.refresh(next(iter(units), ""))
        self.form.refresh()
        if self.recipe:
            self.recipe.show_blend(product)
            self._show_chosen_recipe()

    def _fold(self) -> None:
        self.unfold.setFocus()
        self._show_chosen_recipe()

    def _show_chosen_recipe(self) -> None:
        plan, sites = self._document.seen_plan, self._selected.chosen
        is_open = has_open_shares(self._document.scenario, self.product)
        self._recipe_caption.setVisible(not is_open)
        self.unfold.setVisible(is_open)
        if self.recipe:
            if is_open and self.recipe.isAncestorOf(self.window().focusWidget() or self):
                self.unfold.setChecked(True)  # it was opened here, a moment ago
            self.recipe.setVisible(not is_open or self.unfold.isChecked())
        lines = []
        if plan and len(sites) == 1 and self._document.shows("specifications"):
            for recipe in recipes_at(plan, min(sites), [self.product]):
                lines += [f"Chosen here: {recipe.shares_text}."] * recipe.is_open
                lines += [f"It reaches {recipe.qualities_text}."] * bool(recipe.qualities)
        self.chosen.setText("\n".join(lines))
        self.chosen.setVisible(bool(lines))
        self.chosen.setEnabled(not self._document.is_stale)

    def _say_where(self, title: str) -> None:
        """At how many of the selected places it is, or in which periods."""
        document, names = self._document, self._document.period_names
        table, rows = document.scenario[self._table], self._rows(document.scenario)
        count, places = len(set(table[table.schema.key[0]][rows])), len(self._selected)
        periods = set(table["period"][rows])
        where = f"{quantity(count)} of {quantity(places)}" if places > 1 else ""
        if not where and "" not in periods and names and not periods.issuperset(names):
            where = spans(names, (name in periods for name in names))[:24] + " only"
        self._where.setText(where)
        self.remove.setEnabled(document.period is None or "" not in periods)
        doomed = in_words(document.scenario, {self._table: self._rows_on_show()})
        tip = f"Delete {doomed}" if self.remove.isEnabled() else _FOR_ALL_PERIODS
        self.remove.setToolTip(tooltip(tip, title=title))

    def _rows_on_show(self) -> Ints:
        document, rows = self._document, self._rows(self._document.scenario)
        if document.period is None:
            return rows
        return rows[document.scenario[self._table]["period"][rows] == document.period_name]

    def focus(self) -> None:
        """On what a new card most needs."""
        if self.recipe and not len(recipe_rows(self._document.scenario, self.product)):
            focus_on(self.recipe.adder)
        else:
            focus_on(next(iter(self.form.fields.values())))

    def _rows(self, scenario: Scenario) -> Ints:
        place, product = (scenario[self._table][column] for column in SCHEMA[self._table].key[:2])
        rows = self._selected.rows_in(place)
        return rows[product[rows] == self.product]

    def _remove(self) -> None:
        delete(self, {self._table: self._rows_on_show()})


class Cards(QWidget):
    def __init__(self, shell: Shell, selected: SelectedRows, table: str) -> None:
        super().__init__()
        self._document, self._selected, self.table = shell.document, selected, table
        self._notify = shell.notify
        self._unfolded_for: frozenset[str] | None = None
        heading = label(WORDING[table].heading, "heading")
        heading.setMinimumWidth(CAPTION_WIDTH)
        self.adder = TextField(WORDING[table].invitation, self._offer)
        tip = f"{SCHEMA[table].help}\nChoose a product, or type a new name."
        self.adder.describe(WORDING[table].invitation, tip)
        self.adder.blank_choice = _EACH_PRODUCT if table == "handling" else ""
        self.adder.entered.connect(self._add)
        self.cards = Pool(lambda: Card(shell, selected, table), spacing=6)
        self._more = flat_button(run=self._unfold, icon_name="chevron-down", text="More")
        stack(self, line(heading, self.adder, stretch=1), self.cards, self._more)

    def refresh(self) -> None:
        place, product = (
            self._document.in_force[self.table][c] for c in SCHEMA[self.table].key[:2]
        )
        products = pd.unique(product[self._selected.rows_in(place)]).tolist()
        shown = (
            products if self._unfolded_for == self._selected.chosen else products[:_SHOWN_AT_FIRST]
        )
        for card, name in zip(self.cards.take(len(shown)), shown, strict=True):
            card.show_product(name)
        self._more.setVisible(len(shown) < len(products))
        self._more.setText(f"Show all {quantity(len(products))}")

    def _unfold(self) -> None:
        self._unfolded_for = self._selected.chosen
        self.refresh()

    def _offer(self) -> list[str]:
        scenario = self._document.scenario
        products = scenario["products"]["product"].tolist()
        if self.table == "blending":
            blends = set(scenario["recipes"]["blend"].tolist())
            return sorted(products, key=lambda product: product not in blends)
        return list(products)

    def _add(self, typed: str) -> None:
        if not typed and not self.adder.chose_blank:
            return
        had_focus, places = self.adder.hasFocus(), self._selected.names.tolist()
        product = clean_name(typed)
        period = self._document.period_name
        step = f"Add {typed or _EACH_PRODUCT} to {SCHEMA[self.table].label}" + (
            period and f" in {period}"
        )
        is_new = product and product not in self._document.scenario["products"]["product"]
        if (
            self._document.edit(
                step, lambda s: add_product_at(s, self.table, places, product, period)
            )
            and is_new
        ):
            self._notify(f"“{product}” is a new product.")
        self._unfold()
        for card in self.cards.shown:
            if had_focus and card.product == product:
                card.focus()
