"""Products, their colours, units and penalties, and the recipes of those that are blends."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QToolButton, QWidget

from mpcplanner.drawing.colours import SERIES, product_colours
from mpcplanner.readable import listed, percent
from mpcplanner.scenario.blend_sites import offer_to_blend
from mpcplanner.scenario.product_edits import pure_contents
from mpcplanner.scenario.quality_edits import grade_in_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.editors.list_editor import ListEditor
from mpcplanner.ui.editors.specification import SpecificationEditor
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.fix_button import FixButton
from mpcplanner.ui.widgets.layouts import line
from mpcplanner.ui.widgets.paint import colour_of
from mpcplanner.ui.widgets.recipe import RecipeEditor


class ProductsEditor(ListEditor):
    def __init__(self, shell: Shell) -> None:
        introduction = "All that is made, blended or delivered. A product with a recipe is a blend."
        super().__init__(shell, "products", introduction)
        self.form.add_text("product", "Name")
        self.form.add_text("unit")
        self.form.add_number("shortage_penalty", "Each unit short", slides=True)
        self.form.add_feature_columns()
        self.swatches = {colour: self._swatch_button(colour) for colour in SERIES}
        other = flat_button("Other…", self._pick_colour)
        automatic = flat_button("Automatic", lambda: self.form.set("colour", ""))
        colours = QWidget()
        line(*self.swatches.values(), other, automatic, stretch=None, owner=colours).setSpacing(0)
        self.form.add_line("Colour", colours)
        self.recipe = RecipeEditor(self.document, is_wide=True)
        self.specification = SpecificationEditor(self.document)
        self.remedy = FixButton(self.document)
        self.contents = label(role="muted", wrap=True)
        recipe = label("Recipe", "heading"), self.recipe, self.contents, self.remedy
        for widget in (self.specification, *recipe):
            self.details.addWidget(widget)

    def entries(self, scenario: Scenario) -> list[tuple[str, QIcon]]:
        blends = set(scenario["recipes"]["blend"].tolist())
        products = zip(scenario["products"]["product"], product_colours(scenario), strict=True)
        return [
            (f"{name}  (blend)" if name in blends else name, _swatch(colour))
            for name, colour in products
        ]

    def show_row(self) -> None:
        super().show_row()
        scenario = self.document.scenario
        self.recipe.setEnabled(bool(self.name))
        self.recipe.show_blend(self.name)
        # Taking up what a grade's name offers puts the feature to use, and so switches it on.
        is_grade = bool(grade_in_name(scenario, self.name))
        self.specification.setVisible(is_grade or self.document.shows("specifications"))
        if not self.specification.isHidden():
            self.specification.show_blend(self.name)
        self.remedy.offer(offer_to_blend(scenario, self.name))
        for colour, button in self.swatches.items():
            button.setChecked(colour == colour_of(scenario, self.name).upper())
        self.contents.setText(_contents(scenario, self.name))

    def _swatch_button(self, colour: str) -> QToolButton:
        def choose() -> None:
            self.form.set("colour", colour)
            self.show_row()

        button = flat_button(run=choose, tip=colour)
        button.setIcon(_swatch(colour))
        button.setCheckable(True)
        button.setFixedSize(25, 25)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return button

    def _pick_colour(self) -> None:
        dialog = QColorDialog(QColor(colour_of(self.document.scenario, self.name)), self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.colorSelected.connect(lambda colour: self.form.set("colour", colour.name().upper()))
        dialog.open()


def _swatch(colour: str) -> QIcon:
    pixmap = QPixmap(14, 14)
    pixmap.fill(QColor(colour))
    sign = QIcon(pixmap)
    sign.addPixmap(pixmap, QIcon.Mode.Selected)
    return sign


def _contents(scenario: Scenario, product: str) -> str:
    recipes = scenario["recipes"]
    components = set(recipes["component"][recipes["blend"] == product].tolist())
    if not components:
        return "It is a pure product. Add components to make it a blend."
    contents = pure_contents(recipes, product)
    if not contents or set(contents) == components:
        return ""
    parts = listed((f"{percent(part)} {name}" for name, part in contents.items()), most=12)
    return f"Counting what is in its blends, it holds {parts}."
