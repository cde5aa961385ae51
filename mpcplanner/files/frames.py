"""Tables of results as a formatted workbook, a folder of CSV files or one CSV file."""

import codecs
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.files.atomic import replacing, replacing_files
from mpcplanner.files.delimited import write_csv
from mpcplanner.files.targets import require_results_target
from mpcplanner.files.workbooks.writer import GENERAL, Book, SheetColumn
from mpcplanner.planning.presenting import Heading, Presented
from mpcplanner.progress import Monitor

_FRACTIONS = ("share", "service_level", "utilisation")


def write_frames(
    frames: Mapping[str, pd.DataFrame],
    path: str | Path,
    monitor: Monitor | None = None,
    finish: Callable[[Book], None] | None = None,
    present: Callable[[pd.DataFrame], Presented] | None = None,
) -> None:
    """A sheet or a NAME.csv for each frame. A path that ends in .csv takes the first alone.

    `finish` adds to a workbook before it is saved, and `present` gives it readable captions.
    """
    path, monitor = Path(path), monitor or Monitor()
    require_results_target(path, one_table=True)
    if path.suffix.lower() == ".xlsx":
        book = Book()
        for name, frame in frames.items():
            columns = frame_columns(frame)
            book.add_table(name[:31], captioned(columns, present(frame)) if present else columns)
        if finish:
            finish(book)
        book.save(path, monitor)
    elif path.suffix.lower() == ".csv":
        with replacing(path) as draft, draft.open("wb") as file:
            file.write(codecs.BOM_UTF8)  # a lone file is for Excel, which needs it for accents
            write_csv(file, _columns(next(iter(frames.values()))), monitor)
    else:
        write_folder(frames, path, monitor)


def write_presented(name: str, table: Presented, path: Path, monitor: Monitor) -> None:
    """As a workbook of one sheet."""
    require_results_target(path)
    book = Book(name)
    book.add_table(name, presented_columns(table))
    book.save(path, monitor)


def write_folder(
    frames: Mapping[str, pd.DataFrame],
    folder: Path,
    monitor: Monitor,
    texts: Mapping[str, str] | None = None,
    stale: Iterable[str] = (),
) -> None:
    with replacing_files(folder, stale) as draft:
        for name, frame in frames.items():
            with (draft / f"{name}.csv").open("wb") as file:
                write_csv(file, _columns(frame), monitor)
        for name, text in (texts or {}).items():
            (draft / name).write_text(text, encoding="utf-8")


def frame_columns(frame: pd.DataFrame, notes: Mapping[str, str] | None = None) -> list[SheetColumn]:
    columns = []
    for name, values in _columns(frame).items():
        is_number = values.dtype.kind in "fiu"
        shown = _plain_format(name, values) if is_number else GENERAL
        note = (notes or {}).get(name, "")
        columns.append(SheetColumn(name, values, shown, is_number, note=note))
    return columns


def presented_columns(table: Presented) -> list[SheetColumn]:
    columns = []
    for name, values in _columns(table.frame).items():
        heading = table.headings[name]
        is_number = heading.decimals is not None
        if is_number and heading.blank and (missing := np.isnan(values)).any():
            values = values.astype(object)
            values[missing] = heading.blank
        shown = number_format(heading) if is_number else GENERAL
        columns.append(SheetColumn(heading.text, values, shown, is_number, note=heading.help))
    return columns


def captioned(columns: Sequence[SheetColumn], table: Presented) -> list[SheetColumn]:
    """They keep their headings for scripts, and look like the same columns of this table."""
    shown = []
    for column in columns:
        like = table.headings.get(column.heading, Heading(column.heading.capitalize()))
        digits = number_format(like) if column.is_number else column.number_format
        shown.append(replace(column, caption=like.text, number_format=digits))
    return shown


def number_format(heading: Heading) -> str:
    digits = "#,##0" + ("." + "0" * heading.decimals if heading.decimals else "")
    digits += "%" * heading.is_share
    return f"+{digits};-{digits};{digits}" if heading.is_change else digits


def _columns(frame: pd.DataFrame) -> dict[str, NDArray[Any]]:
    return {
        str(name): values.to_numpy()
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu"
        else values.to_numpy(dtype=object, na_value="")
        for name, values in frame.items()
    }


def _plain_format(name: str, values: NDArray[Any]) -> str:
    """One format for the column, with decimals enough for its middling figures."""
    if name in _FRACTIONS:
        return "0.0%"
    if values.dtype.kind != "f":
        return "#,##0"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    middle = np.median(sizes) if len(sizes) else 1.0
    return "#,##0" if middle >= 1e5 else "#,##0.00" if middle >= 0.1 else "#,##0.000000"
