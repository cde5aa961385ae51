"""An immutable table of typed columns. A changed table shares its other columns with the old."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsInt

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mpcplanner.arrays import Floats, Ints, Texts
from mpcplanner.memo import many_by_identity
from mpcplanner.scenario.schema import SCHEMA, Column, TableSchema, Type

Cell = str | float
OWN = " (own)"  # ends the heading of a user's column that has the name of a standard one
# What text from a web page brings along, and no one can see.
_LOOK_ALIKES = dict.fromkeys((0xA0, 0x2007, 0x202F), " ") | dict.fromkeys((0x200B, 0xFEFF), "")
_YES = ("y", "true", "t", "1", "x", "sim", "s", "si", "sí", "verdadeiro", "verdadero")
_NO = ("n", "false", "f", "0", "não", "nao", "falso")
_YES_OR_NO = dict.fromkeys(_YES, "yes") | dict.fromkeys(_NO, "no")


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Every column of the schema, then the user's own, which are text.

    A blank is "" in a text column and NaN in a number column. What was typed into a number column
    and is no number stays in `unread`, so that it can be shown, reported and saved.
    """

    schema: TableSchema
    columns: Mapping[str, NDArray[Any]]
    unread: Mapping[str, Texts]
    source_rows: Ints | None = None  # each row's line in the file that it came from

    def __post_init__(self) -> None:
        for values in (*self.columns.values(), *self.unread.values()):
            values.flags.writeable = False

    @classmethod
    def of(
        cls, name: str, columns: Mapping[str, Any] | None = None, source_rows: Ints | None = None
    ) -> "Table":
        """A table from equally long sequences. Columns that are left out are blank."""
        schema, given = SCHEMA[name], dict(columns or {})
        length = max(map(len, given.values()), default=0)
        typed, unread = {}, {}
        for column in dict.fromkeys([*schema.by_name, *given]):
            if column not in given:
                typed[column] = _blanks(schema, column, length)
                continue
            typed[column], text = _typed(schema, column, given[column])
            if len(typed[column]) != length:
                raise ValueError(f"The columns of {name} differ in length: {column} is short.")
            if text is not None:
                unread[column] = text
        return cls(schema, typed, unread, source_rows)

    @classmethod
    def of_rows(cls, name: str, rows: Sequence[Mapping[str, Any]]) -> "Table":
        names = dict.fromkeys([SCHEMA[name].columns[0].name, *(c for row in rows for c in row)])
        return cls.of(name, {column: [row.get(column) for row in rows] for column in names})

    @property
    def name(self) -> str:
        return self.schema.name

    @property
    def own_columns(self) -> list[str]:
        return [column for column in self.columns if column not in self.schema.by_name]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        if self is other:
            return True
        return (
            self.name == other.name
            and list(self.columns) == list(other.columns)
            and _same_columns(self.columns, other.columns)
            and _same_columns(self.unread, other.unread)
        )

    def row_number(self, row: SupportsInt) -> int:
        """The row as a spreadsheet numbers it, below its heading."""
        return int(row) + 2 if self.source_rows is None else int(self.source_rows[int(row)])

    def cell(self, row: int, column: str) -> Cell:
        """A float, or a str: text, what could not be read as a number, or "" for any blank."""
        value = self.columns[column][row]
        if isinstance(value, str):
            return value
        if not math.isnan(value):
            return float(value)
        return str(self.unread[column][row]) if column in self.unread else ""

    def row(self, row: int) -> dict[str, Cell]:
        return {column: self.cell(row, column) for column in self.columns}

    def cells(self, column: str) -> NDArray[np.object_]:
        """`cell` for a whole column."""
        values = self.columns[column]
        if values.dtype == object:
            return values
        return np.where(np.isnan(values), self.unread.get(column, ""), values.astype(object))

    def is_blank(self, column: str) -> NDArray[np.bool_]:
        values = self.columns[column]
        if values.dtype == object:
            return _blank_texts(values)
        return np.isnan(values) & (self.unread.get(column, "") == "")

    def frame(self) -> pd.DataFrame:
        """A copy for pandas. A number column that holds unread text has dtype object."""
        mixed = {
            column: np.where(text != "", text, self[column]) for column, text in self.unread.items()
        }
        # pandas' own `copy` would go on sharing the read-only arrays of text.
        return pd.DataFrame(
            {name: cells.copy() for name, cells in {**self.columns, **mixed}.items()}
        )

    def with_cells(self, rows: ArrayLike, column: str, values: Any) -> "Table":
        """Set one value, or one value for each row. A new column is the user's own."""
        single = isinstance(values, str) or not isinstance(values, Iterable)
        typed, text = _typed(self.schema, column, [values] if single else values)
        at = _rows(rows)
        changed = self._column_or_blanks(column).copy()
        changed[at] = typed
        unread = dict(self.unread)
        if text is not None or column in unread:
            unread[column] = self._unread_or_blanks(column).copy()
            unread[column][at] = "" if text is None else text
        return replace(self, columns={**self.columns, column: changed}, unread=_in_use(unread))

    def without_own_column(self, column: str) -> "Table":
        kept = {c: v for c, v in self.columns.items() if c != column or c in self.schema.by_name}
        return replace(self, columns=kept)

    def take(self, rows: ArrayLike) -> "Table":
        """These rows, in this order; or the rows where a mask is true."""
        at = _rows(rows)
        unread = _in_use({column: text[at] for column, text in self.unread.items()})
        return Table(self.schema, {c: values[at] for c, values in self.columns.items()}, unread)

    def without(self, rows: ArrayLike) -> "Table":
        keep = np.ones(len(self), dtype=bool)
        keep[_rows(rows)] = False
        return self if keep.all() else self.take(keep)

    def joined(self, other: "Table", at: int | None = None) -> "Table":
        """With the other's rows put in before row `at`, or at the end."""
        cut = len(self) if at is None else at

        def join(mine: NDArray[Any], theirs: NDArray[Any]) -> NDArray[Any]:
            return np.concatenate([mine[:cut], theirs, mine[cut:]])

        columns = {
            column: join(self._column_or_blanks(column), other._column_or_blanks(column))
            for column in {**self.columns, **other.columns}
        }
        unread = {
            column: join(self._unread_or_blanks(column), other._unread_or_blanks(column))
            for column in {**self.unread, **other.unread}
        }
        return Table(self.schema, columns, unread)

    def _column_or_blanks(self, column: str) -> NDArray[Any]:
        values = self.columns.get(column)
        return _blanks(self.schema, column, len(self)) if values is None else values

    def _unread_or_blanks(self, column: str) -> Texts:
        text = self.unread.get(column)
        return np.full(len(self), "", dtype=object) if text is None else text


@many_by_identity
def _blank_texts(values: Texts) -> NDArray[np.bool_]:
    blank = np.asarray(values == "")
    blank.flags.writeable = False
    return blank


def clean_name(text: str) -> str:
    """Names are compared without stray spaces at their ends, and in one Unicode form."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_LOOK_ALIKES).strip())


def as_choice(text: str, choices: tuple[str, ...]) -> str:
    """In lower case, with words such as TRUE and sim as "yes" where that is one of the choices."""
    word = clean_name(text.lower())
    return _YES_OR_NO.get(word, word) if "yes" in choices else word


def as_text(value: Any) -> str:
    """A cell as text, with every digit of a number: 7.0 is "7", and a missing value is ""."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def bits(values: NDArray[Any]) -> Ints:
    """The raw bytes, or pointers for texts: where these are equal, cells need no comparing."""
    return np.frombuffer(values.tobytes(), f"i{values.itemsize}")


def same_cells(a: NDArray[Any], b: NDArray[Any]) -> bool:
    if a is b or np.array_equal(bits(a), bits(b)):
        return True
    return np.array_equal(a, b, equal_nan=a.dtype != object)


def _rows(rows: ArrayLike) -> NDArray[Any]:
    at = np.atleast_1d(rows)
    return at if at.dtype == bool else at.astype(np.intp)


def _in_use(unread: Mapping[str, Texts]) -> dict[str, Texts]:
    return {column: text for column, text in unread.items() if (text != "").any()}


def _same_columns(a: Mapping[str, NDArray[Any]], b: Mapping[str, NDArray[Any]]) -> bool:
    return a.keys() == b.keys() and all(same_cells(a[c], b[c]) for c in a)


def _blanks(schema: TableSchema, column: str, length: int) -> NDArray[Any]:
    known = schema.by_name.get(column)
    if known and known.type is Type.NUMBER:
        return np.full(length, np.nan)
    return np.full(length, "", dtype=object)


def _typed(schema: TableSchema, column: str, values: Any) -> tuple[NDArray[Any], Texts | None]:
    known = schema.by_name.get(column)
    if known and known.type is Type.NUMBER:
        return typed_numbers(values)
    return _texts(known, list(values)), None


def _texts(column: Column | None, cells: list[Any]) -> Texts:
    """One string object for each distinct name keeps large tables small."""
    if set(map(type, cells)) != {str}:
        cells = [str(as_text(cell)) for cell in cells]
    if column is None:
        return np.array(cells, dtype=object)
    distinct = list(dict.fromkeys(cells))
    if column.choices:
        cleaned = [as_choice(text, column.choices) for text in distinct]
    else:
        cleaned = list(map(str.strip if "".join(distinct).isascii() else clean_name, distinct))
    if len(distinct) < len(cells):
        cleaned = list(map(dict(zip(distinct, cleaned, strict=True)).__getitem__, cells))
    return np.fromiter(cleaned, object, len(cells))


def typed_numbers(values: Any) -> tuple[Floats, Texts | None]:
    """Cells as floats, and the text of those that are no number, if any."""
    if getattr(getattr(values, "dtype", None), "kind", "O") in "fiu":
        return np.array(values, dtype=np.float64), None
    cells = list(values)
    numbers, unread = np.full(len(cells), np.nan), np.full(len(cells), "", dtype=object)
    for row, cell in enumerate(cells):
        if text := as_text(cell).strip():
            try:
                numbers[row] = float(text)
            except ValueError:
                numbers[row] = math.nan
            if math.isnan(numbers[row]):
                unread[row] = text
    return numbers, unread if (unread != "").any() else None
