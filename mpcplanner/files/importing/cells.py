"""From the file's cells to the scenario's columns, and the faults of single cells."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Texts, tidy
from mpcplanner.files.importing.draft import Draft, Level
from mpcplanner.files.importing.mapping import Filter, Source, title_of
from mpcplanner.files.importing.measures import km_in_unit
from mpcplanner.files.importing.vocabulary import choice_meant
from mpcplanner.readable import listed
from mpcplanner.scenario.checks.coordinates import swapped_coordinates
from mpcplanner.scenario.numbers import COMMA, POINT, NumberColumn, shown_mark
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Column, Type
from mpcplanner.scenario.table import as_text, clean_name
from mpcplanner.scenario.typed_cells import DASHES

_MARKS = {POINT: "a decimal point", COMMA: "a decimal comma"}


def require_columns(draft: Draft) -> None:
    """Each column that the mapping names is in the file, and each that the table needs is given."""
    mapping, present = draft.mapping, draft.records.headings
    for name, source in mapping.sources.items():
        if gone := [title_of(h) for h in (source.column, source.suffix) if h and h not in present]:
            label = draft.schema.by_name[name].label
            draft.tell(
                "error", f"{label} came from {listed(gone, quoted=True)}, which this sheet lacks."
            )
    for heading in mapping.filters.keys() - present:
        text = f"Rows were filtered by “{title_of(heading)}”, which this sheet lacks."
        draft.tell("error", text, {"Drop the filter": mapping.with_filter(heading, Filter())})
    # Without its figures, a file can still update the rows that the scenario has.
    may_update = len(draft.scenario[mapping.table]) and not mapping.replaces
    for column in draft.schema.columns:
        needed = column.name in mapping.needed_columns
        needed &= not (may_update and column.type is Type.NUMBER)
        if (needed or column.name in mapping.sources) and not mapping.gives(column.name):
            text = f"{column.label} needs a column of the file, or one value for every row."
            draft.tell("error", text)


def fill_columns(draft: Draft) -> None:
    """Runs before the filters, since the rows that they drop also show the decimal mark."""
    present, numbers = {"", *draft.records.headings}, {}
    for name, source in draft.mapping.sources.items():
        column = draft.schema.by_name[name]
        if not {source.column, source.suffix} <= present:
            continue
        if not source.column:
            constant = draft.table.with_cells(draft.record, name, source.constant)
            draft.set_column(name, constant[name], constant.unread.get(name))
        elif column.type is Type.NUMBER:
            scaled = source.factor != 1 and column.unit in ("degrees", "share")  # may be thousands
            cells = draft.records.cells(source.column)
            numbers[name] = NumberColumn(cells, None if scaled else column)
        else:
            draft.set_column(name, _texts(draft, column, source))
    for name in numbers:
        _set_numbers(draft, name, numbers)
    if draft.mapping.keep_other_columns:
        for heading in draft.other_headings:
            own = (
                f"file's {heading}"
                if heading.lower() in draft.schema.by_name
                else title_of(heading)
            )
            draft.set_column(own, draft.texts(heading))


def _texts(draft: Draft, column: Column, source: Source) -> Texts:
    texts = draft.texts(source.column)
    if source.suffix:
        suffixes = draft.texts(source.suffix)
        texts = np.where((texts == "") | (suffixes == ""), texts, texts + "/" + suffixes)
    if column.type is Type.CHOICE:
        meant = {text: choice_meant(text, column.choices) for text in set(texts)}
        meant |= draft.mapping.names.get(column.name, {})
        texts = np.array([meant[text] for text in texts], dtype=object)
    return texts


def _set_numbers(draft: Draft, name: str, numbers: dict[str, NumberColumn]) -> None:
    column, source = numbers[name], draft.mapping.sources[name]
    mark = _decimal_mark(draft, source.column, column, list(numbers.values()))
    values, unread = column.values(mark or POINT), column.unread()
    if column.is_unlimited.any():  # not blank until it is merged, or the old limit would stay
        values = np.where(column.is_unlimited, draft.schema.by_name[name].default or 0, values)
    if column.unit and name != "distance":
        draft.tell(
            "note", f"“{title_of(source.column)}” is in {column.unit}. Units are not converted."
        )
    if column.doubtful and mark is None:  # shown as written until the user has answered
        unsure = (values != column.values(COMMA)) & ~column.is_unlimited
        values = np.where(unsure, np.nan, values)
        unread = np.where(unsure, draft.texts(source.column), "")
    factor = np.full(len(values), source.factor)
    if name == "distance" and column.unit:  # a cell that names its unit is in km already
        factor[[km_in_unit(text) is not None for text in draft.texts(source.column)]] = 1
    if source.factor != 1:
        values = tidy(values * factor)
    if name == "lead_time" and source.factor != 1:
        values = np.floor(values + 0.5)
        draft.tell("note", "Each lead time is rounded to the nearest whole period.")
    draft.set_column(name, values, unread)


def _decimal_mark(
    draft: Draft, heading: str, column: NumberColumn, columns: list[NumberColumn]
) -> str | None:
    """The mark by which to read the likes of 1,000. Asks where the file does not show it."""
    if not column.doubtful:
        return None
    shown = shown_mark([column] if column.marks else columns)
    # Between commas, 1.125 is what every program writes.
    standard = draft.records.block.grid.delimiter == "," and COMMA not in column.doubtful
    if shown and not (standard and shown == COMMA):
        return shown
    text, chosen = clean_name(column.doubtful), draft.mapping.decimal
    meanings = {mark: as_text(value) for mark, value in column.doubtful_readings.items()}
    offers = {
        f"It is {meanings[mark].replace(POINT, mark)}": replace(draft.mapping, decimal=mark)
        for mark in _MARKS
        if mark != chosen
    }
    if chosen:
        draft.tell(
            "note", f"“{text}” in “{title_of(heading)}” is read with {_MARKS[chosen]}.", offers
        )
    elif standard and not any(COMMA in other.marks for other in columns):
        return POINT
    else:
        question = f"“{text}” in “{title_of(heading)}” could have {' or '.join(_MARKS.values())}."
        draft.tell("error", question, offers)
    return chosen


def multiply_by_distance(draft: Draft) -> None:
    if draft.mapping.sources.get("cost", Source()).per_km:
        rate, km = draft.table["cost"], draft.table["distance"]
        lacking = ~np.isnan(rate) & np.isnan(km)
        draft.flag(lacking, "distance", lambda _: "A rate per km needs the distance.")
        draft.set_column("cost", tidy(rate * km, 12), draft.table.unread.get("cost"))


def look_for_swapped_coordinates(draft: Draft) -> None:
    sources = draft.mapping.sources
    if not {"latitude", "longitude"} <= sources.keys():
        return
    if problem := next(swapped_coordinates(Scenario([draft.table])), None):
        columns = {"latitude": draft.table["longitude"], "longitude": draft.table["latitude"]}
        turned = Scenario([replace(draft.table, columns={**draft.table.columns, **columns})])
        if next(swapped_coordinates(turned), None):
            draft.tell("warning", f"{problem.message} The Problems panel will offer to swap them.")
        else:
            offer = draft.mapping.swapped("latitude", "longitude")
            draft.tell("warning", problem.message, {"Swap the columns": offer})


def flag_faulty_cells(draft: Draft) -> None:
    shifted = draft.records.block.is_shifted[draft.records.grid_rows[draft.record]]
    delimiter = draft.records.block.grid.delimiter
    split = f"It has more cells than headings: a name or number with “{delimiter}” needs quotes."
    draft.flag(shifted, "", lambda _: split)
    for name, source in draft.mapping.sources.items():
        for heading in filter(None, (source.column, source.suffix)):
            _flag_error_cells(draft, name, heading)
        _flag_values(draft, draft.schema.by_name[name])


def ask_about_kinds(draft: Draft) -> None:
    """A planner's own word for a kind of site, such as Port. One word is asked at a time."""
    if draft.schema.name != "sites":
        return
    kinds = draft.schema.by_name["kind"].choices
    if word := next((word for word in draft.table["kind"] if word not in ("", *kinds)), ""):
        offers = {kind.title(): draft.mapping.with_names("kind", {word: kind}) for kind in kinds}
        level: Level = "warning" if draft.mapping.skip_faulty else "error"
        draft.tell(level, f"Which kind of site is “{word}”?", offers)


def _flag_error_cells(draft: Draft, name: str, heading: str) -> None:
    grid = draft.records.block.grid

    def message(row: int) -> str:
        cell = draft.records.cell_of(heading, int(draft.record[row]))
        return f"Cell {grid.address(*cell)} holds {grid.errors[cell]}."

    draft.flag(draft.records.has_error(heading)[draft.record], name, message)


def _flag_values(draft: Draft, column: Column) -> None:
    table, name, words = draft.table, column.name, column.name.replace("_", " ")
    values = table[name]
    if name in draft.mapping.needed_columns or (name == "route" and name in draft.key):
        draft.flag(table.is_blank(name), name, lambda _: f"The {words} is blank.")
    if column.type is Type.CHOICE:
        choices = ", ".join(column.choices)
        unknown = ~np.isin(values, [*column.choices, ""])
        draft.flag(unknown, name, lambda row: f"“{values[row]}” is not one of: {choices}.")
    if column.type is Type.NUMBER:
        unread = np.isnan(values) & ~table.is_blank(name)
        if name in table.unread and draft.mapping.sources[name].column:
            unread &= ~np.isin(table.unread[name], DASHES)  # these are asked about
        draft.flag(unread, name, lambda row: f"“{table.cell(row, name)}” is not a number.")
        outside = (values < column.low) | (values > column.high)
        draft.flag(outside, name, lambda row: f"The {words} cannot be {as_text(values[row])}.")
