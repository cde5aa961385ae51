"""What the map asks for in place: a name, or a freight."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.network import network_of
from mpcplanner.scenario.edits import Edit, EditRefused
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.schema import LARGEST
from mpcplanner.scenario.sketching import rename, set_freight
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.prompt import Prompt
from mpcplanner.ui.widgets.number_text import exact_text, typed_number


class Questions:
    """Each is about the selection. With a `step`, the answer joins the undo step that drew it."""

    def __init__(self, document: Document, canvas: Canvas, prompt: Prompt) -> None:
        self._document, self._canvas, self._prompt = document, canvas, prompt

    def ask_name(self, step: object = None) -> None:
        selection = self._document.selection
        table, names = (
            ("sites", selection.sites) if selection.sites else ("routes", selection.routes)
        )
        rows = rows_named(self._document.scenario[table], names)
        if len(rows) != 1:
            return
        (name,) = names

        def accept(text: str) -> str:
            if not text:
                return "Enter a name."
            return self._try(f"Rename {name}", lambda now: rename(now, table, name, text), step)

        self._prompt.ask("Name", name, self._pixel(table, rows[0]), accept)

    def ask_freight(self, step: object = None) -> None:
        """A number, or the name of a mode whose rate card gives it."""
        names, scenario = self._document.selection.routes, self._document.scenario
        rows = rows_named(scenario["routes"], names)
        if not len(rows):
            return
        modes = {mode.casefold(): mode for mode in scenario["modes"]["mode"] if mode}
        or_mode = ", or a mode" if modes else ""

        def accept(text: str) -> str:
            cost, mode = typed_number(text), modes.get(clean_name(text).casefold())
            if text and not mode and not abs(cost) <= LARGEST:
                return f"Enter a number such as {exact_text(4.5)}{or_mode}."
            return self._try("Set freight", lambda now: set_freight(now, names, mode or cost), step)

        costs = np.unique(scenario["routes"]["cost"][rows])
        shown, at = exact_text(costs[0]) if len(costs) == 1 else "", self._pixel("routes", rows[0])
        self._prompt.ask(f"Freight per unit{or_mode}", shown, at, accept, list(modes.values()))

    def _try(self, label: str, edit: Edit, step: object) -> str:
        """A refusal comes back as a complaint for the prompt, rather than as a dialog."""
        try:
            edited = edit(self._document.scenario)
        except EditRefused as refusal:
            return str(refusal)
        self._canvas.keeps_fitting = False
        self._document.edit(label, lambda _: edited, step)
        return ""

    def _pixel(self, table: str, row: int) -> Floats:
        network = network_of(self._document.scenario)
        ends = [row] if table == "sites" else [network.origin[row], network.destination[row]]
        if min(ends) < 0:
            return self._canvas.middle
        return self._canvas.camera.to_pixels(network.points[ends].mean(axis=0))
