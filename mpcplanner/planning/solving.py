"""From a scenario to a plan that has passed the independent check."""

import time
from dataclasses import replace

from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Solution, Status
from mpcplanner.engine.ties import break_ties
from mpcplanner.engine.verify import faults
from mpcplanner.planning.compile import Compiler
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.model.decisions import has_decisions
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario


class Planner:
    """For a run of edits, on one thread. It keeps the last model, as its engine keeps the basis."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._compiler = engine, Compiler()

    def plan(
        self,
        scenario: Scenario,
        monitor: Monitor | None = None,
        start: Basis | None = None,
        deciding: Deciding | None = None,
    ) -> Plan:
        """Raises InputError, Cancelled or EngineError."""
        monitor = monitor or Monitor()
        monitor.report("Preparing the model")
        compiled = self._compiler.compile(scenario)
        if has_decisions(scenario):
            from mpcplanner.planning.deciding.deciding import decide  # it imports this module

            return decide(compiled, self._engine, monitor, start, deciding or Deciding())
        return Plan(compiled, solve_uniquely(compiled.programme, self._engine, monitor, start))


def make_plan(
    scenario: Scenario,
    engine: Engine,
    monitor: Monitor | None = None,
    start: Basis | None = None,
    deciding: Deciding | None = None,
) -> Plan:
    """Raises InputError, Cancelled or EngineError. An engine that has solved before starts warm."""
    return Planner(engine).plan(scenario, monitor, start, deciding)


def solve_uniquely(
    programme: Programme, engine: Engine, monitor: Monitor | None = None, start: Basis | None = None
) -> Solution:
    """A checked optimum whose flows depend on neither the engine, the start nor the rows' order."""
    first = engine.solve(programme, monitor, start)
    if first.status is not Status.OPTIMAL:
        return first
    began, monitor = time.perf_counter(), monitor or Monitor()
    solution = break_ties(programme, first, monitor)
    if solution is first or solution.basis is None:
        return _checked(programme, first)
    engine.keep(solution.basis)  # or every edit would break the same ties again
    seconds = first.seconds + time.perf_counter() - began
    return _checked(programme, replace(solution, seconds=seconds))


def solve_checked(
    programme: Programme, engine: Engine, monitor: Monitor | None = None, start: Basis | None = None
) -> Solution:
    """Any optimum. It is quicker, where only the cost or the prices are wanted."""
    return _checked(programme, engine.solve(programme, monitor, start))


def _checked(programme: Programme, solution: Solution) -> Solution:
    if solution.status is Status.OPTIMAL and (found := faults(programme, solution)):
        raise EngineError(
            f"The plan from the {solution.engine} engine failed its check: {'; '.join(found)}. "
            "Try the other engine, or bring very large and very small figures closer together."
        )
    return solution
