import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import workload
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned import stage_one, stages
from mpcplanner.engine.partitioned.stages import STAGE_ONE, STAGE_TWO, WARM, PartitionedSolver
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.verify import faults
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.activities import TRANSPORT
from tests.engine.models import disagreement, programme_of, random_programme

SMALL_BLEND_OPTIMUM = 13396899.7114  # by HiGHS


@pytest.fixture(scope="module")
def small_blend():
    return workload("small-blend")


@pytest.fixture(params=[1, 2], ids=["together", "apart"])
def threads(request, monkeypatch):
    monkeypatch.setattr(stage_one, "threads_that_pay", lambda _: request.param)


def test_the_worked_example_of_chapter_six(two_products, threads):
    programme, solver = compile_scenario(two_products).programme, PartitionedSolver()
    solution = solver.solve(programme)
    assert solver.stage_one_cost == pytest.approx(860)
    assert programme.cost @ solution.flow == pytest.approx(880)
    # B1 may send 50, and B2 40.
    assert dict(zip(programme.row_upper, solution.row_price, strict=True)) == {50: 0, 40: -1}


def test_products_solved_apart_give_the_same_verdicts(monkeypatch):
    monkeypatch.setattr(stage_one, "threads_that_pay", lambda _: 2)
    for seed in range(60):
        programme = random_programme(seed)
        reference = make_engine("highs").solve(programme)
        assert disagreement(programme, PartitionedSolver().solve(programme), reference) == "", seed


def test_progress_names_each_stage(small_blend, threads):
    programme, solver, seen = compile_scenario(small_blend).programme, PartitionedSolver(), []
    for _ in range(2):
        solver.solve(programme, Monitor(lambda progress: seen.append(progress.stage)))
    assert [stage for stage, _ in itertools.groupby(seen)] == [STAGE_ONE, STAGE_TWO, WARM]


@pytest.mark.parametrize("warm", [False, True])
def test_a_cancel_at_any_moment_leaves_the_solver_sound(small_blend, threads, warm):
    programme = compile_scenario(small_blend).programme
    other = replace(programme, upper=0.7 * programme.upper, demand=0.6 * programme.demand)
    for moment in itertools.count():
        solver, reports = PartitionedSolver(), itertools.count()
        if warm:
            solver.solve(other)

        def stop_at_moment(_progress, reports=reports, moment=moment):
            if next(reports) == moment:
                raise Cancelled

        try:
            solver.solve(programme, Monitor(stop_at_moment))
        except Cancelled:
            cost = programme.cost @ solver.solve(programme).flow
            assert cost == pytest.approx(SMALL_BLEND_OPTIMUM, abs=1e-3)
        else:
            break
    assert moment > 3


def busiest_delivery(compiled, solution):
    moves, routes = compiled.activities[TRANSPORT], compiled.scenario["routes"]
    carried = np.bincount(moves.place, solution.flow[moves.arcs], len(routes))
    return int(np.argmax(carried * (routes["mode"] == "delivery")))


@pytest.mark.parametrize("edit", ["cost", "demand", "capacity", "share", "route", "site"])
def test_an_edit_and_its_undoing_keep_most_of_the_basis(small_blend, edit):
    compiled, solver = compile_scenario(small_blend), PartitionedSolver()
    cold = solver.solve(compiled.programme)
    routes, route = small_blend["routes"], busiest_delivery(compiled, cold)
    making, site = small_blend["production"], routes["origin"][route]
    tables = {
        "cost": [routes.with_cells([route], "cost", 500.0)],
        "demand": [small_blend["demand"].with_cells([0], "quantity", 400.0)],
        "capacity": [making.with_cells([0], "capacity", 0.9 * making["capacity"][0])],
        "share": [small_blend["recipes"].with_cells([0, 1], "share", [0.74, 0.26])],
        "route": [routes.without([route])],
        "site": [
            routes.without(
                np.flatnonzero((routes["origin"] == site) | (routes["destination"] == site))
            ),
            *(
                small_blend[name].without(np.flatnonzero(small_blend[name]["site"] == site))
                for name in ("sites", "handling")
            ),
        ],
    }[edit]
    for scenario in (small_blend.with_tables(*tables), small_blend):
        programme = compile_scenario(scenario).programme
        solution = solver.solve(programme)
        assert faults(programme, solution) == []
        assert solution.iterations < cold.iterations / 2
    assert programme.cost @ solution.flow == pytest.approx(SMALL_BLEND_OPTIMUM, abs=1e-3)


def test_a_re_solve_that_outlasts_a_cold_one_starts_afresh(small_blend, monkeypatch):
    monkeypatch.setattr(stages, "LEAST_WORK", 0)
    programme, solver = compile_scenario(small_blend).programme, PartitionedSolver()
    solver.solve(replace(programme, cost=np.sqrt(programme.cost)))
    solver._cold_work = 1
    solution = solver.solve(programme)
    assert solver.stage_one_cost is not None
    assert programme.cost @ solution.flow == pytest.approx(SMALL_BLEND_OPTIMUM, abs=1e-3)


def test_a_blend_of_a_blend_is_charged_for_its_components_without_a_pivot(threads):
    """Two of the first product go into the second, and three of that into the third."""
    made, taken = [(ROOT, 0, 2), (ROOT, 1, 1), (ROOT, 2, 1)], [(0, ROOT, 0), (1, ROOT, 0)]
    recipes = [({3: 1, 1: -2}, 0, 0), ({4: 1, 2: -3}, 0, 0)]
    solution = PartitionedSolver().solve(programme_of(made + taken, [0, 0, 1], recipes, [0, 1, 2]))
    assert solution.flow == pytest.approx([6, 3, 1, 6, 3])
    assert solution.node_price == pytest.approx([2, 5, 16])
    assert solution.iterations == 0
