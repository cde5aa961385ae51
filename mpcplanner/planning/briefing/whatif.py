"""Sections on a what-if: what was changed, and what that does against the base."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mpcplanner.engine.solution import Engine
from mpcplanner.planning.briefing import Section
from mpcplanner.planning.briefing.choices import how_decided, opening_names
from mpcplanner.planning.distances import DistanceScale, haulage
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.comparison import Outcome, placed_movers
from mpcplanner.planning.whatifs.openings import OPENS, SHUTS
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, listed, percent, quantity
from mpcplanner.scenario.activities import BEING_OPEN, TRANSPORT
from mpcplanner.scenario.changes import changes_of
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.whatifs import note_of

_SIDES = {"before": "Base", "after": "What-if"}
_MONEY = {name: ResultColumn("money", label=label) for name, label in _SIDES.items()}
_MONEY["change"] = ResultColumn("money", is_change=True)
MOVERS = {name: ResultColumn("quantity", label=label) for name, label in _SIDES.items()} | {
    "activity": ResultColumn(label="What"),
    "change": ResultColumn("quantity", is_change=True),
    "cost_change": ResultColumn("money", label="Its cost", is_change=True),
}
_FIGURES = {name: ResultColumn("money") for name in ("profit", "total_cost")}


@dataclass(frozen=True, eq=False)
class AgainstBase:
    whatif: WhatIf
    base: Plan | None  # None where it has errors
    plan: Plan

    @classmethod
    def of(cls, plan: Plan, engine: Engine, monitor: Monitor) -> "AgainstBase | None":
        if plan.whatif is None:
            return None
        return cls(plan.whatif, plan.whatif.solved_base(plan, engine, monitor), plan)

    @cached_property
    def outcomes(self) -> tuple[Outcome, Outcome] | None:
        """Where both have a plan."""
        if self.base is None or not (self.base.costs and self.plan.costs):
            return None
        return Outcome.of("", self.base), Outcome.of(self.whatif.name, self.plan)

    @cached_property
    def movers(self) -> pd.DataFrame:
        assert self.outcomes
        return placed_movers(*self.outcomes)

    def sections(self, scale: DistanceScale, most_changes: int) -> Iterator[Section]:
        base, name = self.whatif.base, self.whatif.name
        if note := note_of(base, name):
            yield Section("Note", note.splitlines())
        changes = changes_of(base, name)
        said = [described(change, base) for change in changes[:most_changes]]
        if more := len(changes) - len(said):
            said.append(f"And {counted(more, 'more change')}.")
        yield Section(
            "What was changed", said or ["Nothing: this what-if is the same as the base."]
        )
        if self.base is None or not self.outcomes:
            yield Section("What that does", [self._lack_of_plan()])
            return
        yield self._effect(self.base, scale)
        yield self._costs(self.base)

    def largest_movers(self) -> Iterator[Section]:
        if not self.outcomes:
            return
        frame = self.movers.assign(activity=self.movers["what"])
        frame = frame[(frame["route"] == "") | frame["change"].notna()]  # flows alone, on routes
        figures, on_route = [*_SIDES, "change", "cost_change"], frame["route"] != ""
        for title, part in (
            ("Routes that change most", frame.loc[on_route, ["place", "product", *figures]]),
            (
                "Sites that change most",
                frame.loc[~on_route, ["place", "product", "activity", *figures]],
            ),
        ):
            if len(part):
                yield Section(
                    title, table=presented(self.plan.scenario, part, with_columns(MOVERS))
                )

    def _lack_of_plan(self) -> str:
        if self.base is None:
            return "The base has errors, so there is nothing to set this what-if against."
        if "stopped" in (self.base.status, self.plan.status):
            return "A search was stopped before it found a plan, so there is nothing to compare."
        if self.base.costs:
            return "The base has a plan, but with these changes there is none."
        if self.plan.costs:
            return "The base has no plan, and with these changes there is one."
        return "Neither the base nor this what-if has a plan."

    def _effect(self, base: Plan, scale: DistanceScale) -> Section:
        plans = base, self.plan
        earns = any(plan.profit is not None for plan in plans)
        costs = np.array([plan.total_cost or 0.0 for plan in plans])
        hauls = pd.concat(map(haulage, plans), ignore_index=True)
        figures = pd.DataFrame(
            {
                "profit" if earns else "total_cost": 0.0 - costs if earns else costs,
                "service_level": [plan.service_level for plan in plans],
                "shortage": [plan.shortages.sum() for plan in plans],
                **hauls[["quantity_km", "average_km"]],
                "co2": [plan.co2 for plan in plans],
            },
            dtype=float,
        ).dropna(axis=1, how="all")
        figures.loc[2] = difference(figures.loc[1].to_numpy(), figures.loc[0].to_numpy())
        figures.insert(0, "case", [*_SIDES.values(), "Change"])
        table = presented(self.plan.scenario, figures, with_columns(_FIGURES), scale)
        lines = [
            self._of_money(figures.iloc[:, 1], earns),
            self._of_service(base),
            self._of_flows(),
        ]
        lines += self._of_decisions(base)
        return Section("What that does", lines, table, has_total=True, ends_with_change=True)

    def _of_money(self, figures: pd.Series, earns: bool) -> str:
        money, (before, after, change) = self.plan.money, figures
        if not change:
            stays = "Profit stays at {}." if earns else "The total cost stays at {}."
            return stays.format(money(after))
        sentences = {
            (True, True): "Profit rises by {change}, to {after}.",
            (True, False): "Profit falls by {change}, to {after}.",
            (False, True): "The total cost rises by {change}, to {after}.",
            (False, False): "The total cost falls by {change}, to {after}.",
        }
        part = f" ({quantity(abs(100 * change / before))}%)" if before > 0 else ""
        return sentences[earns, change > 0].format(
            change=money(abs(change)) + part, after=money(after)
        )

    def _of_service(self, base: Plan) -> str:
        was, now = (float(plan.shortages.sum()) for plan in (base, self.plan))
        level, unit = percent(self.plan.service_level or 0.0), unit_of(self.plan.scenario)
        if not (was or now):
            return "All demand is still met."
        if not (change := float(difference(now, was))):
            return f"As much demand goes unserved as before, and the service level is {level}."
        amount = unit.amount(abs(change))
        if change > 0:
            return f"Unserved demand rises by {amount}, and the service level is {level}."
        return f"Unserved demand falls by {amount}, and the service level is {level}."

    def _of_flows(self) -> str:
        routed = self.movers[self.movers["route"] != ""]
        changed = routed.loc[routed["change"].abs() > 0, "route"].nunique()
        if not changed:
            return "No flow changes."
        assert self.outcomes
        was, now = (
            set(outcome.activities["route"][outcome.activities["activity"] == TRANSPORT.name])
            for outcome in self.outcomes
            if outcome.activities is not None
        )
        return (
            f"Flows change on {counted(changed, 'route')}, with {quantity(len(now - was))} newly "
            f"used and {quantity(len(was - now))} no longer used."
        )

    def _of_decisions(self, base: Plan) -> Iterator[str]:
        tables = self.movers["activity"].map({kind.name: kind.table for kind in BEING_OPEN})
        for decision, sentence in ((OPENS, "It opens {}."), (SHUTS, "It shuts {}.")):
            if "decision" in self.movers and (chosen := self.movers["decision"] == decision).any():
                names = opening_names(self.movers.assign(table=tables)[chosen])
                yield sentence.format(listed(names.tolist(), 6))
        for plan, sentence in ((base, "In the base: {}"), (self.plan, "In the what-if: {}")):
            if plan.decided and plan.decided.how != "proved":
                yield sentence.format(how_decided(plan))

    def _costs(self, base: Plan) -> Section:
        sides = dict(zip(_SIDES, (base.costs, self.plan.costs), strict=True))
        frame = pd.DataFrame(sides).reindex(list(COSTS)).fillna(0.0)
        frame = frame[frame.any(axis=1)]
        if earns := REVENUE.name in frame.index:  # then each line is what it adds to the profit
            frame = 0.0 - frame.loc[[REVENUE.name, *frame.index.drop(REVENUE.name)]]
        frame = frame.rename(index=lambda kind: COSTS[kind].label)
        frame.loc["Profit" if earns else "Total"] = frame.sum()
        frame["change"] = difference(frame["after"].to_numpy(), frame["before"].to_numpy())
        frame = frame.rename_axis("kind").reset_index()
        table = presented(self.plan.scenario, frame, with_columns(_MONEY))
        title = "Where the profit changes" if earns else "Where the cost changes"
        return Section(title, table=table, charted=["change"], has_total=True)
