"""The Inspector's frame: it shows the form that suits the selection, and keeps it up to date."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mpcplanner.ui.inspector.footer import Footer
from mpcplanner.ui.inspector.limits import Limits
from mpcplanner.ui.inspector.overview import Overview
from mpcplanner.ui.inspector.route_form import RouteForm
from mpcplanner.ui.inspector.site_form import SiteForm
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.layouts import FormArea, field_in_use, finish_typing, stack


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
        stack(self, self.area, self.footer, spacing=0)
        self.setMinimumWidth(320)
        self.setFocusProxy(self.area)
        document = self._document
        document.changed.connect(self._follow_edit)
        document.selection_changed.connect(self._refresh)
        document.plan_changed.connect(self._refresh)
        shell.solver.following_changed.connect(self._follow_staleness)
        document.problems_changed.connect(self._show_problems)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _follow_edit(self) -> None:
        if self._document.selection != self._selection and (field := field_in_use(self)):
            field.restore()  # what it was being typed for is gone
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
            form.subject.become(names)
            is_there = bool(names) and len(form.subject.rows(scenario)) > 0
            if is_there:
                form.refresh()
            form.setVisible(is_there)
        self.limits.refresh()
        self.overview.setVisible(self.sites.isHidden() and self.routes.isHidden())
        self.footer.setVisible(self.overview.isHidden())
        self._show_problems()

    def _show_problems(self) -> None:
        if self.isVisible():
            (self.footer if self.overview.isHidden() else self.overview).refresh()
