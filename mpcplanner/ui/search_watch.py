"""A search for decisions while it runs: the solving thread leaves its news here to be fetched."""

import math
import threading
import time
from dataclasses import replace

from mpcplanner.planning.deciding.decided import Decided, Deciding
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.changes.view import View


class SearchWatch:
    def __init__(self, view: View) -> None:
        self.view = view
        self.stop = threading.Event()
        self.has_begun = False  # it never does in a scenario without decisions
        self.best: Plan | None = None
        self.shown: Plan | None = None
        self.cost, self.bound = math.inf, -math.inf
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def gap(self) -> float:
        """The most that could still be saved; infinite until there are a plan and a bound."""
        return max(self.cost - self.bound, 0.0) if math.isfinite(self.cost) else math.inf

    @property
    def decided(self) -> Decided | None:
        """The best so far, with the latest bound."""
        decided = self.best.decided if self.best else None
        return decided and replace(decided, bound=max(self.bound, decided.bound))

    def watching(self, how: Deciding) -> Deciding:
        return replace(how, stop=self.stop, on_plan=self._note_plan, on_gap=self._note_gap)

    def _note_plan(self, plan: Plan) -> None:
        self.best = plan

    def _note_gap(self, cost: float, bound: float) -> None:
        self.cost, self.bound, self.has_begun = cost, bound, True
