"""Puts traces and faults on the map, and takes them off once they no longer hold."""

from dataclasses import replace

from PySide6.QtCore import QObject, QSettings

from mpcplanner.drawing.scene import Scene
from mpcplanner.progress import Monitor
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell

_SETTING = "results/trace_on_click"


def only_one(selection: Selection) -> tuple[str, str] | None:
    """The table and the name of the selected site or route, if it is alone."""
    chosen = [("sites", name) for name in selection.sites]
    chosen += [("routes", name) for name in selection.routes]
    return chosen[0] if len(chosen) == 1 else None


class Overlays(QObject):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__(shell)
        self._shell, self._document, self._analyst = shell, shell.document, analyst
        self._lane = Lane(self, "trace")
        self._on_map: Scene | None = None  # whoever put it there
        self._trace: Scene | None = None
        self._traced_in: Scenario | None = None
        self._follows = False  # whether the trace goes on into another period, even if empty now
        self._faults: Scene | None = None
        shell.overlay_wanted.connect(self._note)
        self._document.opened.connect(lambda: self._note(None))
        self._document.selection_changed.connect(self._on_selection)
        analyst.changed.connect(self._on_plan)
        self._document.period_changed.connect(self._on_period)

    def add_actions(self) -> None:
        self._trace_action = self._shell.add_action(
            "plan/explain",
            "&Trace",
            self.trace,
            shortcut="Ctrl+T",
            icon_name="source-branch",
            tip="Light up all that passes through the selected site or route.",
        )
        self._shell.selection_actions.append(self._trace_action)
        self._on_click = self._shell.add_action("plan/explain", "Trace on &click")
        self._on_click.setCheckable(True)
        self._on_click.setChecked(bool(QSettings().value(_SETTING, True, bool)))
        self._on_click.toggled.connect(lambda on: QSettings().setValue(_SETTING, on))
        self._enable()

    def trace(self, asked: bool = True, is_transient: bool = True) -> None:
        plan, chosen = self._analyst.seen_plan, only_one(self._document.selection)
        if plan is None or not plan.is_optimal or chosen is None:
            return
        table, name = chosen
        self._follows, self._traced_in = True, plan.whole.scenario

        def work(_: Monitor) -> Scene | None:
            from mpcplanner.drawing.overlays import trace_scene
            from mpcplanner.planning.explain.streams import trace_route, trace_site
            from mpcplanner.planning.explain.words import route_title

            title = name if table == "sites" else route_title(plan.scenario, name)
            for row in rows_named(plan.scenario[table], [name]):
                trace = (trace_site if table == "sites" else trace_route)(plan, int(row))
                if not trace.is_empty:
                    return replace(
                        trace_scene(trace, title), zoom=asked, transient=is_transient and not asked
                    )
            return None

        def show(scene: Scene | None) -> None:
            if scene is not None:
                self._trace = scene
                self._show(scene, asked)
                return
            self._withdraw(self._trace)
            self._follows = True
            if asked:
                self._shell.notify(f"Nothing passes through {name} in this plan.")

        self._lane.submit(work, show)

    def show_faults(self, asked: bool = True) -> None:
        from mpcplanner.drawing.overlays import fault_scene

        if (diagnosis := self._analyst.diagnosis) is not None:
            self._faults = replace(fault_scene(diagnosis), zoom=asked)
            self._show(self._faults, asked)

    def _show(self, scene: Scene, asked: bool) -> None:
        self._shell.overlay_wanted.emit(scene)
        if asked:
            self._shell.show_panel("map")

    def _note(self, scene: Scene | None) -> None:
        self._on_map = scene
        self._follows = scene is not None and scene is self._trace

    def _withdraw(self, scene: Scene | None) -> None:
        if scene is not None and scene is self._on_map:
            self._shell.overlay_wanted.emit(None)

    def _on_selection(self) -> None:
        self._lane.cancel()
        self._follows = False
        self._enable()
        is_free = self._on_map is None or self._on_map is self._trace
        if is_free and self._on_click.isChecked() and self._trace_action.isEnabled():
            self.trace(asked=False)
        else:
            self._withdraw(self._trace)

    def _on_plan(self) -> None:
        """After an edit the whole map matters again, so a trace is not carried over."""
        self._enable()
        plan = self._analyst.plan
        if plan is None:
            self._lane.cancel()
        if plan is None or self._traced_in is not plan.scenario:
            self._withdraw(self._trace)
        if self._faults and (plan is None or self._faults.scenario is not plan.scenario):
            self._withdraw(self._faults)

    def _on_period(self) -> None:
        if self._follows:
            self.trace(asked=False, is_transient=self._trace is None or self._trace.transient)

    def _enable(self) -> None:
        plan = self._analyst.plan
        is_single = only_one(self._document.selection) is not None
        self._trace_action.setEnabled(plan is not None and plan.is_optimal and is_single)
