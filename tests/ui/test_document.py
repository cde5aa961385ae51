from mpcplanner.scenario.edits import remove_rows, set_cells
from mpcplanner.ui.selection import Selection


def capacity(value):
    return lambda scenario: set_cells(scenario, "blending", [1], {"capacity": value})


def test_edits_of_one_gesture_undo_as_one_step(window, fertiliser):
    document, drag = window.document, object()
    document.open(fertiliser)
    for value in (51, 52, 53):
        document.edit("Drag", capacity(value), drag)
    assert document.scenario["blending"]["capacity"][1] == 53
    document.undo_stack.undo()
    assert document.scenario == fertiliser
    assert not document.is_modified


def test_a_plan_is_stale_from_the_moment_of_an_edit(window, solved, fertiliser):
    assert solved(fertiliser).total_cost == 485
    window.document.edit("Enlarge", capacity(60))
    assert window.document.is_stale
    assert solved().total_cost == 480


def test_the_selection_follows_renames_and_removals(window, fertiliser):
    document = window.document
    document.open(fertiliser)
    document.select(Selection.of(["R1", "B1"], ["R1>B2"]))
    document.edit("Rename", lambda s: set_cells(s, "sites", [1], {"site": "Hub"}))
    assert document.selection == Selection.of(["R1", "Hub"], ["R1>B2"])
    document.edit("Delete", lambda s: remove_rows(s, "sites", [0]))
    assert document.selection == Selection.of(["Hub"])
