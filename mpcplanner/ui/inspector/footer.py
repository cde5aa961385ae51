"""What stays in view below the form: the selection's problems, and what can be done with it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from mpcplanner.readable import quantity
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.document import Document
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.places import places_of


class Footer(QWidget):
    """Below, so that a problem that comes or goes does not move the box being typed in."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self._told: tuple[list[Problem], Selection] | None = None
        self.problem = label(wrap=True)
        self.problem.setContentsMargins(4, 0, 4, 0)
        self.close_button = flat_button()
        self.close_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        if closing := shell.findChild(QAction, "close"):
            self.close_button.setDefaultAction(closing)
        zoom = flat_button("Show", shell.zoom_wanted.emit, "crosshairs-gps", "Show on the map")
        more = flat_button("More", icon_name="dots-horizontal")
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(QMenu(more))
        more.menu().addActions(shell.selection_actions)
        stack(
            self,
            self.problem,
            line(self.close_button, zoom, more, stretch=None),
            spacing=4,
            margin=5,
        )

    def refresh(self) -> None:
        problems, selection = self._document.problems, self._document.selection
        if self._told and self._told[0] is problems and self._told[1] is selection:
            return
        self._told, found = (problems, selection), _problems_of_selection(self._document)
        self.problem.setVisible(bool(found))
        if found:
            others = f" (and {quantity(len(found) - 1)} more)" if len(found) > 1 else ""
            self.problem.setText(f"{found[0].message} {found[0].remedy}"[:300] + others)
            set_role(self.problem, "error" if found[0].is_error else "warning")


def _problems_of_selection(document: Document) -> list[Problem]:
    placed = [p for p in document.problems if p.index is not None and p.table in SCHEMA]
    places = {name: places_of(document.checked[name]) for name in {p.table for p in placed}}
    selection = document.selection

    def is_selected(problem: Problem) -> bool:
        place = places[problem.table]
        return any(
            names is not None and names[problem.index] in chosen
            for names, chosen in ((place.sites, selection.sites), (place.routes, selection.routes))
        )

    return list(filter(is_selected, placed))
