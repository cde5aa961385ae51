"""The file's names beside the scenario's: the same, spelt another way, or new."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.files.importing.draft import CREATABLE, Draft
from mpcplanner.readable import folded, listed
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.problems import closest
from mpcplanner.scenario.schema import SCHEMA

_COMPARISONS = 150_000  # the search for near misses stops here, so that the preview stays quick
_NEAR = 0.82


@dataclass(frozen=True)
class UnknownName:
    """A name in the file that the scenario does not have as it is written."""

    table: str
    text: str
    rows: int
    match: str = ""  # the scenario's name that it is taken for; blank where it is new
    resembles: str = ""


def match_names(draft: Draft) -> list[UnknownName]:
    found = []
    for table, columns in name_columns(draft).items():
        uses = Counter(name for column in columns for name in draft.table[column].tolist())
        names = _unknown_names(draft, table, uses)
        ours = {name.text: name.match for name in names if name.match}
        for column in columns if ours else ():
            draft.set_column(column, np.array([ours.get(n, n) for n in draft.table[column]], "O"))
        _report(draft, table, names)
        found += names
    return found


def match_words(draft: Draft) -> None:
    """Modes and qualities need no row of their own, so Road beside road would be a second mode."""
    for column in filter(draft.mapping.gives, ("mode", "quality")):
        tables = (table for table in draft.scenario if column in table.schema.by_name)
        known = {word for table in tables for word in table[column].tolist()}
        spelt = {_spelling(word): word for word in sorted(known)}
        words = draft.table[column].tolist()
        ours = {word: spelt.get(_spelling(word), word) for word in set(words) - known}
        draft.set_column(column, np.array([ours.get(word, word) for word in words], dtype=object))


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
    return " ".join(folded(name).split())


def _unknown_names(draft: Draft, table: str, uses: Counter[str]) -> list[UnknownName]:
    known = dict.fromkeys(names_of(draft.scenario[table]).tolist())
    chosen = draft.mapping.names.get(table, {})
    unknown = [name for name in uses if name and name not in known]
    spelt: dict[str, list[str]] = {}
    for name in known if unknown else ():
        spelt.setdefault(_spelling(name), []).append(name)
    # A name that the file also has exactly is not what a near miss was meant to be.
    unclaimed = [name for name in known if name not in uses or table != draft.schema.name]
    names, budget = [], _COMPARISONS
    for text in unknown:
        alike = spelt.get(_spelling(text), [])
        name = UnknownName(table, text, uses[text])
        if chosen.get(text) == text:
            pass
        elif chosen.get(text) in known or chosen.get(text) in uses:
            name = replace(name, match=chosen[text])
        elif len(alike) == 1 and (alike[0] not in uses or alike[0].casefold() == text.casefold()):
            # A file that has both Paranã and Paraná tells them apart.
            name = replace(name, match=alike[0])
        elif alike:
            name = replace(name, resembles=alike[0])
        elif table != "periods" and (budget := budget - len(unclaimed)) >= 0:
            name = replace(name, resembles=_near_miss(text, unclaimed))
        names.append(name)
    return names


def _near_miss(text: str, known: list[str]) -> str:
    """Depot 12 is no slip for Depot 11, nor India for Indiara. Santos may be Santos/SP."""
    near = closest(text, known, _NEAR) or ""
    is_slip = abs(len(near) - len(text)) < 2 or len(near.split("/")[0]) == len(text)
    return near if is_slip and re.findall(r"\d+", near) == re.findall(r"\d+", text) else ""


def _report(draft: Draft, table: str, names: list[UnknownName]) -> None:
    noun, mapping = SCHEMA[table].noun, draft.mapping
    if taken := [name for name in names if name.match]:
        pairs = listed(f"“{name.text}” for “{name.match}”" for name in taken)
        draft.tell("note", f"Taken for the same {table}: {pairs}.")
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
        if not name.match and table != draft.schema.name:
            spellings.setdefault(_spelling(name.text), []).append(name.text)
    if twins := [texts for texts in spellings.values() if len(texts) > 1]:
        pair, rows = listed(twins[0], quoted=True), {name.text: name.rows for name in names}
        usual = {name: max(texts, key=rows.__getitem__) for texts in twins for name in texts}
        text = f"{pair} differ only in spelling, and would be separate {table}."
        draft.tell("warning", text, {"Make them one": mapping.with_names(table, usual)})


def flag_unknown_names(draft: Draft) -> None:
    for table, columns in name_columns(draft).items():
        for column in () if draft.may_create(table) else columns:
            _flag_unknown(draft, table, column)


def _flag_unknown(draft: Draft, table: str, column: str) -> None:
    names, noun = draft.table[column], SCHEMA[table].noun
    unknown = (locate(names, names_of(draft.scenario[table])) < 0) & (names != "")
    draft.flag(unknown, column, lambda row: f"There is no {noun} named “{names[row]}”.")
