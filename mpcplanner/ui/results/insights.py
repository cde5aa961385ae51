"""The Insights panel: what holds the plan back, above all that is known of the selection."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from mpcplanner.planning.explain.diagnosis import Diagnosis, needs_diagnosis
from mpcplanner.planning.explain.margins import markets_left
from mpcplanner.planning.explain.mends import WayOut
from mpcplanner.planning.explain.timing import eased_by, savings_by_period, titled
from mpcplanner.planning.explain.words import Bound, bound_at
from mpcplanner.planning.plan import PRICES_HELD, Plan
from mpcplanner.planning.prices.exact import has_exact_prices
from mpcplanner.readable import quantity
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.table import clean_name
from mpcplanner.scenario.whatifs import add_changes, revert_changes
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.results.overlays import Overlays
from mpcplanner.ui.results.profile_view import ProfileView
from mpcplanner.ui.results.prose import Prose, ProseView
from mpcplanner.ui.results.tables import ResultTables
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.layouts import stack

_MOST_BOTTLENECKS = 20
_MOST_MARKETS = 2
_MOST_MENDS = 8
_SHARES = [2000, 3000]  # of the height; the other way round while there is trouble to explain


@dataclass(frozen=True)
class _Ranking:
    plan: Plan
    worst: list[tuple[int, Bound, float, str]]  # each with its row, its saving and its sentence
    by_period: dict[int, dict[int, float]]  # by row, for all periods: the saving in each alone
    count: int
    is_exact: bool
    markets: list[str]  # the largest that are left unserved


def _ranking(plan: Plan) -> _Ranking:
    ranked = plan.table("bottlenecks")[["saving", "advice"]]
    rows = ranked[:_MOST_BOTTLENECKS].itertuples()
    worst = [(row, bound_at(plan, row), saving, advice) for row, saving, advice in rows]
    by_period = {row: savings_by_period(plan, row) for row, *_ in worst if plan.is_added_up}
    markets = [] if plan.profit is None else markets_left(plan, _MOST_MARKETS)
    return _Ranking(plan, worst, by_period, len(ranked), has_exact_prices(plan), markets)


class Insights(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst, overlays: Overlays) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._analyst, self._overlays = analyst, overlays
        self._lane = Lane(self, "bottlenecks")
        self._asked: Plan | None = None
        self._ranked: _Ranking | None = None
        self._marked: Diagnosis | None = None
        self.overview = ProseView("What holds the plan back")
        self.profile = ProfileView(shell, analyst, overlays)
        self._was_troubled = False
        self._halves = halves = QSplitter(
            Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False
        )
        halves.addWidget(self.overview)
        halves.addWidget(self.profile)
        halves.setSizes(_SHARES)
        stack(self, halves)
        self.notice = Notice(analyst, self)
        analyst.changed.connect(self._refresh)
        theme().changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._analyst.wants_shortages_explained = True
        self._analyst.explain()
        self.profile.refresh()
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._analyst.wants_shortages_explained = False

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan, diagnosis = self._document.seen_plan, self._analyst.diagnosis
        if plan is None or not plan.is_optimal:
            self._lane.cancel()
            self._asked = self._ranked = None
        elif plan is not self._asked:
            self._asked = plan
            self._lane.submit(lambda _: _ranking(plan), self._keep)
            if self._ranked is not None:
                return  # the last ranking stays until the new one comes
        if diagnosis and not diagnosis.plan.is_optimal and diagnosis is not self._marked:
            self._marked = diagnosis
            self._overlays.show_faults(asked=False)
        self._write()

    def _keep(self, ranked: _Ranking) -> None:
        self._ranked = ranked
        self._write()

    def _write(self) -> None:
        plan, prose = self._document.plan, Prose(faded=self._analyst.is_outdated)
        if plan is None:
            prose.sentence(why_empty(None), "muted")
        elif self._analyst.diagnosis is not None:
            self._write_diagnosis(prose, self._analyst.diagnosis)
        elif needs_diagnosis(plan):
            prose.title(*_trouble(plan))
            prose.sentence("" if self._document.is_stale else "Looking for the cause…", "muted")
        if self._ranked is not None:
            self._write_markets(prose, self._ranked)
            self._write_bottlenecks(prose, self._ranked)
        self.overview.show_prose(prose)
        if (is_troubled := bool(plan and needs_diagnosis(plan))) != self._was_troubled:
            self._was_troubled = is_troubled
            self._halves.setSizes(_SHARES[::-1] if is_troubled else _SHARES)

    def _write_diagnosis(self, prose: Prose, diagnosis: Diagnosis) -> None:
        prose.title(*_trouble(diagnosis.plan))
        prose.sentence(diagnosis.headline, gap=4)
        for finding in diagnosis.findings:
            prose.sentence(finding, gap=6)
        prose.links(("Show on the map", self._overlays.show_faults))
        if diagnosis.plan.decided and diagnosis.plan.decided.how == "held":
            prose.sentence("The decisions are held, and others may do without a mend.", gap=6)
            prose.links(("Decide afresh", self._shell.solver.solve))
        elif diagnosis.plan.decided and diagnosis.ways:
            prose.sentence("These mends hold for what is open and shut now.", "muted", 6)
        for way in diagnosis.ways:
            prose.heading(way.heading)
            for line in way.lines[:_MOST_MENDS]:
                prose.sentence(line, gap=4)
            if rest := way.lines[_MOST_MENDS:]:
                prose.sentence(f"… and {quantity(len(rest))} more.", "muted", 4)
            prose.links((way.action, partial(self._take, way)))

    def _take(self, way: WayOut) -> None:
        if way.undoing and (name := way.undoing.history.whatif):
            revert = partial(revert_changes, name=name, positions=way.undoing.positions)
            self._document.edit_base(way.label, revert)
        else:
            self._document.edit(way.label, way.edit)

    def _write_markets(self, prose: Prose, ranking: _Ranking) -> None:
        if ranking.markets:
            prose.title(titled(ranking.plan, "Markets left unserved"))
            for sentence in ranking.markets:
                prose.sentence(sentence, gap=4)
            prose.links(("All margins in a table", partial(self._list_all, "margins")))

    def _write_bottlenecks(self, prose: Prose, ranking: _Ranking) -> None:
        prose.title(titled(ranking.plan, "Bottlenecks"))
        prose.sentence("Click any site or route for its own prices and trace.", "muted")
        if ranking.plan.decided:
            prose.sentence(PRICES_HELD, "muted", 4)
        if not ranking.count and ranking.is_exact:
            prose.sentence("No capacity, minimum or limit adds to the cost.", "muted", 4)
        for row, bound, saving, advice in ranking.worst:
            note = ("" if ranking.is_exact else "≤ ") if bound.is_linear else "≈ "
            note = note + bound.unit.money(saving) if saving else ""
            prose.heading(bound.spot, note, partial(self._go_to, bound))
            prose.sentence(advice)
            if savings := ranking.by_period.get(row):
                self._write_periods(prose, ranking.plan, savings)
            if saving and bound.value:
                prose.links((_invitation(bound), partial(self._try, ranking.plan, row)), gap=1)
        if ranking.count > len(ranking.worst):
            prose.links((f"All {quantity(ranking.count)} in a table", self._list_all), gap=10)

    def _write_periods(self, prose: Prose, plan: Plan, savings: dict[int, float]) -> None:
        """A strip of the periods, shaded by what easing the bound saves in each alone."""
        most, names = max(savings.values()) or 1.0, plan.period_names
        prose.strip(
            [0.3 + 0.7 * savings[n] / most if n in savings else 0.0 for n in range(len(names))]
        )
        best, show = max(savings, key=savings.__getitem__), self._document.show_period
        if len(savings) > 1 and savings[best] and names == self._document.period_names:
            bound = "" if best in plan.slice_prices else "about "
            words = f"Worth most in {names[best]}: {bound}{plan.money(savings[best])}"
            prose.links((words, partial(show, best)), gap=1)

    def _try(self, plan: Plan, row: int) -> None:
        if plan.whole.scenario is self._document.scenario:  # or its row may be another by now
            try_bottleneck(self._document, plan, row)

    def _go_to(self, bound: Bound) -> None:
        if not (bound.is_at_site or bound.is_on_route):
            self._shell.cell_wanted.emit(bound.table, bound.row, bound.column)
            return
        place = [bound.place]
        self._document.select(Selection.of(place) if bound.is_at_site else Selection.of((), place))
        self._shell.zoom_wanted.emit()

    def _list_all(self, table: str = "bottlenecks") -> None:
        results = self._shell.show_panel("results")
        assert isinstance(results, ResultTables)
        results.chooser.setCurrentIndex(results.chooser.findData(table))


def _trouble(plan: Plan) -> tuple[str, str]:
    """A title and its colour."""
    if plan.is_optimal:
        return "Shortage", "warning"
    return "No plan" if plan.status == "infeasible" else "No cheapest plan", "error"


def _invitation(bound: Bound) -> str:
    return f"Try 10% {'less' if bound.is_minimum else 'more'}"


def try_bottleneck(document: Document, plan: Plan, row: int) -> None:
    """Relax its bound by a tenth, as one undo step: in the active what-if, or else a new one."""
    bound, eased = bound_at(plan, row), eased_by(document.scenario, plan, row, 0.1)
    if document.whatif:
        document.edit(f"Ease {bound.name}", lambda _: eased)
        return
    name = clean_name(f"{bound.label.strip('“”')} {'−' if bound.is_minimum else '+'}10%")
    if name in (taken := set(whatif_names(document.base))):
        name = unused_name(name, taken)
    view = document.view.turned_to(add_changes(document.base, name, []), name)
    document.edit_base(f"New what-if “{name}”", lambda _: view.after(eased).base, name)
