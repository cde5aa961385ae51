"""Mappings that were used before, found again by the headings of next month's file.

The window remembers every import in one list, and saves one on request for the command line.
"""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from mpcplanner.files.atomic import replacing
from mpcplanner.files.grid import Area
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.mapping import IMPORTABLE, Mapping, Source
from mpcplanner.files.importing.steps import Step, guess_steps
from mpcplanner.files.importing.vocabulary import is_exact_heading, is_period
from mpcplanner.files.reading import readable
from mpcplanner.geography.towns import fold
from mpcplanner.log import state_folder
from mpcplanner.progress import Monitor
from mpcplanner.scenario.numbers import COMMA, POINT
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario

_MOST_KEPT = 100
_ALIKE = 0.6
_DAMAGE = (msgspec.ValidationError, ValueError, KeyError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class SavedTable:
    sheet: str
    top: int
    headings: list[str]
    mapping: Mapping
    two_rows: bool = False
    title: str = ""
    cells: str = ""  # the range, where the user chose one
    grows: bool = False  # the range ended with the data, and so takes in rows that are added


@dataclass(frozen=True)
class SavedImport:
    file: str
    tables: list[SavedTable]
    sheets: list[str] | None = None  # all that the file had

    @classmethod
    def of(cls, file: str, steps: Sequence[Step]) -> "SavedImport":
        """Permission to skip faulty rows is not saved: it is for one file only."""
        tables = []
        for step in (step for step in steps if step.is_wanted):
            block, mapping = step.block, replace(step.mapping, skip_faulty=False, doubts={})
            table = SavedTable(
                block.grid.name, block.top, block.headings, mapping, block.two_rows, block.title
            )
            if block.is_chosen:
                grows = _last_row(block, block.area) <= block.area.bottom
                table = replace(table, cells=str(block.area), grows=grows)
            tables.append(table)
        return cls(file, tables, list(dict.fromkeys(step.block.grid.name for step in steps)))

    def steps(self, file: str, blocks: Sequence[Block]) -> list[Step | None]:
        """Each saved table's step in this file, in today's headings. None where it is not found."""
        same_file = _undated(file) == _undated(self.file)
        steps: list[Step | None] = []
        found: dict[object, Block | None] = {}  # the margins of a tableau share their block
        for table in self.tables:
            place = table.sheet, table.top, table.cells, tuple(table.headings)
            if place not in found:
                has_twin = any(
                    t.headings == table.headings
                    and (t.sheet, t.title) != (table.sheet, table.title)
                    for t in self.tables
                )
                free = [block for block in blocks if table.cells or block not in found.values()]
                found[place] = _find(table, free, same_file, has_twin)
            block = found[place]
            steps.append(Step(block, _adapted(table, block), True, self.file) if block else None)
        return steps


def save_mapping(saved: SavedImport, path: Path) -> None:
    """Raises OSError."""
    _write({"format": 1, **asdict(saved)}, path)


def load_mapping(path: Path) -> SavedImport:
    """Raises InputError."""
    with readable(path), suppress(*_DAMAGE):
        if (saved := json.loads(path.read_bytes())).pop("format") == 1:
            return _saved_import(saved)
    remedy = "Save it again from the import dialog of this version."
    raise refusal(path.name, "This is no saved mapping, or it is damaged.", remedy)


def remember(saved: SavedImport) -> None:
    """Raises OSError."""
    others = [old for old in _remembered() if _identity(old) != _identity(saved)]
    _memory().parent.mkdir(parents=True, exist_ok=True)
    _write([asdict(entry) for entry in [saved, *others][:_MOST_KEPT]], _memory())


def first_steps(
    blocks: Sequence[Block], scenario: Scenario, file: str, monitor: Monitor | None = None
) -> list[Step]:
    """As for the most alike file that was imported before.

    Other tables are guessed, and left out if their sheet was there last time too.
    """
    best, recalled, passed_over = (0.0, False), [], set[str]()
    sheets = list(dict.fromkeys(block.grid for block in blocks))
    for saved in _remembered():
        pairs = zip(saved.tables, saved.steps(file, blocks), strict=True)
        found = {step: _likeness(step.block, table) for table, step in pairs if step}
        same_file = _undated(file) == _undated(saved.file)
        score = sum(found.values()), same_file
        if found and (same_file or len(found) == len(saved.tables)) and score > best:
            best, recalled = score, list(found)
            passed_over = (
                set(saved.sheets or (grid.name for grid in sheets)) if same_file else set()
            )
    rest = [b for b in blocks if not any(b.overlaps(step.block) for step in recalled)]
    guessed = [
        replace(step, is_wanted=False) if step.block.grid.name in passed_over else step
        for step in (guess_steps(blocks, scenario, file, monitor) if rest else ())
        if step.block in rest
    ]
    return sorted([*recalled, *guessed], key=lambda s: (sheets.index(s.block.grid), s.block.area))


def _find(table: SavedTable, blocks: list[Block], same_file: bool, has_twin: bool) -> Block | None:
    """Only its sheet and title tell a table from a twin that has the same headings."""
    found = {}
    for block in blocks:
        same_sheet = block.grid.name == table.sheet
        like_sheet = same_sheet or (bool(block.grid.delimiter) and same_file)
        if has_twin and not (like_sheet and fold(block.title) == fold(table.title)):
            continue
        if area := Area.named(table.cells):
            area = area._replace(bottom=_last_row(block, area)) if table.grows else area
            block = Block(block.grid, area, table.top, table.two_rows, is_chosen=True)
        elif (same_file or same_sheet) and _likeness(block, table) < 1:
            # The user may have overruled the guess at the headings.
            as_before = block.with_headings_in(table.top, table.two_rows)
            block = max(block, as_before, key=lambda each: _likeness(each, table))
        likeness = _likeness(block, table)
        labels = table.mapping.matrix_labels
        if labels and like_sheet and set(labels) <= set(block.headings) and _is_wide(block, labels):
            likeness = max(likeness, _ALIKE)  # the names across a matrix come and go
        if likeness >= _ALIKE:
            found[block] = not block.grid.is_hidden or same_sheet, likeness, same_sheet
    return max(found, key=found.__getitem__, default=None)


def _is_wide(block: Block, labels: tuple[str, ...]) -> bool:
    return not any(map(is_exact_heading, set(block.headings) - set(labels)))


def _last_row(block: Block, area: Area) -> int:
    """The last row before an empty one, from the area's first row of data down."""
    filled = (block.texts[:, area.left : area.right + 1] != "").any(axis=1)
    start = min(area.bottom, len(filled))
    if not filled[start : start + 1].any():
        return area.bottom
    return start + int(np.argmin(np.append(filled[start:], False))) - 1


def _adapted(table: SavedTable, block: Block) -> Mapping:
    def now(heading: str) -> str:
        alike = [each for each in block.headings if _undated(each) == _undated(heading)]
        return alike[0] if len(alike) == 1 and heading not in block.headings else heading

    mapping = table.mapping.with_headings(now)
    # Last month's sheet was called Jan, and so was the period of its rows.
    titles = {table.sheet: block.grid.name, table.title: block.title}
    for name in ("period", "product"):
        constant = mapping.sources.get(name, Source()).constant
        if constant and constant in titles:
            mapping = mapping.with_source(name, Source(constant=titles[str(constant)]))
    return mapping


def _undated(text: str) -> str:
    """Sales 2024 and SALES 2025 are the same column, or the same file, a year apart."""
    return "period" if is_period(text) else re.sub(r"[\d ]+", "", fold(text)) or text


def _likeness(block: Block, table: SavedTable) -> float:
    now, then = set(map(_undated, block.headings)), set(map(_undated, table.headings))
    return len(now & then) / max(len(now | then), 1)


def _identity(saved: SavedImport) -> object:
    return _undated(saved.file), {_undated(h) for table in saved.tables for h in table.headings}


def _memory() -> Path:
    return state_folder() / "import-mappings.json"


def _write(content: object, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, indent=1, ensure_ascii=False), encoding="utf-8")


def _remembered() -> list[SavedImport]:
    """The latest first. What cannot be read is forgotten: a mapping is soon made again."""
    entries = []
    with suppress(OSError, *_DAMAGE):
        for saved in json.loads(_memory().read_bytes()):
            with suppress(*_DAMAGE):
                if "tables" not in saved:  # the first release imported one table at a time
                    saved = {"file": saved.pop("file"), "tables": [saved]}
                entries.append(_saved_import(saved))
    return entries


def _saved_import(saved: dict[str, Any]) -> SavedImport:
    found = msgspec.convert(saved, SavedImport)
    for mapping in (table.mapping for table in found.tables):
        if mapping.doubts or mapping.decimal not in (None, POINT, COMMA):
            raise ValueError(mapping)
        if mapping.table not in IMPORTABLE or mapping.sources.keys() - mapping.schema.by_name:
            raise ValueError(mapping.table)
    return found
