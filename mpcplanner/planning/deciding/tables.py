"""What a plan has open, and what it would cost to reverse each of its decisions."""

import math
from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.arrays import pick
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.deciding.deciding import carried_over
from mpcplanner.planning.measures import FIXED_COST
from mpcplanner.planning.model.decisions import choices_of, decisions_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import BEING_OPEN
from mpcplanner.scenario.names import groups, names_of


def has_openings(plan: Plan) -> bool:
    return any(kind in plan.compiled.activities for kind in BEING_OPEN)


def decisions(plan: Plan) -> pd.DataFrame:
    """All that is optional or has a fixed cost. `fixed_cost` is what is paid in all."""
    return _openings(plan).drop(columns="decision")


def reversals(plan: Plan, engine: Engine, monitor: Monitor) -> pd.DataFrame:
    """The optional rows of `decisions`, with what reversing each alone would add to the total cost.

    It is infinite where that leaves no plan, and blank where a site that it needs is shut.
    """
    frame, whole = _openings(plan.whole), plan.whole
    frame = frame[frame["decision"] >= 0]
    if whole.decided is None or whole.total_cost is None:
        return frame.drop(columns="decision").iloc[:0].assign(reversal=math.nan)
    compiled, extra = compile_scenario(whole.scenario), []
    solve = partial(solve_checked, engine=engine, monitor=monitor.silent(), start=whole.basis)
    for done, decision in enumerate(frame["decision"].tolist()):
        monitor.report("Reversing each decision", done, len(frame))
        choice = whole.decided.choice.copy()
        choice[decision] ^= True
        wanted = choice[decision]
        choice = carried_over(compiled, whole.decided.with_choice(choice), solve)
        solution = solve(decisions_of(compiled).held(compiled.programme, choice))
        if choice[decision] != wanted:
            extra.append(math.nan)
        elif solution.status is Status.OPTIMAL:
            extra.append(float(compiled.programme.cost @ (solution.flow - whole.flow)))
        else:
            extra.append(math.inf if solution.status is Status.INFEASIBLE else -math.inf)
    return frame.drop(columns="decision").assign(reversal=extra)


def _openings(plan: Plan) -> pd.DataFrame:
    scenario, parts = plan.compiled.scenario, []
    choices = choices_of(scenario)
    for kind in (kind for kind in BEING_OPEN if kind in plan.compiled.activities):
        entries = plan.compiled.activities[kind]
        group, first = groups(entries.place, entries.product + 1)
        is_open = np.bincount(group, plan.flow[entries.arcs]) > 0
        paid = np.bincount(group, plan.quantities(kind) * entries.rates[FIXED_COST])
        place, product = entries.place[first], entries.product[first]
        columns = {"table": kind.table, "place": names_of(scenario[kind.places])[place]}
        columns["product"] = pick(scenario["products"]["product"], product, "")
        columns |= {"open": np.where(is_open, "yes", "no"), "fixed_cost": paid + 0.0}
        decision = choices.own(kind, place, product)
        columns |= {"optional": np.where(decision >= 0, "yes", "no"), "decision": decision}
        parts.append(pd.DataFrame(columns))
    names = ["table", "place", "product", "open", "fixed_cost", "optional", "decision"]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=names)
