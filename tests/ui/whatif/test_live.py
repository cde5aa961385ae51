import random
import threading

import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.scenario.changes import whatif_names, without_whatifs
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui import solver as solver_module
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.solve_bar import SolveBar
from mpcplanner.ui.solver import Solver
from mpcplanner.ui.whatif import commands
from tests.building import build
from tests.random_edits import random_edit
from tests.random_scenarios import random_scenario


def capacity(value):
    return lambda scenario: set_cells(scenario, "blending", [1], {"capacity": value})


@pytest.fixture
def bare(qapp):
    """A document and its solver, with no window to slow them."""
    document = Document()
    yield document, Solver(document)
    for lane in document.findChildren(Lane):
        lane.close()


@pytest.fixture
def gate(monkeypatch):
    """Each solve waits for one `release`, or until it is cancelled."""
    passes, plan = threading.Semaphore(0), solver_module.Planner.plan

    def held(planner, scenario, monitor, *more):
        while not passes.acquire(timeout=0.005):
            monitor.report("Waiting")
        return plan(planner, scenario, monitor, *more)

    monkeypatch.setattr(solver_module.Planner, "plan", held)
    return passes


def current(qtbot, document):
    qtbot.waitUntil(lambda: document.plan is not None and not document.is_stale, timeout=30_000)
    return document.plan.total_cost


def test_a_small_scenario_is_solved_on_opening_and_after_each_edit(bare, qtbot, fertiliser):
    document, solver = bare
    document.open(fertiliser)
    assert current(qtbot, document) == 485
    document.edit("Enlarge", capacity(60))
    assert (current(qtbot, document), solver.reference_cost) == (480, 485)


def test_live_solving_is_quiet_with_errors_or_nothing_to_solve(bare, qtbot, fertiliser):
    document, solver = bare
    with qtbot.assertNotEmitted(solver.blocked):
        for scenario in (Scenario(), capacity("lots")(fertiliser)):
            document.open(scenario)
            qtbot.waitUntil(lambda: not solver.is_following)
            assert document.plan is None
    with qtbot.waitSignal(solver.blocked):
        solver.solve()


def test_a_drag_is_followed_by_stale_plans_and_ends_on_the_last(bare, qtbot, gate, fertiliser):
    (document, solver), drag = bare, object()
    document.open(fertiliser)
    gate.release()
    current(qtbot, document)
    document.edit("Drag", capacity(52), drag)
    qtbot.waitUntil(lambda: solver.lane.busy)
    for value in (54, 56, 58):
        document.edit("Drag", capacity(value), drag)
        qtbot.wait(1)
    with qtbot.waitSignal(document.plan_changed):
        gate.release()
    assert (document.plan.total_cost, document.is_stale, solver.is_following) == (484, True, True)
    gate.release()
    assert (current(qtbot, document), solver.reference_cost) == (481, 485)


def test_a_newer_edit_supersedes_a_long_solve(bare, qtbot, gate, fertiliser, monkeypatch):
    monkeypatch.setattr(solver_module, "_GRACE_SECONDS", 0)
    (document, solver), costs = bare, []
    document.open(fertiliser)
    document.plan_changed.connect(lambda: costs.append(document.plan.total_cost))
    qtbot.waitUntil(lambda: solver.lane.busy)
    document.edit("Enlarge", capacity(60))
    qtbot.wait(30)
    gate.release(2)
    current(qtbot, document)
    assert costs == [480]


def test_a_whatif_is_measured_against_a_base_that_was_never_in_view(bare, qtbot, fertiliser):
    document, solver = bare
    changes = "whatif,table,where,column,operation,value|Big,blending,site=B2,capacity,add,10"
    document.open(build(fertiliser, changes=changes))
    document.activate("Big")
    assert current(qtbot, document) == 480
    qtbot.waitUntil(lambda: solver.reference_cost == 485)
    document.activate("")
    assert (document.plan.total_cost, document.is_stale) == (485, False)


def test_a_plan_stays_current_when_a_whatif_is_only_made(bare, qtbot, fertiliser):
    document, _ = bare
    document.open(fertiliser)
    current(qtbot, document)
    document.edit_base("New", lambda base: add_changes(base, "W", ()), "W")
    assert not document.is_stale


def test_undo_goes_back_to_the_whatif_in_which_the_step_was_made(bare, fertiliser):
    document, _ = bare
    document.open(add_changes(fertiliser, "W", ()))
    document.activate("W")
    assert not document.is_modified
    document.edit("Enlarge", capacity(60))
    document.activate("")
    assert document.undo_stack.undoText() == "Enlarge in “W”"
    assert document.scenario["blending"]["capacity"][1] == 50
    document.undo_stack.undo()
    assert (document.whatif, document.view.played.changes) == ("W", ())


@pytest.mark.parametrize("seed", range(12))
def test_any_sequence_of_edits_undone_restores_the_scenario_exactly(bare, seed):
    (document, solver), rng = bare, random.Random(seed)
    solver.set_live(False)
    document.open(add_changes(add_changes(random_scenario(seed), "V", ()), "W", ()))
    stack, bases = document.undo_stack, [document.base]
    for _ in range(20):
        if rng.random() < 0.3:
            document.activate(rng.choice(["", "V", "W"]))
        document.edit("Edit", random_edit(rng, document.scenario))
        bases[stack.index() :] = [document.base]
    for base in bases[-2::-1]:
        stack.undo()
        assert document.base is base
    assert without_whatifs(document.base) == random_scenario(seed)
    assert not document.is_modified
    stack.setIndex(stack.count())
    assert document.base is bases[-1]


def test_the_toolbar_shows_the_change_in_cost(window, qtbot, fertiliser):
    document, bar = window.document, window.findChild(SolveBar)
    window.solver.set_live(True)
    document.open(fertiliser)
    current(qtbot, document)
    document.edit("Shrink", capacity(49))
    current(qtbot, document)
    assert (bar.total.text(), bar.change.text()) == ("Total cost 578.50", "+93.50 vs previous plan")
    commands.create(window, "W")
    document.edit("Enlarge", capacity(50))
    current(qtbot, document)
    assert bar.change.text() == "−93.50 vs base"


@pytest.mark.parametrize("seed", range(2))
def test_rapid_edits_undo_cancel_and_switching_never_show_a_wrong_plan(window, qtbot, seed):
    """The window then closes in mid-solve, and its fixture looks for leftover threads."""
    document, solver, rng = window.document, window.solver, random.Random(seed)
    shown_as_current = {}

    def note():
        if document.plan is not None and not document.is_stale:
            shown_as_current[id(document.scenario)] = document.scenario, document.plan.total_cost

    def edit():
        row, value = rng.randrange(len(document.scenario["routes"])), rng.randint(1, 400)
        column, gesture = rng.choice(["cost", "capacity"]), rng.choice([None, "drag"])
        document.edit("Edit", lambda s: set_cells(s, "routes", [row], {column: value}), gesture)

    moves = [
        *[edit] * 5,
        *(document.undo_stack.undo, document.undo_stack.redo, solver.cancel, solver.solve),
        lambda: document.activate(rng.choice(["", *whatif_names(document.base)])),
        lambda: document.edit("Close", lambda s: set_closed(s, ["B2"], [], rng.random() < 0.5)),
        lambda: commands.create(window, "More"),
        lambda: window.show_panel(rng.choice(["map", "whatifs", "compare"])),
        lambda: window.panel("outages").run(),
    ]
    solver.set_live(True)
    document.open(add_changes(mpcplanner.load(resource("examples", "thesis-fertiliser")), "W", ()))
    document.plan_changed.connect(note)
    document.changed.connect(note)
    for _ in range(100):
        rng.choice(moves)()
        qtbot.wait(rng.choice([0, 1, 1, 25]))
    edit()
    current(qtbot, document)
    for scenario, cost in shown_as_current.values():
        assert cost == pytest.approx(mpcplanner.solve(scenario, "highs").total_cost)
    for page in ("compare", "outages"):
        window.panel(page).run()
    solver.solve()
    assert solver.lane.busy
