"""The action that closes the selected sites and routes, or reopens them."""

from functools import partial

from mpcplanner.readable import counted
from mpcplanner.scenario.closing import is_closed, set_closed
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.period_edits import set_in_period
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.document import Document
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.theme import icon

# The verb, its icon and its tip, by whether all that is selected is closed.
_WORDING = {
    False: (
        "Close",
        "cancel",
        "See the plan without it. Its capacities are kept for when it reopens.",
    ),
    True: ("Reopen", "restore", "Bring it back as it was."),
}


def add_close_action(shell: Shell) -> None:
    document = shell.document

    def toggle() -> None:
        is_shut, chosen = _all_closed(document), document.selection
        names = [*chosen.sites, *chosen.routes]
        what = names[0] if len(names) == 1 else _noun(chosen)
        edit = partial(set_closed, sites=chosen.sites, routes=chosen.routes, closed=not is_shut)
        if (period := document.period) is not None:
            edit = partial(_set_closed_in, period=period, chosen=chosen, closed=not is_shut)
        document.edit(f"{_WORDING[is_shut][0]} {what}{_when(document)}", edit)

    def refresh() -> None:
        action.setEnabled(bool(document.selection))
        verb, icon_name, tip = _WORDING[_all_closed(document)]
        action.setText(f"{verb} {_noun(document.selection)}{menu_text(_when(document))}")
        action.setIcon(icon(icon_name))
        action.setToolTip(tooltip(tip, title=f"{verb} (Ctrl+K)"))

    action = shell.add_action("edit/selection", "", toggle, shortcut="Ctrl+K")
    action.setObjectName("close")
    shell.selection_actions.append(action)
    document.selection_changed.connect(refresh)
    document.changed.connect(refresh)
    document.period_changed.connect(refresh)
    refresh()


def _set_closed_in(scenario: Scenario, period: int, chosen: Selection, closed: bool) -> Scenario:
    for table, names in (("sites", chosen.sites), ("routes", chosen.routes)):
        if len(rows := rows_named(scenario[table], names)):
            scenario = set_in_period(
                scenario, period, table, rows, "closed", "yes" if closed else "no"
            )
    return scenario


def _when(document: Document) -> str:
    return "" if document.period is None else f" in {document.period_name}"


def _noun(chosen: Selection) -> str:
    if bool(chosen.sites) == bool(chosen.routes):
        return "sites and routes"
    noun, count = ("site", len(chosen.sites)) if chosen.sites else ("route", len(chosen.routes))
    return noun if count == 1 else counted(count, noun)


def _all_closed(document: Document) -> bool:
    scenario, chosen = document.in_force, document.selection
    return bool(chosen) and all(
        is_closed(scenario[table])[rows_named(scenario[table], names)].all()
        for table, names in (("sites", chosen.sites), ("routes", chosen.routes))
        if names
    )
