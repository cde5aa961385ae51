"""An import from start to end, short of touching the open scenario."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mpcplanner.files.importing import cells, duplicates, merging, name_matching, row_filters
from mpcplanner.files.importing.draft import Draft, Notice
from mpcplanner.files.importing.mapping import HEADING, Mapping
from mpcplanner.files.importing.sheet import Records
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.capacity import too_many_rows
from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.checks.blocking import MOST_OF_A_KIND
from mpcplanner.scenario.scenario import Scenario

_LEVELS = ("error", "warning", "note")


@dataclass(frozen=True)
class Preview:
    draft: Draft
    names: list[name_matching.UnknownName]
    merged: merging.Merged | None  # None while an error stands

    @property
    def notices(self) -> list[Notice]:
        """The gravest first."""
        return sorted(self.draft.notices, key=lambda notice: _LEVELS.index(notice.level))


def preview(
    records: Records, mapping: Mapping, scenario: Scenario, monitor: Monitor | None = None
) -> Preview:
    monitor = monitor or Monitor()
    draft = Draft(records, mapping, scenario)

    def run(*steps: Callable[[Draft], None]) -> None:
        for step in steps:
            monitor.report("Preparing the preview")
            step(draft)

    run(_require_room, cells.require_columns, cells.fill_columns, row_filters.apply_filters)
    if draft.is_blocked:
        return Preview(draft, [], None)
    run(_tell_matrix_direction, row_filters.drop_totals, cells.look_for_swapped_coordinates)
    names = name_matching.match_names(draft)
    run(row_filters.drop_self_routes, cells.flag_faulty_cells, name_matching.flag_unknown_names)
    run(merging.flag_unclear_matches, row_filters.drop_faulty_rows)
    run(duplicates.resolve_duplicates, _tell_what_is_left_out)
    if draft.is_blocked:
        return Preview(draft, names, None)
    merged = merging.merge(draft)
    monitor.report("Checking")
    _tell_new_errors(draft, merged.scenario)
    return Preview(draft, names, merged)


def _require_room(draft: Draft) -> None:
    if draft.records.count > len(draft.records):
        draft.tell("error", str(too_many_rows("The unfolded matrix", draft.records.count)))


def _tell_matrix_direction(draft: Draft) -> None:
    """Nothing in a square matrix shows whether its rows are the origins."""
    sources = draft.mapping.sources
    across = [name for name, source in sources.items() if source.column == HEADING]
    down = [key for key in draft.key if key in sources and sources[key].column not in ("", HEADING)]
    if len(across) == len(down) == 1:
        side, top = down[0], across[0]
        turned = replace(draft.mapping, sources=sources | {side: sources[top], top: sources[side]})
        text = f"The {side} is read down the side, and the {top} across the top.".replace("_", " ")
        draft.tell("note", text, {"Turn it round": turned})


def _tell_what_is_left_out(draft: Draft) -> None:
    sheet = draft.records.sheet
    if not len(draft.table):
        why = "No row is left to import." if len(draft.records) else "No rows follow the headings."
        draft.tell("error", why)
    if len(sheet.footnotes):
        notes = listed(["".join(sheet.texts[row]) for row in sheet.footnotes], quoted=True)
        draft.tell("note", f"Left out as notes below the table: {notes}.")
    if draft.other_headings and not draft.mapping.keep_other_columns:
        draft.tell("note", f"Columns not imported: {listed(draft.other_headings, quoted=True)}.")


def _tell_new_errors(draft: Draft, scenario: Scenario) -> None:
    """These do not stop an import, as the next file or edit may be what mends them."""
    before = {problem.message for problem in errors(draft.scenario)}
    if new := [problem for problem in errors(scenario) if problem.message not in before]:
        count = "many problems" if len(new) > MOST_OF_A_KIND else counted(len(new), "problem")
        text = f"This leaves {count} to mend before solving. {new[0].message} {new[0].remedy}"
        draft.tell("warning", text)
