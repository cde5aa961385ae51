"""One table's import from start to end, short of touching the open scenario."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mpcplanner.files.importing import (
    cells,
    duplicates,
    merging,
    name_matching,
    network,
    periods,
    questions,
    row_filters,
    unclear_cells,
)
from mpcplanner.files.importing.draft import Draft, Notice
from mpcplanner.files.importing.mapping import Mapping
from mpcplanner.files.importing.records import Records
from mpcplanner.progress import Monitor
from mpcplanner.readable import listed
from mpcplanner.scenario.capacity import too_many_rows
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
    records: Records,
    mapping: Mapping,
    scenario: Scenario,
    monitor: Monitor | None = None,
    before: Sequence[Draft] = (),
    siblings: Sequence[Mapping] = (),
) -> Preview:
    """`before` has the file's earlier tables, and `siblings` read this block too."""
    monitor = monitor or Monitor()
    draft = Draft(records, mapping, scenario)
    for other in siblings:
        unpivoted = set(records.block.headings) - set(other.matrix_labels or records.block.headings)
        draft.used_elsewhere += [*other.used_columns, *unpivoted]

    def run(*steps: Callable[[Draft], None]) -> None:
        for step in steps:
            monitor.report("Preparing the preview")
            step(draft)

    run(_require_room, cells.require_columns, cells.fill_columns, row_filters.apply_filters)
    is_readable = not draft.is_blocked
    run(questions.ask_about_doubts)
    if not is_readable:
        return Preview(draft, [], None)
    run(row_filters.drop_hidden_rows, questions.tell_matrix_direction, questions.tell_about_units)
    run(row_filters.drop_totals, cells.look_for_swapped_coordinates, periods.match_periods)
    run(name_matching.match_words, cells.ask_about_kinds)
    names = name_matching.match_names(draft)
    run(network.name_routes)
    run(row_filters.drop_self_routes, unclear_cells.settle_dashes, unclear_cells.settle_merged)
    run(cells.multiply_by_distance, cells.flag_faulty_cells, name_matching.flag_unknown_names)
    run(merging.flag_unclear_matches, row_filters.drop_faulty_rows, duplicates.resolve_duplicates)
    run(_tell_what_is_left_out, questions.tell_unused_columns, questions.tell_hidden_columns)
    duplicates.refuse_overwriting(draft, before)
    return Preview(draft, names, None if draft.is_blocked else merging.merge(draft))


def _require_room(draft: Draft) -> None:
    if draft.records.count > len(draft.records):
        draft.tell("error", str(too_many_rows("The unfolded matrix", draft.records.count)))


def _tell_what_is_left_out(draft: Draft) -> None:
    block = draft.records.block
    if not len(draft.table):
        why = "No row is left to import." if len(draft.records) else "No rows follow the headings."
        draft.tell("error", why)
    columns = slice(block.area.left, block.area.right + 1)
    if len(block.footnotes):
        notes = listed(("".join(block.texts[row, columns]) for row in block.footnotes), quoted=True)
        draft.tell("note", f"Left out as notes below the table: {notes}.")
    below = block.area.bottom + 1
    if block.is_chosen and (block.texts[below : below + 1, columns] != "").any():
        draft.tell("warning", f"The sheet goes on below {block.area}. Those rows are not imported.")
