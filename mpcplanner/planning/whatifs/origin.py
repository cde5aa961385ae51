"""Where a what-if's plan came from, so that its report can set it against the base."""

import copy
from dataclasses import dataclass, replace

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.model.decisions import has_decisions
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import clean_name


@dataclass(eq=False)
class WhatIf:
    name: str
    base: Scenario
    base_plan: Plan | None = None  # once it is known
    deciding: Deciding | None = None  # the base is given the gap and time that the what-if had

    def __post_init__(self) -> None:
        self.name = clean_name(self.name)

    def marking(self, plan: Plan) -> Plan:
        marked = copy.copy(plan)
        marked.whatif = self
        return marked

    def solved_base(self, plan: Plan, engine: Engine, monitor: Monitor) -> Plan | None:
        """Solved when first asked for, from the what-if's `plan`. None if the base has errors."""
        how = plan.decided.how if plan.decided else "proved"
        known = self.base_plan and self.base_plan.decided
        # A what-if that searched would otherwise get the credit for a base that did not.
        if self.base_plan is None or (known and known.how == "held" and how != "held"):
            if has_decisions(self.base) and engine.name == "partitioned":
                engine = make_engine("auto")
            deciding = self.deciding or Deciding()
            deciding = replace(deciding, start=known or plan.decided, hold=how == "held")
            if how == "stopped" and deciding.time_limit is None:  # by hand
                deciding = replace(deciding, time_limit=plan.solve_seconds)
            try:
                self.base_plan = make_plan(self.base, engine, monitor, plan.basis, deciding)
            except InputError:
                return None
        return self.base_plan
