"""Trying out a bottleneck: its figure is eased by a tenth, in a what-if."""

from mpcplanner.arrays import tidy
from mpcplanner.planning.explain.words import Figure
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.table import clean_name
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.document import Document


def invitation(figure: Figure) -> str:
    return f"Try 10% {'less' if figure.is_minimum else 'more'}"


def ease(document: Document, figure: Figure) -> None:
    """In the active what-if, or else in a new one. Either way it is one undo step."""
    sign = -1 if figure.is_minimum else 1
    cells = {figure.bound: tidy(figure.value + sign * abs(figure.value) / 10)}
    eased = set_cells(document.scenario, figure.table, [figure.row], cells)
    if document.whatif:
        document.edit(f"Ease {figure.name}", lambda _: eased)
        return
    name = clean_name(f"{figure.label.strip('“”')} {'−' if figure.is_minimum else '+'}10%")
    if name in (taken := set(whatif_names(document.base))):
        name = unused_name(name, taken)
    view = document.view.turned_to(add_changes(document.base, name, []), name)
    document.edit_base(f"New what-if “{name}”", lambda _: view.after(eased).base, name)
