"""The selected site or route in the plan: exact prices, cost to serve and supply."""

from functools import partial

from mpcplanner.engine.solution import EngineError
from mpcplanner.planning.explain.profile import Section, route_profile, site_profile
from mpcplanner.planning.explain.timing import titled
from mpcplanner.planning.explain.words import route_title
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import has_exact_prices
from mpcplanner.progress import Monitor
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.names import rows_named
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.overlays import Overlays, only_one
from mpcplanner.ui.results.prose import Prose, ProseView
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme


def _question(plan: Plan, place: tuple[str, str]) -> tuple[object, ...]:
    """The prices at which markets and components come in arrive with the plan's exact prices."""
    has_them = bool(features_of(plan.whole.scenario) & {"prices", "specifications"})
    return plan.identity, place, has_them and has_exact_prices(plan.whole)


class ProfileView(ProseView):
    """It hides itself unless one site or route is selected and there is a plan."""

    def __init__(self, shell: Shell, analyst: Analyst, overlays: Overlays) -> None:
        super().__init__("The selection in the plan")
        self._document, self._analyst, self._overlays = shell.document, analyst, overlays
        self._lane = Lane(self, "profile")
        self._asked: tuple[object, ...] | None = None
        self._known: tuple[object, tuple[str, str]] | None = None  # a plan, and a place
        self._sections: list[Section] = []
        self._document.selection_changed.connect(self.refresh)
        analyst.changed.connect(self.refresh)
        analyst.rested.connect(self.refresh)
        theme().changed.connect(self.refresh)

    def refresh(self) -> None:
        plan, chosen = self._document.seen_plan, only_one(self._document.selection)
        if not ((parent := self.parentWidget()) and parent.isVisible()):
            return
        self.setVisible(plan is not None and plan.is_optimal and chosen is not None)
        if plan is None or chosen is None or self.isHidden() or self._document.is_stale:
            self._lane.cancel()
            self._asked = None
        elif self._asked != _question(plan, chosen) and self._analyst.is_at_rest:
            self._asked, asked = _question(plan, chosen), (plan.identity, chosen)
            table, name = chosen

            def work(monitor: Monitor) -> list[Section]:
                row = int(rows_named(plan.scenario[table], [name])[0])
                describe = site_profile if table == "sites" else route_profile
                try:
                    return describe(plan, row, self._analyst.engine(), monitor)
                except EngineError as error:
                    return [Section("Its prices could not be worked out", sentences=(str(error),))]

            if len(rows_named(plan.scenario[table], [name])):
                self._lane.submit(work, partial(self._keep, asked))
        self._write()

    def _keep(self, known: tuple[object, tuple[str, str]], sections: list[Section]) -> None:
        self._known, self._sections = known, sections
        self._write()

    def _write(self) -> None:
        plan, chosen = self._analyst.seen_plan, only_one(self._document.selection)
        if chosen is None:
            return
        is_of_it = self._known is not None and self._known[1] == chosen
        is_current = plan is not None and self._known == (plan.identity, chosen)
        prose = Prose(faded=is_of_it and not is_current)
        table, name = chosen
        title = name if table == "sites" else route_title(self._document.scenario, name)
        prose.title(titled(plan, title) if plan else title)
        if plan and plan.is_added_up:
            prose.sentence("A capacity’s price is for the same step in each period.", "muted")
        if is_of_it:
            prose.links(("Zoom to its trace", self._overlays.trace), gap=2)
        for section in self._sections if is_of_it else ():
            prose.heading(section.heading)
            if section.note:
                prose.sentence(section.note, "muted", 0)
            for sentence in section.sentences:
                prose.sentence(sentence)
            for entry in section.entries:
                select = partial(self._document.select, Selection.of([entry.site]))
                prose.entry(entry.name, entry.value, select if entry.site else None)
            for remark in section.remarks:
                prose.sentence(remark, "muted")
        self.show_prose(prose, from_top=not is_of_it)
