"""Every deletion of rows. It asks first where more would go than the user pointed at."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QMessageBox, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import remove_rows
from mpcplanner.scenario.names import NAMED_TABLES, names_of, rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import message_box

Doomed = Mapping[str, Ints]  # rows by table; a table comes before those that it refers to


def rows_of(scenario: Scenario, selection: Selection) -> Doomed:
    chosen = {"routes": selection.routes, "sites": selection.sites}
    return {table: rows_named(scenario[table], names) for table, names in chosen.items() if names}


def in_words(scenario: Scenario, doomed: Doomed) -> str:
    """Such as: the site “B2”; 3 routes and 2 sites; 1 row of Demand."""

    def words(name: str, rows: Ints) -> str:
        table = scenario[name]
        if name not in NAMED_TABLES:
            return _rows_in(table.schema.label, len(rows))
        if len(rows) == 1 and (only := names_of(table)[rows[0]]):
            return f"the {table.schema.noun} {listed([only], quoted=True)}"
        return counted(len(rows), table.schema.noun)

    return listed(words(name, rows) for name, rows in doomed.items())


def without(scenario: Scenario, doomed: Doomed) -> Scenario:
    for table, rows in doomed.items():
        scenario = remove_rows(scenario, table, rows)
    return scenario


def delete(parent: QWidget, doomed: Doomed, run: Callable[[], object] | None = None) -> None:
    """`run` makes the edit, where the caller has more to do than to remove the rows."""
    shell = Shell.of(parent)
    document = shell.document
    before = document.scenario
    if not any(map(len, doomed.values())):
        return
    what, after = in_words(before, doomed), without(before, doomed)

    def go_ahead() -> None:
        if document.scenario is before:  # or the rows may be others by now
            run() if run else document.edit(f"Delete {what}", lambda _: after)
            shell.notify(f"Deleted {what}. Undo takes that back.")

    if not (others := _also_lost(before, after, doomed, bool(document.whatif))):
        go_ahead()
        return
    box = message_box(parent, f"Delete {what}?", f"This also deletes {listed(others, most=20)}.")
    button = box.addButton("Delete", QMessageBox.ButtonRole.DestructiveRole)
    button.clicked.connect(go_ahead)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(button)
    box.open()


def _also_lost(before: Scenario, after: Scenario, doomed: Doomed, in_whatif: bool) -> list[str]:
    lost = {t.name: len(t) - len(after[t.name]) - len(doomed.get(t.name, ())) for t in before}
    others = [
        _rows_in(before[name].schema.label, count)
        for name, count in lost.items()
        if count > 0 and name != "changes"
    ]
    was, now = (int((s["changes"]["operation"] != "").sum()) for s in (before, after))
    if now < was and not in_whatif and "changes" not in doomed:
        others.append(f"{counted(was - now, 'change')} in what-ifs")
    return others


def _rows_in(table: str, count: int) -> str:
    return f"{counted(count, 'row')} of {table}"
