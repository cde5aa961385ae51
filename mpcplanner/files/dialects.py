"""How a CSV file is spelt, so that saving over it leaves it readable in its owner's Excel.

Nothing is remembered from loading: the dialect is read off the file that is about to be replaced.
What that file does not show is taken from the other tables of its folder.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from mpcplanner.files.decoding import CODE_PAGES, decode, encoding_shown, read_bytes
from mpcplanner.files.delimited import DECLARED_DELIMITER, text_grid
from mpcplanner.files.grid import Grid
from mpcplanner.files.grids import first_bytes
from mpcplanner.files.headings import known_headings
from mpcplanner.files.reading import UNSETTLED, Ambiguity, opened
from mpcplanner.files.tables import decimal_mark
from mpcplanner.scenario.numbers import COMMA, POINT
from mpcplanner.scenario.problems import InputError

_SAMPLE = 50_000  # bytes
_FOR_EXCEL = "utf-8-sig"  # without the byte-order mark, Excel garbles the accents


@dataclass(frozen=True)
class Dialect:
    """A blank field is one that the file does not show."""

    delimiter: str = ""
    decimal: str = ""
    encoding: str = ""
    newline: str = "\n"
    declares_delimiter: bool = False  # in a first line such as sep=;
    is_ascii: bool = False
    # For a file in a code page: some of the file's cells that are not ASCII.
    samples: tuple[bytes, ...] = ()

    def completed(self, siblings: Iterable["Dialect"]) -> "Dialect":
        others = list(siblings)
        delimiter = self.delimiter or next((d.delimiter for d in others if d.delimiter), ",")
        alike = [self, *(other for other in others if other.delimiter == delimiter)]
        usual = COMMA if delimiter == ";" else POINT
        coded = next((d for d in (*alike, *others) if d.encoding or d.samples), self)
        return replace(
            self if self != Dialect() else replace(alike[-1], is_ascii=False),
            delimiter=delimiter,
            decimal=next((d.decimal for d in alike if d.decimal), usual),
            encoding=coded.encoding,
            samples=coded.samples,
        )

    def encoded(self, text: str) -> bytes:
        """In the file's own encoding, unless that would lose or garble a letter."""
        if self.declares_delimiter:
            text = f"sep={self.delimiter}{self.newline}{text}"
        if text.isascii() and (self.is_ascii or self.samples):
            return text.encode()
        encoding = self.encoding or self._code_page(text)
        if encoding.startswith("utf"):
            mark = "\ufeff" if encoding.endswith(("-le", "-be")) else ""
            return (mark + text).encode(encoding, "replace")
        with suppress(UnicodeError, InputError):
            data = text.encode(encoding)
            try:
                if decode(data, "", UNSETTLED) == text:
                    return data
            except Ambiguity:
                if not self._is_western:  # it had to be asked about before, too
                    return data
        return text.encode(_FOR_EXCEL, "replace")

    @property
    def _is_western(self) -> bool:
        with suppress(InputError):
            return bool(self.samples and decode(b",".join(self.samples), "", UNSETTLED))
        return False

    def _code_page(self, text: str) -> str:
        """The one in which the old file's names are those that are being saved."""
        found = {
            page: sum(cell.decode(page, "replace").strip() in text for cell in self.samples)
            for page in CODE_PAGES
        }
        if any(found.values()) or self._is_western:
            return max(found, key=found.__getitem__)
        is_from_excel = self.samples or self.delimiter != "," or self.newline != "\n"
        return _FOR_EXCEL if is_from_excel and not text.isascii() else "utf-8"


def first_rows(file: Path, table: str) -> Grid | None:
    """Enough of a file to see its headings, which read alike in any code page."""
    with suppress(InputError):
        first_bytes(file)
        with opened(file) as stream:
            data = stream.read(_SAMPLE + 2)
        return _grid(_first_lines(data, encoding_shown(data)), table)
    return None


def _first_lines(data: bytes, encoding: str | None) -> str:
    start = data[:_SAMPLE].decode(encoding or "latin-1", "replace")
    return start if len(data) <= _SAMPLE else start[: max(map(start.rfind, "\r\n")) + 1]


def _grid(text: str, table: str) -> Grid:
    split = partial(text_grid, name=table, count_headings=partial(known_headings, table))
    try:
        return split(text)
    except InputError:  # a quotation mark is left open, perhaps by cutting the text short
        return split(text.replace('"', ""))


def dialect_of(file: Path, table: str) -> Dialect:
    try:
        data = read_bytes(file, file.name)
        encoding = encoding_shown(data)
        start = _first_lines(data, encoding)
        grid = _grid(start, table)
    except (InputError, OSError):
        return Dialect()
    decimal = None
    with suppress(InputError):
        decimal = decimal_mark(table, grid)
        if decimal is None and grid.delimiter != "," and len(data) > _SAMPLE:
            decimal = decimal_mark(
                table, _grid(data.decode(encoding or "latin-1", "replace"), table)
            )
    is_ascii, is_split = data.isascii() and encoding == "utf-8", grid.cells.shape[1] > 1
    cells = () if encoding else re.findall(rb'[^,;\t|\r\n"]+', data)
    declares_delimiter = bool(DECLARED_DELIMITER.match(start.lstrip("\ufeff")))
    return Dialect(
        grid.delimiter if is_split or declares_delimiter else "",
        decimal or "",
        "" if is_ascii else encoding or "",
        "\r\n" if "\r\n" in start.partition("\n")[0] + "\n" else "\n",
        declares_delimiter,
        is_ascii,
        tuple(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:20],
    )
