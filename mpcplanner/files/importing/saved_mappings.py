"""Mappings that were used before, found again by the headings of next month's file."""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from mpcplanner.files.atomic import replacing
from mpcplanner.files.importing.mapping import IMPORTABLE, Filter, Mapping, Source
from mpcplanner.files.importing.sheet import Sheet
from mpcplanner.geography.towns import fold
from mpcplanner.log import state_folder
from mpcplanner.scenario.schema import SCHEMA

_MOST_KEPT = 100
_ALIKE = 0.6


@dataclass(frozen=True)
class SavedMapping:
    file: str
    sheet: str
    top: int
    headings: list[str]
    mapping: Mapping


def remember(file: str, sheet: Sheet, mapping: Mapping) -> None:
    """Raises OSError. Permission to skip faulty rows is not saved: it is for one file only."""
    mapping = replace(mapping, skip_faulty=False)
    new = SavedMapping(file, sheet.grid.name, sheet.top, sheet.headings, mapping)
    others = [old for old in _load() if _identity(old) != _identity(new)]
    text = json.dumps([asdict(entry) for entry in [new, *others][:_MOST_KEPT]], indent=1)
    _path().parent.mkdir(parents=True, exist_ok=True)
    with replacing(_path()) as draft:
        draft.write_text(text, encoding="utf-8")


def recall(file: str, sheets: list[Sheet]) -> tuple[Sheet, SavedMapping] | None:
    """The sheet that is most like one imported before, and that mapping in today's headings."""
    found = []
    for age, entry in enumerate(_load()):
        for sheet in sheets:
            same_file = _undated(file) == _undated(entry.file)
            same_sheet = sheet.grid.name == entry.sheet
            moved = (same_file or same_sheet) and sheet.top != entry.top
            if moved and _likeness(sheet, entry) < _ALIKE:
                sheet = Sheet(sheet.grid, entry.top)  # the user may have overruled the guess
            if (likeness := _likeness(sheet, entry)) >= _ALIKE:
                found.append(((likeness, same_file, -age, same_sheet), sheet, entry))
    if not found:
        return None
    _, sheet, entry = max(found, key=lambda candidate: candidate[0])

    def heading_now(heading: str) -> str:
        alike = [now for now in sheet.headings if _undated(now) == _undated(heading)]
        return alike[0] if len(alike) == 1 and heading not in sheet.headings else heading

    return sheet, replace(entry, mapping=entry.mapping.with_headings(heading_now))


def _undated(text: str) -> str:
    """Sales 2024 and SALES 2025 are the same column, or the same file, a year apart."""
    return re.sub(r"[\d ]+", "", fold(text)) or text


def _likeness(sheet: Sheet, entry: SavedMapping) -> float:
    now, then = set(map(_undated, sheet.headings)), set(map(_undated, entry.headings))
    return len(now & then) / max(len(now | then), 1)


def _identity(entry: SavedMapping) -> object:
    return _undated(entry.file), set(map(_undated, entry.headings))


def _path() -> Path:
    return state_folder() / "import-mappings.json"


def _load() -> list[SavedMapping]:
    """What cannot be read is forgotten: a mapping is soon made again."""
    entries = []
    with suppress(OSError, ValueError, TypeError):
        for saved in json.loads(_path().read_bytes()):
            with suppress(KeyError, TypeError, AttributeError):
                entry = SavedMapping(**{**saved, "mapping": _mapping(saved["mapping"])})
                table, columns = entry.mapping.table, entry.mapping.sources.keys()
                if table in IMPORTABLE and columns <= SCHEMA[table].by_name.keys():
                    entries.append(entry)
    return entries


def _mapping(saved: dict[str, Any]) -> Mapping:
    plain = Mapping(**_with_tuples(saved))
    return replace(
        plain,
        sources={name: Source(**source) for name, source in saved["sources"].items()},
        filters={name: Filter(**_with_tuples(rule)) for name, rule in saved["filters"].items()},
    )


def _with_tuples(saved: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in saved.items()}
