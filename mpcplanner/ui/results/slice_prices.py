"""Exact prices of the slice on show, worked out once the period bar has come to rest."""

import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QTimer

from mpcplanner.engine.solution import Engine
from mpcplanner.progress import Monitor
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane

_REST_MS = 1300  # playing the periods starts none
_MOST_SECONDS = 60.0  # after which the slice goes on showing the most that each bound can save
_SECONDS_FOR_ALL = 20.0  # if all periods would take no longer, they are priced before they are seen


class SlicePricer(QObject):
    def __init__(
        self,
        document: Document,
        engine: Callable[[], Engine],
        give_up: Callable[[Exception], None],
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self._document, self._engine, self._give_up = document, engine, give_up
        self.lane = Lane(self, "period-prices")
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self.begin)
        document.period_changed.connect(self._rest.start)

    def cancel(self) -> None:
        self._rest.stop()
        self.lane.cancel()

    def begin(self) -> None:
        seen = None if self._document.is_stale else self._document.seen_plan
        if seen and seen.is_optimal and seen.period_names and seen.period not in seen.slice_prices:
            self._price([seen.period])

    def _price(self, periods: Sequence[int | None]) -> None:
        plan, began = self._document.plan, time.monotonic()
        assert plan

        def work(monitor: Monitor) -> None:
            from mpcplanner.planning.slices import with_prices_by_period

            with_prices_by_period(
                plan, self._engine(), monitor.until(_MOST_SECONDS), periods, thorough=False
            )

        def show(_: None) -> None:
            latest = self._document.plan
            if latest is None or latest.identity is not plan.identity or self._document.is_stale:
                return
            self._document.set_plan(latest.with_tables())  # a copy, whose slices are made afresh
            rest = [n for n in (None, *range(len(plan.period_names))) if n not in plan.slice_prices]
            if rest and (time.monotonic() - began) * len(rest) < _SECONDS_FOR_ALL:
                self._price(rest)

        self.lane.submit(work, show, self._give_up)
