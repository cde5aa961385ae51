"""Whole what-ifs: their scenarios and their problems, and the edits that manage them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from mpcplanner.scenario.changes import (
    Change,
    changes_of,
    read_changes,
    snake_case,
    whatif_names,
    with_changes_of,
    write_changes,
)
from mpcplanner.scenario.changes.picking import pick_rows
from mpcplanner.scenario.changes.rename_propagation import after_reverting, renamed_by, with_renames
from mpcplanner.scenario.changes.replay import Fault, Replay, replay
from mpcplanner.scenario.changes.where import parse_where
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.misspellings import misspelt_headings
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.problems import InputError, Problem, closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import NOTE
from mpcplanner.scenario.table import clean_name


def with_whatif(base: Scenario, name: str) -> tuple[Scenario, list[Problem]]:
    """The scenario of a what-if, and a warning for each change that found nothing to change.

    Raises InputError for an unknown name, or for a change that cannot be carried out.
    """
    name, known = clean_name(name), whatif_names(base)
    if name not in known:
        meant, names = closest(name, known), ", ".join(known) or "none"
        remedy = f"Did you mean “{meant}”?" if meant else f"The what-ifs are: {names}."
        message = f"There is no what-if named “{name}”."
        raise InputError([Problem("changes", None, "whatif", message, remedy)])
    played = replay(base, changes_of(base, name))
    problems = [*misspelt_headings(base["changes"]), *problems_of(base, name, played)]
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    return played.scenario, problems


def problems_of(base: Scenario, name: str, played: Replay) -> list[Problem]:
    table = base["changes"]
    rows = [n for n, c in enumerate(read_changes(table)) if c.whatif == name and not c.is_blank]
    return [
        Problem.at(table, rows[at], column, f"In the what-if “{name}”: {cause}", remedy, is_error)
        for at, column, cause, remedy, is_error in faults_of(played)
    ]


def faults_of(played: Replay) -> list[Fault]:
    return sorted([*played.faults, *_overridden_freight(played)])


def _overridden_freight(played: Replay) -> Iterator[Fault]:
    """A change to the cost of routes does not reach products that have a freight of their own."""
    scenario, faulty = played.scenario, {fault.position for fault in played.faults}
    own = ~scenario["route_products"].is_blank("cost")
    costs = {
        position: change
        for position, change in enumerate(played.changes if own.any() else ())
        if snake_case(change.column) == "cost" and position not in faulty
    }
    if any(snake_case(change.table) == "route_products" for change in costs.values()):
        return
    priced = referred_rows(scenario, "route_products", "route")[own]
    for position, change in costs.items():
        if snake_case(change.table) == "routes" and change.operation in ("scale", "add"):
            routes = pick_rows(scenario, "routes", parse_where(change.where))
            if missed := np.isin(priced, routes).sum():
                cause = f"Route products with a cost of their own ({missed:,}) are not reached."
                remedy = "Add the same change for the route_products table."
                yield Fault(position, "table", cause, remedy, False)


def rename_whatif(base: Scenario, name: str, new_name: str) -> Scenario:
    if clean_name(new_name) == name:
        return base
    new_name, rows = _free_name(base, new_name), read_changes(base["changes"])
    return write_changes(
        base, [c._replace(whatif=new_name) if c.whatif == name else c for c in rows]
    )


def note_of(base: Scenario, name: str) -> str:
    rows = read_changes(base["changes"])
    return "\n".join(c.value for c in rows if c.whatif == name and c.is_blank and c.value)


def with_note(base: Scenario, name: str, note: str) -> Scenario:
    """It goes in the what-if's first row that changes nothing, which keeps its own cells."""
    if (note := clean_name(note)) == note_of(base, name):
        return base
    rows = [
        c._replace(operation="", value="") if c.whatif == name and c.is_blank else c
        for c in read_changes(base["changes"])
    ]
    mine = [n for n, change in enumerate(rows) if change.whatif == name] or [len(rows)]
    at = next((n for n in mine if n < len(rows) and rows[n].is_blank), None)
    if at is None:
        rows.insert(at := mine[0], Change(name))
    if note:
        rows[at] = rows[at]._replace(operation=NOTE, value=note)
    elif len(mine) > 1 and not any(rows[at].notes):
        del rows[at]
    return write_changes(base, rows)


def remove_whatif(base: Scenario, name: str) -> Scenario:
    return write_changes(base, [c for c in read_changes(base["changes"]) if c.whatif != name])


def add_changes(base: Scenario, name: str, changes: Iterable[Change] = ()) -> Scenario:
    """At the end of a what-if, which is begun if there is none of that name."""
    return with_changes_of(base, name, [*changes_of(base, name), *changes])


def revert_changes(base: Scenario, name: str, positions: Collection[int]) -> Scenario:
    """Take changes out of a what-if. The later ones follow, as after a removal or a rename."""
    changes = list(changes_of(base, name))
    for position in sorted(positions, reverse=True):
        change, later = changes[position], changes[position + 1 :]
        changes[position:] = after_reverting(change, later, base) if later else ()
    return with_changes_of(base, name, [change for change in changes if not change.is_blank])


def apply_to_base(base: Scenario, name: str) -> Scenario:
    """The what-if becomes the base. Others lose the changes that they shared with it."""
    try:
        scenario, _ = with_whatif(base, name)
    except InputError as error:
        raise EditRefused(f"{error.problems[0].message} {error.problems[0].remedy}") from None
    scenario = scenario.with_tables(remove_whatif(base, name)["changes"])
    for other in whatif_names(scenario):
        own = _on_top_of(changes_of(base, name), changes_of(base, other), base)
        scenario = with_changes_of(scenario, other, own)
    return scenario


def _on_top_of(
    applied: Sequence[Change], changes: Sequence[Change], base: Scenario
) -> list[Change]:
    """Changes as they must read once the applied ones are in the base."""
    done, own = Counter(change._replace(whatif="", notes=()) for change in applied), []
    for change in changes:
        done[effect := change._replace(whatif="", notes=())] -= 1
        if done[effect] < 0:
            own.append(change)
    for change in applied:
        if old := renamed_by(change):
            own = with_renames(own, base["routes"], change.table, {old: change.value})
    return own


def _free_name(base: Scenario, name: str) -> str:
    if not (name := clean_name(name)):
        raise EditRefused("A what-if needs a name.")
    if name in whatif_names(base):
        raise EditRefused(f"There is already a what-if named “{name}”. Choose another name.")
    return name
