"""The Inspector's frame: it shows the form that suits the selection, and keeps it up to date."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from mpcplanner.readable import quantity
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.document import Document
from mpcplanner.ui.inspector.guide import Guide
from mpcplanner.ui.inspector.overview import Overview
from mpcplanner.ui.inspector.route_form import RouteForm
from mpcplanner.ui.inspector.site_form import SiteForm
from mpcplanner.ui.periods.bar import ScopeNote
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.buttons import action_button, flat_button
from mpcplanner.ui.widgets.layouts import FormArea, line, stack
from mpcplanner.ui.widgets.places import limits_counting, places_of
from mpcplanner.ui.widgets.text_field import finish_typing

_MOST_NAMED = 6


class Inspector(QWidget):
    """The forms are made once and filled in again, so a drag or typing outlives any signal."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._selection = Selection()
        self.overview, self.sites, self.routes = Overview(shell), SiteForm(shell), RouteForm(shell)
        self.limits = Limits(shell)
        self.area, self.footer = (
            FormArea(self.overview, self.sites, self.routes, self.limits, spacing=16),
            Footer(shell),
        )
        self.scope = ScopeNote(shell, self)
        stack(self, self.scope, self.area, self.footer, spacing=0)
        self.setMinimumWidth(320)
        self.setFocusProxy(self.area)
        document = self._document
        document.changed.connect(self._follow_edit)
        document.selection_changed.connect(self._refresh)
        document.plan_changed.connect(self._refresh)
        document.period_changed.connect(self._refresh)
        document.features_changed.connect(self._follow_edit)
        shell.solver.following_changed.connect(self._follow_staleness)
        document.problems_changed.connect(self._show_problems)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _follow_edit(self) -> None:
        if self._document.selection != self._selection:
            finish_typing(self, keep=False)  # what it was being typed for is gone
        self._refresh()

    def _follow_staleness(self) -> None:
        if self._document.is_stale and not self._shell.solver.is_following:
            self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        if self._document.selection != self._selection:
            finish_typing(self)  # into what it was meant for
            self._selection = self._document.selection
            self.area.verticalScrollBar().setValue(0)
        scenario = self._document.scenario
        for form, names in (
            (self.sites, self._selection.sites),
            (self.routes, self._selection.routes),
        ):
            form.selected.set_names(names)
            is_there = bool(names) and len(form.selected.rows(scenario)) > 0
            if is_there:
                form.refresh()
            form.setVisible(is_there)
        self.limits.refresh()
        self.overview.setVisible(self.sites.isHidden() and self.routes.isHidden())
        self.footer.setVisible(self.overview.isHidden())
        self.scope.setVisible(self.overview.isHidden() and bool(self._document.period_names))
        self.scope.refresh()
        self._show_problems()

    def _show_problems(self) -> None:
        if self.isVisible():
            (self.footer if self.overview.isHidden() else self.overview).refresh()


class Limits(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self.names, self.edit = (
            label(wrap=True),
            flat_button("Edit…", shell.action("edit limits").trigger),
        )
        stack(self, line(label("Counts towards", "heading"), self.edit), self.names, spacing=0)

    def refresh(self) -> None:
        names = limits_counting(self._document.scenario, self._document.selection)
        self.setVisible(bool(names))
        self.names.setText("\n".join(names[:_MOST_NAMED]) + "\n…" * (len(names) > _MOST_NAMED))


class Footer(QWidget):
    """Below, so that a problem that comes or goes does not move the box being typed in."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = shell.document
        self._told: tuple[list[Problem], Selection] | None = None
        self.guide = Guide(shell)
        self.problem = label(wrap=True)
        self.problem.setContentsMargins(4, 0, 4, 0)
        self.close_button = action_button(shell.action("close"))
        self.close_button.setIconSize(QSize(16, 16))
        zoom = flat_button("Show", shell.zoom_wanted.emit, "crosshairs-gps", "Show on the map")
        more = flat_button("More", icon_name="dots-horizontal")
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(QMenu(more))
        more.menu().addActions(shell.selection_actions)
        stack(
            self,
            self.guide,
            self.problem,
            line(self.close_button, zoom, more, stretch=None),
            spacing=4,
            margin=5,
        )

    def refresh(self) -> None:
        self.guide.setVisible(self.guide.is_building)
        self.guide.refresh()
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
