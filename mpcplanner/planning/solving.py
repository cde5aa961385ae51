"""From a scenario to a plan that has passed the independent check."""

from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Solution, Status
from mpcplanner.engine.verify import faults
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario


def make_plan(
    scenario: Scenario, engine: Engine, monitor: Monitor | None = None, start: Basis | None = None
) -> Plan:
    """Raises InputError, Cancelled or EngineError. An engine that has solved before starts warm."""
    monitor = monitor or Monitor()
    monitor.report("Preparing the model")
    compiled = compile_scenario(scenario)
    return Plan(compiled, solve_checked(compiled.programme, engine, monitor, start))


def solve_checked(
    programme: Programme, engine: Engine, monitor: Monitor | None = None, start: Basis | None = None
) -> Solution:
    solution = engine.solve(programme, monitor, start)
    if solution.status is Status.OPTIMAL and (found := faults(programme, solution)):
        raise EngineError(
            f"The plan from the {solution.engine} engine failed its check: {'; '.join(found)}. "
            "Try the other engine, or bring very large and very small figures closer together."
        )
    return solution
