"""From grids to the tables of a scenario, and from a table to the cells that are saved."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Texts
from mpcplanner.files.grid import NO_STORED_VALUE, Grid, column_letters
from mpcplanner.files.headings import column_named, heading_row
from mpcplanner.files.reading import Reading, number_ambiguity
from mpcplanner.scenario.changes import CHANGE_TABLES, number_rows, read_changes, snake_case
from mpcplanner.scenario.name_clashes import (
    inserted_columns,
    misfit,
    new_column,
    outside_headings,
    own_heading,
    renamed_in,
    with_renamed_headings,
)
from mpcplanner.scenario.numbers import (
    COMMA,
    POINT,
    AmbiguousNumber,
    NumberColumn,
    readings,
    shown_mark,
    typed_readings,
)
from mpcplanner.scenario.period_dates import with_matched_periods
from mpcplanner.scenario.problems import InputError, Problem, refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type
from mpcplanner.scenario.table import Table, as_text
from mpcplanner.scenario.typed_cells import says_unlimited

_MOST_PROBLEMS = 100
_SELDOM_USED = ("closed", "diagram_x", "diagram_y")
_PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def read_tables(
    sources: Sequence[tuple[str, Grid]], reading: Reading, exact: bool = False
) -> Scenario:
    """From each table's name and grid, or grids if it continues on further sheets.

    `exact` is for our own file: no row is passed over, and each heading means what it says.
    """
    tables, problems = list[_FoundTable](), list[Problem]()
    # Whether a column is the user's own depends on the periods, and the changes depend on that.
    for name, grid in sorted(sources, key=lambda s: (s[0] != "periods", s[0] in CHANGE_TABLES)):
        try:
            tables.append(_FoundTable(name, grid, exact, tables))
        except InputError as error:
            problems += error.problems[:_MOST_PROBLEMS]
    if problems:
        raise InputError(problems)
    scenario = Scenario()
    for table in (each.table(reading, tables) for each in tables):
        scenario = scenario.with_tables(_continued(scenario[table.name], table))
    return scenario if exact else with_matched_periods(scenario)


def _continued(start: Table, sequel: Table) -> Table:
    if start.source_rows is None or sequel.source_rows is None:
        return sequel
    rows = np.concatenate([start.source_rows, sequel.source_rows + len(start)])
    return replace(start.joined(sequel), source_rows=rows)


def saved_tables(scenario: Scenario) -> Iterator[tuple[Table, Mapping[str, str]]]:
    """For a folder or a workbook: each table, and the old headings of its columns set aside."""
    outside = outside_headings(scenario)
    for table in with_renamed_headings(scenario, outside):
        yield table, outside.get(table.name, {})


def saved_columns(table: Table, headings: Mapping[str, str] = {}) -> dict[str, NDArray[Any]]:
    """Text that stands in a number column is marked where it would be read back as a number."""
    columns = dict(table.columns)
    claimed = {column_named(table.name, heading) for heading in table.own_columns}
    for name in _saved_if_used(table.name):
        if name not in claimed and table.is_blank(name).all():
            del columns[name]
    for name in table.unread:
        cells, column = table.cells(name), table.schema.by_name[name]
        marked = ["'" + c if _passes_for_number(c, column) else c for c in cells]
        columns[name] = np.array(marked, object)
    return {headings.get(name, name): cells for name, cells in columns.items()}


def _saved_if_used(table: str) -> list[str]:
    return [c for c in SCHEMA[table].by_name if c in _SELDOM_USED or new_column(table, c)]


def with_numbers_as_floats(changes: Table) -> NDArray[Any]:
    """The values of changes, for a writer that spells numbers in its own way."""
    pairs = zip(changes["value"].tolist(), number_rows(changes).tolist(), strict=True)
    cells = [float(t) if number and _PLAIN_NUMBER.fullmatch(t) else t for t, number in pairs]
    return np.array(cells, dtype=object)


def decimal_mark(name: str, grid: Grid) -> str | None:
    """The mark that a table's figures show, or else its coordinates."""
    found = _FoundTable(name, grid, False, ())
    degrees = (NumberColumn(found.cells(name)) for name in found.numbers)
    return shown_mark(found.numbers.values()) or shown_mark(degrees)


def _passes_for_number(cell: object, column: Column) -> bool:
    bare = cell.lstrip("'") if isinstance(cell, str) else ""
    is_read = bare and (readings(bare) or typed_readings(bare, column) or says_unlimited(bare))
    return bool(is_read) and not _PLAIN_NUMBER.fullmatch(bare)


class _FoundTable:
    """A table located in its grid. Numbers such as 1,000 are read once all tables are found."""

    def __init__(
        self, name: str, grid: Grid, exact: bool, earlier: Sequence["_FoundTable"]
    ) -> None:
        self.grid, self._schema = grid, SCHEMA[name]
        top = self._heading_row()
        body = grid.cells[top + 1 :]
        self._rows = top + 1 + np.flatnonzero(exact | _rows_with_data(body, grid.cells[top:][:1]))
        self._places = self._find_columns(top)
        has_periods = any(each._schema.name == "periods" and len(each._rows) for each in earlier)
        self._aside = {} if exact else self._set_aside(top, has_periods)
        if problems := [*self._shifted_rows(top), *self._error_cells(top)]:
            raise InputError(problems)
        self.numbers, texts = {}, {}
        for heading, place in self._places.items():
            cells, column = grid.cells[self._rows, place], self._schema.by_name.get(heading)
            if column and column.type is Type.NUMBER:
                self.numbers[heading] = NumberColumn(cells, column, numbers_only=exact)
            else:
                texts[heading] = cells.tolist()
        texts.setdefault(self._schema.columns[0].name, [""] * len(self._rows))
        self._texts = Table.of(name, texts, self._rows + 1)
        if name not in CHANGE_TABLES or exact:
            return
        self._texts = renamed_in(self._texts, {each._schema.name: each._aside for each in earlier})
        self._texts = renamed_in(self._texts, inserted_columns(self._texts))
        if "value" in self._places:
            cells = np.where(number_rows(self._texts), self.cells("value"), "")
            self.numbers["value"] = NumberColumn(cells)

    def cells(self, heading: str) -> NDArray[np.object_]:
        return self.grid.cells[self._rows, self._places[heading]]

    def table(self, reading: Reading, tables: Sequence["_FoundTable"]) -> Table:
        columns, unread = dict(self._texts.columns), {}
        for heading, numbers in self.numbers.items():
            try:
                values = numbers.values(self._mark(numbers, reading, tables))
            except AmbiguousNumber as number:
                row = self._texts.row_number(numbers.doubtful_row)
                raise number_ambiguity(self.grid.name, row, heading, number) from None
            if columns[heading].dtype == object:
                columns[heading] = _respelt(self._texts, values.tolist())
                continue
            if "period" in columns and numbers.is_unlimited.any():
                # In one period's row, a blank would take the figure for all periods.
                values = np.where(numbers.is_unlimited & (columns["period"] != ""), np.inf, values)
            columns[heading] = values
            if (texts := numbers.unread()) is not None:
                known = self._schema.by_name[heading]
                unmarked = [t.removeprefix("'" * _passes_for_number(t, known)) for t in texts]
                unread[heading] = np.array(unmarked, dtype=object)
        return replace(self._texts, columns=columns, unread=unread)

    def _mark(
        self, column: NumberColumn, reading: Reading, tables: Sequence["_FoundTable"]
    ) -> str | None:
        """The decimal mark by which to read the likes of 1,000; None if the user must be asked."""
        delimiter, told = self.grid.delimiter, reading.mark_of(self.grid.name)
        # Between commas, 1.125 is what every program writes. Only the user can make it 1125.
        is_standard = delimiter == "," and COMMA not in column.doubtful
        for evidence in ([column], list(self.numbers.values())):
            if any(each.marks for each in evidence):
                shown = shown_mark(evidence)
                return told if shown is None or (is_standard and shown == COMMA) else shown
        if told or delimiter == ",":
            return told or (POINT if is_standard else None)
        alike = [each for each in tables if each.grid.delimiter == delimiter]
        return shown_mark(numbers for each in alike for numbers in each.numbers.values())

    def _heading_row(self) -> int:
        top = heading_row(self._schema.name, self.grid)
        if top is None and any(as_text(cell).strip() for cell in self.grid.cells.flat):
            remedy = f"Put them in the first row: {', '.join(self._schema.by_name)}."
            raise refusal(self.grid.name, "None of its column headings was found.", remedy)
        return top or 0

    def _find_columns(self, top: int) -> dict[str, int]:
        """Where each column is, by its name in the schema or by the user's own heading."""
        cells, known = self.grid.cells, list(self._schema.by_name)
        headings = [as_text(cell) for row in cells[top : top + 1] for cell in row]
        optional = _saved_if_used(self._schema.name)
        usual = [name for name in known if name not in optional]
        as_saved = [h for h in headings if h not in optional][: len(usual)] == usual
        places: dict[str, int] = {}
        for place, heading in enumerate(headings):
            name = column_named(self._schema.name, heading) or heading.strip()
            if as_saved and (name not in known or name in places):
                name = heading  # the user's own, even if it is “Cost” beside our “cost”
            if not name.strip() or name in places:
                if not any(as_text(cell).strip() for cell in cells[self._rows, place]):
                    continue
                if name in known and not new_column(self._schema.name, name):
                    both = " and ".join(column_letters(c) for c in (places[name], place))
                    message = f"Columns {both} are both headed “{name}”."
                    raise refusal(self.grid.name, message, "Rename or delete one.", top + 1)
                name = f"{name.strip() or 'column'} {column_letters(place)}"
                while name in headings:
                    name += "*"
            places[name] = place
        return places

    def _set_aside(self, top: int, has_periods: bool) -> dict[str, str]:
        """Gives the user's own heading to each new column whose cells do not fit it."""
        aside, places = {}, {}
        others = {"share": self.cells("share")} if "share" in self._places else {}
        for name, place in self._places.items():
            column = new_column(self._schema.name, name)
            if (
                column
                and column.name == name
                and misfit(column, self.cells(name), others, has_periods)
            ):
                heading = as_text(self.grid.cells[top, place]).strip()
                name = aside[heading] = own_heading(heading, self._places)
            places[name] = place
        self._places = places
        return aside

    def _shifted_rows(self, top: int) -> list[Problem]:
        """A bare delimiter in a name or a number moves the rest of its line into wrong columns."""
        grid = self.grid
        if grid.lengths is None or not len(self._rows):
            return []
        width, lengths = grid.lengths[top], grid.lengths[self._rows]
        is_uneven = grid.delimiter == "," and lengths.min() <= width
        problems = []
        for row in self._rows[lengths > width].tolist():
            cells = grid.cells[row].tolist()
            splits_number = is_uneven and any(
                re.fullmatch(r"-?[0-9]+,[0-9]+", f"{a},{b}") for a, b in pairwise(cells)
            )
            if splits_number or "".join(cells[width:]).strip():
                message = f"The row has {grid.lengths[row]} cells, under {width} headings."
                remedy = (
                    f"Put quotation marks round any name or number with “{grid.delimiter}” in it."
                )
                problems.append(Problem(grid.name, row + 1, "", message, remedy))
            if len(problems) == _MOST_PROBLEMS:
                break
        return problems

    def _error_cells(self, top: int) -> list[Problem]:
        headings = {place: heading for heading, place in self._places.items()}
        problems = []
        for (row, place), error in sorted(self.grid.errors.items()):
            heading = headings.get(place, "")
            if row == top or (row > top and heading in self._schema.by_name):
                remedy = "Mend the cell in your spreadsheet program, and save the file again."
                if error == NO_STORED_VALUE:
                    remedy = "Open the workbook in Excel or LibreOffice, recalculate and save it."
                message = f"Cell {self.grid.address(row, place)} holds {error}."
                problems.append(Problem(self.grid.name, row + 1, heading, message, remedy))
        return problems


def _rows_with_data(body: NDArray[np.object_], headings: NDArray[np.object_]) -> Flags:
    """Neither empty, nor the headings again, as at the top of each printed page."""
    used = np.zeros(len(body), dtype=bool)
    for column in body.T:
        if len(unsure := np.flatnonzero(~used & (column != ""))):
            used[unsure] = ~np.fromiter(map(str.isspace, map(str, column[unsure].tolist())), bool)
        if used.all():
            break
    if len(body) and len(headed := np.flatnonzero(headings[0] != "")) > 1:
        rows = np.flatnonzero(body[:, headed[0]] == headings[0, headed[0]])
        used[rows[(body[rows] == headings).all(axis=1)]] = False
    return used


def _respelt(changes: Table, values: list[float]) -> Texts:
    """The changes' values in the plain spelling: 1,15 and 115% as 1.15, and so a scale of +15%."""
    respelt = changes["value"].copy()
    for row, (change, value) in enumerate(zip(read_changes(changes), values, strict=True)):
        text = change.value
        if value != value or (_PLAIN_NUMBER.fullmatch(text) and float(text) == value):
            continue
        if "%" in text and change.operation == "add" and snake_case(change.column) != "share":
            continue  # 10% more, or 0.1 more? As text it is refused, with a remedy.
        is_relative = "%" in text and change.operation == "scale" and (value < 0 or "+" in text)
        respelt[row] = as_text(round(1 + value, 15) if is_relative else value)
    return respelt
