"""Reading and writing CSV, and text pasted from a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.files.grid import ERROR_VALUES, Grid, blank_cells, require_room
from mpcplanner.files.headings import TITLE_ROWS
from mpcplanner.progress import Monitor
from mpcplanner.scenario.capacity import MOST_BYTES
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.table import as_text

DELIMITERS = ",;\t|"
_LARGE = 20_000  # characters
_ROWS_AT_ONCE = 5000
_MOST_COLUMNS = 16_384
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)

# A spreadsheet would run such text, or take it for an error. An apostrophe in front disarms it, and
# text that already begins with apostrophes gets one more, so that taking one off is always right.
_ERROR = "|".join(map(re.escape, ERROR_VALUES))
_ACTIVE = re.compile(rf"'*(?:\s*[=+\-@]|[\t\r]|(?:{_ERROR})\Z)")
_HARMLESS = re.compile(r"[-+][0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?")
_MAY_BE_MARKED = re.compile(rf"'[\s=+\-@]|{_ERROR}")
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]|^ ')
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")

csv.field_size_limit(MOST_BYTES)


def text_grid(
    text: str,
    name: str,
    monitor: Monitor | None = None,
    *,
    delimiter: str = "",
    count_headings: Callable[[Sequence[str]], int] = lambda _: 0,
) -> Grid:
    """Without a `delimiter`, the one is taken that gives most headings, or the most even rows."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if declared := DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    if delimiter not in tuple(DELIMITERS):
        start = text[:100_000]
        delimiter = max(DELIMITERS, key=lambda mark: _fitness(start, mark, count_headings))
    lines = max(text.count("\n"), text.count("\r"), 1)
    _require_room(name, lines, text.count(delimiter) // lines)
    monitor = monitor or Monitor()
    monitor.report(f"Reading {name}")
    if (cells := _split_even_lines(text, delimiter, name)) is not None:
        lengths = np.full(len(cells), cells.shape[1])
    else:
        try:
            cells, lengths = _split(_rows(text, delimiter, strict=True), name, lines, monitor)
        except csv.Error:
            cells, lengths = _split(_loose_rows(text, delimiter, name), name, lines, monitor)
    is_marked = ("'" in text or "#" in text) and _MAY_BE_MARKED.search(text)
    errors = _restore_and_find_errors(cells) if is_marked else {}
    return Grid(name, cells, errors, delimiter, lengths)


def write_csv(
    file: IO[bytes], columns: Mapping[str, NDArray[Any]], monitor: Monitor | None = None
) -> None:
    """In UTF-8, with commas and decimal points."""
    for lines in csv_lines(columns, monitor):
        file.write(lines.encode("utf-8", "replace"))


def csv_lines(
    columns: Mapping[str, NDArray[Any]],
    monitor: Monitor | None = None,
    delimiter: str = ",",
    decimal: str = ".",
    newline: str = "\n",
) -> Iterator[str]:
    """Many at a time, with every digit. No cell runs as a formula, yet each reads back alike."""
    yield delimiter.join(_field(heading, delimiter) for heading in columns) + newline
    rows = max(map(len, columns.values()), default=0)
    for start in range(0, rows, _ROWS_AT_ONCE):
        if monitor:
            monitor.report("Writing", start, rows)
        parts = (values[start : start + _ROWS_AT_ONCE] for values in columns.values())
        fields = [_fields(part, delimiter, decimal) for part in parts]
        yield newline.join(map(delimiter.join, zip(*fields, strict=True))) + newline


def disarmed(text: str) -> str:
    """The text as a spreadsheet may be given it. `text_grid` brings it back as it was."""
    return "'" + text if _ACTIVE.match(text) and not _HARMLESS.fullmatch(text) else text


def _fields(values: NDArray[Any], delimiter: str, decimal: str) -> list[str]:
    is_standard = (delimiter, decimal) == (",", ".")
    if values.dtype == np.float64 and is_standard:
        # Printing every digit is slow, so each distinct number is printed once.
        which, bits = pd.factorize(values.view(np.int64))
        printed = repr(bits.view(np.float64).tolist())[1:-1] + ", "
        printed = printed.replace(".0, ", ", ").replace("nan", "")
        return list(np.array(printed.split(", "), dtype=object)[which].tolist())
    cells = values.tolist()
    texts = {cell: _field(cell, delimiter) for cell in set(cells) if type(cell) is str}
    with suppress(KeyError):
        return list(map(texts.__getitem__, cells))
    number = as_text if is_standard else partial(_number, delimiter=delimiter, decimal=decimal)
    return [texts[cell] if type(cell) is str else number(cell) for cell in cells]


def _number(value: float, delimiter: str, decimal: str) -> str:
    """A fourth decimal keeps 1,125 from being asked about as a thousand and more."""
    text = as_text(value)
    text = (text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text).replace(".", decimal)
    return f'"{text}"' if delimiter in text else text


def _field(text: str, delimiter: str) -> str:
    text = disarmed(text)
    needs_quotes = delimiter in text or _NEEDS_QUOTES.search(text)
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _require_room(name: str, rows: int, columns: int) -> None:
    if columns > _MOST_COLUMNS:
        message = f"A row has {columns:,} cells or more, and the limit is {_MOST_COLUMNS:,}."
        raise refusal(name, message, "Check that the file is a table with line breaks.")
    require_room(name, rows, columns)


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _loose_rows(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    """Stray quotation marks are let pass, unless one of them would swallow the lines after it."""
    for number, row in enumerate(_rows(text + "\n", delimiter), 1):
        if any("\n" in cell or "\r" in cell for cell in row):
            remedy = 'Close it, or take it out. Within quotes, a " is written twice.'
            raise refusal(name, "A quotation mark is opened and not closed.", remedy, number)
        yield row


def _fitness(
    text: str, delimiter: str, count_headings: Callable[[Sequence[str]], int]
) -> tuple[int, int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(_rows(text, delimiter), TITLE_ROWS)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, even_rows = widths.most_common(1)[0] if widths else (0, 0)
    # Where all else is equal, commas are likelier to be part of the numbers or names.
    return max(map(count_headings, rows), default=0), even_rows, width and delimiter != ","


def _split_even_lines(text: str, delimiter: str, name: str) -> NDArray[np.object_] | None:
    """The quick way, for a large file whose lines are alike and have no quotes. Otherwise None.

    pandas pads a short line without a word, so that none is short is known from the count.
    """
    if len(text) < _LARGE or '"' in text or "\0" in text or text.count("\r") != text.count("\r\n"):
        return None
    lines, gaps = text.count("\n") + (text[-1] != "\n"), text.count(delimiter, 0, text.find("\n"))
    if not gaps or text.count(delimiter) != lines * gaps:
        return None
    literal = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "header": None}
    try:
        frame = pd.read_csv(io.StringIO(text), sep=delimiter, skipinitialspace=True, **literal)
    except ValueError:  # some line is longer
        return None
    return np.array(frame) if frame.shape == (lines, gaps + 1) else None


def _split(
    rows: Iterator[list[str]], name: str, lines: int, monitor: Monitor
) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    blocks: list[NDArray[np.object_]] = []
    lengths: list[int] = []
    width = 0
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        monitor.report(f"Reading {name}", len(lengths), lines)
        sizes = list(map(len, block))
        lengths += sizes
        width = max(width, *sizes)
        _require_room(name, len(lengths), width)
        if min(sizes) < width:
            block = [row + [""] * (width - len(row)) for row in block]
        flat = np.fromiter(chain.from_iterable(block), object, len(block) * width)
        blocks.append(flat.reshape(len(block), width))
    cells = blank_cells(name, len(lengths), width)
    for number, part in enumerate(blocks):
        top = number * _ROWS_AT_ONCE
        cells[top : top + len(part), : part.shape[1]] = part
    return cells, np.array(lengths, dtype=np.intp)


def _restore_and_find_errors(cells: NDArray[np.object_]) -> dict[tuple[int, int], str]:
    """Takes off the disarming apostrophes, and finds the error values that had none."""
    errors = {}
    for column, texts in enumerate(cells.T.tolist()):
        for row in [row for row, text in enumerate(texts) if text.startswith(("'", "#"))]:
            if texts[row] in ERROR_VALUES:
                errors[row, column] = f"the error {texts[row]}"
            elif _ACTIVE.match(texts[row]):
                cells[row, column] = texts[row][1:]
    return errors
