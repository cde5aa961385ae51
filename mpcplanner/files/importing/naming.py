"""The file's names beside the scenario's: the same, spelt another way, or new."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.files.importing.draft import CREATABLE, Draft, listed
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.problems import closest
from mpcplanner.scenario.schema import SCHEMA

_COMPARISONS = 150_000  # the search for near misses stops here, so that the preview stays quick
_NEAR = 0.82


@dataclass(frozen=True)
class ForeignName:
    """A name in the file that the scenario does not have as it is written."""

    table: str
    text: str
    rows: int
    ours: str = ""  # the scenario's name that it is taken for; blank where it is new
    resembles: str = ""


def match_names(draft: Draft) -> list[ForeignName]:
    found = []
    for table, columns in name_columns(draft).items():
        uses = Counter(name for column in columns for name in draft.table[column].tolist())
        names = _foreign_names(draft, table, uses)
        ours = {name.text: name.ours for name in names if name.ours}
        for column in columns if ours else ():
            draft.put(column, np.array([ours.get(n, n) for n in draft.table[column]], object))
        _report(draft, table, names)
        found += names
    return found


def name_columns(draft: Draft) -> dict[str, list[str]]:
    """The given columns that hold names, by the table whose names they are."""
    columns: dict[str, list[str]] = {}
    for column in draft.schema.columns:
        is_own = draft.schema.name in CREATABLE and column.name in draft.key
        table = draft.schema.name if is_own else column.refers_to
        if table and draft.mapping.gives(column.name):
            columns.setdefault(table, []).append(column.name)
    return columns


def _spelling(name: str) -> str:
    """Case, accents and spacing aside. Punctuation counts: A-1 and A 1 are two sites."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name.casefold()))
    return " ".join(bare.split())


def _foreign_names(draft: Draft, table: str, uses: Counter[str]) -> list[ForeignName]:
    known = dict.fromkeys(names_of(draft.scenario[table]).tolist())
    told = draft.mapping.names.get(table, {})
    foreign = [name for name in uses if name and name not in known]
    spelt: dict[str, list[str]] = {}
    for name in known if foreign else ():
        spelt.setdefault(_spelling(name), []).append(name)
    # A name that the file also has exactly is not what a near miss was meant to be.
    unclaimed = [name for name in known if name not in uses or table != draft.schema.name]
    names, budget = [], _COMPARISONS
    for text in foreign:
        alike = spelt.get(_spelling(text), [])
        name = ForeignName(table, text, uses[text])
        if told.get(text) == text:
            pass
        elif told.get(text) in known:
            name = replace(name, ours=told[text])
        elif len(alike) == 1 and (alike[0] not in uses or alike[0].casefold() == text.casefold()):
            # A file that has both Paranã and Paraná tells them apart.
            name = replace(name, ours=alike[0])
        elif alike:
            name = replace(name, resembles=alike[0])
        elif (budget := budget - len(unclaimed)) >= 0:
            name = replace(name, resembles=_near_miss(text, unclaimed))
        names.append(name)
    return names


def _near_miss(text: str, known: list[str]) -> str:
    """Depot 12 is no slip for Depot 11, nor India for Indiara. Santos may be Santos/SP."""
    near = closest(text, known, _NEAR) or ""
    is_slip = abs(len(near) - len(text)) < 2 or len(near.split("/")[0]) == len(text)
    return near if is_slip and re.findall(r"\d+", near) == re.findall(r"\d+", text) else ""


def _report(draft: Draft, table: str, names: list[ForeignName]) -> None:
    noun, mapping = SCHEMA[table].noun, draft.mapping
    if taken := [name for name in names if name.ours]:
        pairs = listed((f"“{name.text}” for “{name.ours}”" for name in taken), quoted=False)
        draft.tell("note", f"Taken for {table} that the scenario has: {pairs}.")
    if near := {name.text: name.resembles for name in names if name.resembles}:
        theirs, ours = next(iter(near.items()))
        more = f" The Names tab has {len(near) - 1:,} more." if len(near) > 1 else ""
        offers = {
            f"Use “{ours}”": mapping.with_names(table, {theirs: ours}),
            "It is new": mapping.with_names(table, {theirs: theirs}),
        }
        draft.tell("warning", f"“{theirs}” is no {noun} yet. Is it “{ours}”?{more}", offers)
    spellings: dict[str, list[str]] = {}
    for name in names:
        if not name.ours and table != draft.schema.name:
            spellings.setdefault(_spelling(name.text), []).append(name.text)
    if twins := [texts for texts in spellings.values() if len(texts) > 1]:
        text = f"{listed(twins[0])} differ only in spelling, and would be separate {table}."
        draft.tell("warning", text)


def mark_unknown_names(draft: Draft) -> None:
    for table, columns in name_columns(draft).items():
        for column in () if draft.may_create(table) else columns:
            _mark_unknown(draft, table, column)


def _mark_unknown(draft: Draft, table: str, column: str) -> None:
    names, noun = draft.table[column], SCHEMA[table].noun
    unknown = (locate(names, names_of(draft.scenario[table])) < 0) & (names != "")
    draft.mark(unknown, column, lambda row: f"There is no {noun} named “{names[row]}”.")
