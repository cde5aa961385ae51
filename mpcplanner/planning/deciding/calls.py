"""Each decision as a call: how it went, and whether it was close or clear."""

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, filled
from mpcplanner.engine.solution import Engine
from mpcplanner.memo import by_identity
from mpcplanner.planning.deciding.tables import has_openings, reversals
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import read_changes, snake_case
from mpcplanner.scenario.changes.where import lenient_where
from mpcplanner.scenario.closing import closed_routes, is_closed
from mpcplanner.scenario.names import locate, names_of, rows_named
from mpcplanner.scenario.scenario import Scenario

CLOSE = 0.1  # of its fixed cost: a decision that costs less than this to reverse is a close call
STATES = {
    "open": "Open",
    "shut": "Shut",
    "candidate": "Candidate, not opened",
    "forced_open": "Forced open",
    "forced_shut": "Forced shut",
}
VERDICTS = {
    "saves": "Reversing saves",
    "close": "Close call",
    "clear": "Clear",
    "needed": "No plan if reversed",
    "": "",
}


def lacks_reversals(plan: Plan) -> bool:
    whole = plan.whole
    can_have = whole.is_optimal and whole.decided is not None and has_openings(whole)
    return can_have and "reversal" not in whole.table("decisions")


def with_reversals(plan: Plan, engine: Engine, monitor: Monitor) -> Plan:
    """The same plan, whose table of decisions says what reversing each would cost."""
    if not lacks_reversals(plan):
        return plan
    extra = reversals(plan, engine, monitor)["reversal"]
    return plan.with_tables(decisions=plan.table("decisions").assign(reversal=extra))


def calls(plan: Plan) -> pd.DataFrame:
    """The table of decisions, closest call first, with keys of STATES and VERDICTS.

    `at_stake` is the fixed cost over the whole plan, paid or not. `reversal` is NaN until known.
    """
    return _calls(plan.whole)


def shut_sites(plan: Plan) -> Ints:
    """The rows of the sites that the plan leaves shut of its own accord."""
    if plan.decided is None or not has_openings(plan):
        return np.arange(0)
    frame = calls(plan)
    chosen = (frame["table"] == "sites") & frame["state"].isin(["shut", "candidate"])
    return rows_named(plan.scenario["sites"], frame["place"][chosen])


@by_identity
def _calls(plan: Plan) -> pd.DataFrame:
    frame, scenario = plan.table("decisions"), plan.scenario
    is_open, is_optional = frame["open"] == "yes", frame["optional"] == "yes"
    is_shut, at_stake = _closed_and_at_stake(scenario, frame)
    added = _added_by_whatifs(plan.whatif.base if plan.whatif else scenario)
    is_new = (frame["table"] == "sites") & frame["place"].isin(added)
    state = np.select(
        [is_shut, is_open & is_optional, is_open, is_new],
        ["forced_shut", "open", "forced_open", "candidate"],
        "shut",
    )
    reversal = frame["reversal"] if "reversal" in frame else pd.Series(np.nan, frame.index)
    noise = 1e-11 * sum(map(abs, plan.costs.values()))
    reversal = reversal.mask(abs(reversal) <= noise, 0.0).mask(is_shut)
    usual = np.median(at_stake[at_stake > 0]) if (at_stake > 0).any() else 0.0
    close = CLOSE * np.where(at_stake > 0, at_stake, usual)
    verdict = np.select(
        [reversal < 0, reversal <= close, reversal < np.inf, reversal == np.inf],
        ["saves", "close", "clear", "needed"],
        "",
    )
    frame = frame.assign(state=state, at_stake=at_stake, reversal=reversal, verdict=verdict)
    return frame.sort_values("reversal", kind="stable", ignore_index=True)


def _closed_and_at_stake(scenario: Scenario, frame: pd.DataFrame) -> tuple[Flags, Floats]:
    is_shut, at_stake = np.zeros(len(frame), dtype=bool), np.zeros(len(frame))
    for name, rows in frame.groupby("table").indices.items():
        table, place = scenario[str(name)], frame["place"].to_numpy(dtype=object)[rows]
        places = scenario["routes" if name == "routes" else "sites"]
        at = locate(place, names_of(places))
        is_shut[rows] = (closed_routes(scenario) if name == "routes" else is_closed(places))[at]
        if table is not places:
            table = table.take(table.is_blank("period"))
            lines = table["site"] + "\n" + table[table.schema.key[1]]
            at = locate(place + "\n" + frame["product"].to_numpy(dtype=object)[rows], lines)
        at_stake[rows] = np.append(filled(table["fixed_cost"], 0.0), 0.0)[at]
    return is_shut, at_stake * (len(scenario["periods"]) or 1)


def _added_by_whatifs(scenario: Scenario) -> set[str]:
    names = set()
    for change in read_changes(scenario["changes"]):
        if change.operation == "insert" and snake_case(change.table) == "sites":
            names |= {v for c, v in lenient_where(change.where).terms if snake_case(c) == "site"}
    return names
