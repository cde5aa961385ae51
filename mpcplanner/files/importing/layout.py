"""Finding the tables on a sheet, by recursive X-Y cuts.

The sheet is cut at an empty column or above a row of headings, and so is each piece in turn. A cut
is made only where both sides are tables, so spacer columns, blank lines and headings that are
repeated on each printed page leave a table whole.
"""

import re
from itertools import pairwise

import numpy as np

from mpcplanner.arrays import Flags, Texts
from mpcplanner.files.grid import Area, Grid
from mpcplanner.files.importing.block import (
    Block,
    holds_numbers,
    is_figure,
    is_worded,
    texts_of,
    words_over_figures,
)
from mpcplanner.files.importing.vocabulary import is_exact_heading, is_note, names_things

_MOST_ROWS_TRIED = 500
_WIDEST = 60  # further columns are not looked at
_MOST_TABLES = 40


def find_blocks(grid: Grid) -> list[Block]:
    """In reading order. An empty sheet has none."""
    texts = texts_of(grid)
    areas = _cut(texts, Area(0, 0, texts.shape[0] - 1, texts.shape[1] - 1)) if texts.size else []
    blocks = [Block(grid, area) for area in areas] if len(areas) <= _MOST_TABLES else [Block(grid)]
    return [block for block in blocks if block.headings]


def _cut(texts: Texts, area: Area) -> list[Area]:
    part = texts[area.top : area.bottom + 1, area.left : area.right + 1]
    filled = part != ""
    if not filled.any():
        return []
    if starts := _first_columns(part, filled):
        ends = pairwise(area.left + start for start in (0, *starts, part.shape[1]))
        pieces = [area._replace(left=left, right=end - 1) for left, end in ends]
    elif starts := _first_rows(part[:, :_WIDEST], filled.sum(axis=1)):
        ends = pairwise(area.top + start for start in (0, *starts, len(part)))
        pieces = [area._replace(top=top, bottom=end - 1) for top, end in ends]
    else:  # without the empty margin, the first column holds the rows' names
        return [area._replace(left=area.left + int(np.argmax(filled.any(axis=0))))]
    return [found for piece in pieces for found in _cut(texts, piece)]


def _first_columns(texts: Texts, filled: Flags) -> list[int]:
    """Where further tables begin, side by side."""
    used = filled[filled.sum(axis=1) > 1].any(axis=0)  # a title may stand in any column
    edges = np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2).tolist()
    runs = [slice(left, end) for left, end in edges if end - left > 1]
    starts = []
    for before, run in pairwise(runs):
        rows, rows_before = (np.flatnonzero(filled[:, r].sum(axis=1) > 1) for r in (run, before))
        if len(rows) < 2 or not len(rows_before) or holds_numbers(texts[rows[1:], run.start]):
            continue  # more figures for the names on the left
        corner = texts[rows[0], run.start]
        is_level = (rows[0], rows[-1]) == (rows_before[0], rows_before[-1])
        # From and To, with a spacer between them and their figures, are still one table.
        has_figures = any(map(holds_numbers, texts[rows_before[1:], before].T))
        if not is_level or (has_figures and (not corner or names_things(corner))):
            starts.append(run.start)
    return starts


def _first_rows(texts: Texts, widths: np.ndarray) -> list[int]:
    """Where further tables begin, one below another, each with its title."""
    starts: list[int] = []
    last, last_title = None, ""
    for row in _heading_rows(texts, widths):
        start = row
        while start and widths[start - 1] < 2 and not is_note("".join(texts[start - 1])):
            start -= 1
        title = re.sub(r"[\d\s]", "", "".join(texts[start:row].ravel()))  # Page 2 is as Page 1
        if last is None:
            if (widths[:start] > 1).sum() > 2 and start < row:
                starts.append(start)
        elif not (widths[last + 1 : start] > 1).any() or (
            (texts[row] == texts[last]).all()
            and (title == last_title or not last_title or not title)
        ):
            continue
        else:
            starts.append(start)
        last, last_title = row, title
    return starts


def _heading_rows(texts: Texts, widths: np.ndarray) -> list[int]:
    """Rows with two of three signs: a gap above, words over figures, and well-known words."""
    after_gap = np.append(True, widths[:-1] < 2)
    wide = widths > 1
    # Without a gap, only a row that begins as headings do is worth a closer look.
    first = texts[np.arange(len(texts)), np.argmax(texts != "", axis=1)]
    words = {text for text in set(first) if not is_figure(text) and is_exact_heading(text)}
    begins_well = np.array([text in words for text in first], dtype=bool)
    rows = np.flatnonzero(wide & (after_gap | begins_well))[:_MOST_ROWS_TRIED].tolist()
    found = []
    for row in filter(lambda row: is_worded(texts[row]), rows):
        over_figures = any(words_over_figures(texts[row], low) for low in texts[row + 1 : row + 3])
        is_known = sum(map(is_exact_heading, set(texts[row]))) > 1
        if int(after_gap[row]) + over_figures + is_known > 1:
            found.append(row)
    return found
