"""Solving in the background, with an engine that keeps its basis from one edit to the next."""

from PySide6.QtCore import QObject, Signal

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.planning.plan import RESULT_TABLES, Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane


class Solver(QObject):
    blocked = Signal()  # the scenario has errors
    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.lane = Lane(self, "solver")
        self.engine_name = "auto"
        self._engines: dict[str, Engine] = {}
        document.opened.connect(self._forget)

    def solve(self) -> None:
        scenario, engines, name = self._document.scenario, self._engines, self.engine_name

        def work(monitor: Monitor) -> Plan:
            if name not in engines:
                engines[name] = make_engine(name)
            plan = make_plan(scenario, engines[name], monitor)
            for table in RESULT_TABLES:
                getattr(plan, table)  # built here, so that the window need not wait for them
            return plan

        self.lane.submit(work, self._document.set_plan, self._report)

    def _forget(self) -> None:
        self.lane.cancel()
        self._engines = {}

    def _report(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.blocked.emit()
        elif isinstance(error, EngineError):
            self.failed.emit(str(error))
        else:
            raise error
