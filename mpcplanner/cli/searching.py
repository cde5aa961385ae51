"""A search for decisions in a terminal: its news, Ctrl+C, and what it decided."""

import math
import sys
import threading
import time
from dataclasses import replace

from mpcplanner.planning.briefing.choices import how_decided, opening_names
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.tables import has_openings
from mpcplanner.planning.plan import PRICES_HELD, Plan
from mpcplanner.readable import Money, listed, quantity

_LOG_SECONDS = 5.0  # between lines of news, where there is no terminal to keep one up to date
_MOST_NAMED = 30


class SearchNews:
    """It hears from the solving thread, and is read and interrupted from the main one."""

    def __init__(self) -> None:
        self._stop, self._money = threading.Event(), Money()
        self._news: tuple[float, float] | None = None  # while a search is on
        self._logged, self._next_log = "", math.inf

    def watching(self, how: Deciding, money: Money) -> Deciding:
        self._money, self._next_log = money, time.monotonic() + _LOG_SECONDS
        return replace(how, stop=self._stop, on_gap=self._hear)

    def end(self) -> None:
        self._news = None

    def interrupt(self) -> bool:
        """Whether this Ctrl+C is taken to stop a search, rather than to cancel the command."""
        if self._news is None or self._stop.is_set():
            return False
        self._stop.set()
        print("Stopping the search, to keep its best plan. Ctrl+C again cancels.", file=sys.stderr)
        return True

    def line(self) -> str:
        if (news := self._news) is None:
            return ""
        (cost, bound), money = news, self._money
        if math.isinf(cost):
            return "No plan yet"
        best = f"Best cost {money(cost)}" if cost >= 0 else f"Best profit {money(-cost)}"
        return best if math.isinf(bound) else f"{best}, gap {money(max(cost - bound, 0.0))}"

    def _hear(self, cost: float, bound: float) -> None:
        self._news = cost, bound
        is_due = time.monotonic() >= self._next_log and sys.stderr and not sys.stderr.isatty()
        if is_due and (line := self.line()) != self._logged:
            self._logged, self._next_log = line, time.monotonic() + _LOG_SECONDS
            print(line, file=sys.stderr)


def print_decisions(plan: Plan) -> None:
    if plan.decided is None:
        return
    print()
    if has_openings(plan):
        optional = plan.table("decisions").query("optional == 'yes'")
        for state, heading in (("yes", "Open"), ("no", "Shut")):
            if names := opening_names(optional)[optional["open"] == state].tolist():
                print(f"{heading} ({quantity(len(names))}): {listed(names, _MOST_NAMED)}")
    if plan.gap is not None:
        print(f"Gap: {plan.money(plan.gap)}")
    print(how_decided(plan), PRICES_HELD, sep="\n")
