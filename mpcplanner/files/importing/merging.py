"""Putting finished rows into the scenario: merged with its table, or in place of it."""

from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Ints, pick
from mpcplanner.files.importing.draft import CREATABLE, Draft, groups_of
from mpcplanner.files.importing.name_matching import name_columns
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import add_rows, remove_rows, set_cells
from mpcplanner.scenario.names import NAMED_TABLES, locate, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

_SEVERAL = -2  # in place of a row's position, where more than one fits
NEW, CHANGED, SAME = range(3)


@dataclass(frozen=True)
class Merged:
    scenario: Scenario
    effect: Ints  # for each imported row: NEW, CHANGED or SAME
    summary: str


def flag_unclear_matches(draft: Draft) -> None:
    """A file that names neither route nor mode cannot say which of two parallel routes it means."""
    if not draft.mapping.replaces:
        noun = draft.schema.noun
        more = "Give the mode or the route's name." if noun == "route" else "Delete all but one."
        message = f"More than one {noun} of the scenario fits it. {more}"
        draft.flag(_matching_rows(draft) == _SEVERAL, "", lambda _: message)


def merge(draft: Draft) -> Merged:
    name, match = draft.schema.name, _matching_rows(draft)
    if name == "sites":
        _fill_kinds(draft, match)
    old, is_new = draft.scenario[name], match < 0
    if draft.mapping.replaces:
        scenario = _replaced(draft, match)
        now = scenario[name].take(np.flatnonzero(~is_new))
    else:
        scenario = add_rows(_updated(draft, match), name, draft.table.take(is_new))
        now = scenario[name].take(match[~is_new])
    effect = np.full(len(match), NEW)
    effect[~is_new] = np.where(_differences(old.take(match[~is_new]), now), CHANGED, SAME)
    counts = *np.bincount(effect, minlength=3), len(old) + is_new.sum() - len(scenario[name])
    wordings = "{:,} new", "{:,} changed", "{:,} same", "{:,} removed"
    parts = [words.format(count) for words, count in zip(wordings, counts, strict=True) if count]
    summary = f"{draft.schema.label}: {', '.join(parts)}."
    missing = _rows_to_create(draft)
    for table in missing:
        scenario = add_rows(scenario, table.name, table)
    if missing:
        summary += f" Creates {' and '.join(counted(len(t), t.schema.noun) for t in missing)}."
    return Merged(scenario, effect, summary)


def _matching_rows(draft: Draft) -> Ints:
    """For each imported row, the scenario's row with the same key, -1 or _SEVERAL."""
    old, new = draft.scenario[draft.schema.name], draft.table
    by_name = draft.schema.name == "routes" and draft.key == ["route"]
    keys = [names_of(old)] if by_name else [old[name] for name in draft.key]
    pairs = zip(keys, draft.key, strict=True)
    group = groups_of(np.concatenate([ours, new[name]]) for ours, name in pairs)
    rows = np.full(len(group), -1)
    rows[group[: len(old)]] = np.arange(len(old))
    rows[np.flatnonzero(np.bincount(group[: len(old)]) > 1)] = _SEVERAL
    return rows[group[len(old) :]]


def _fill_kinds(draft: Draft, match: Ints) -> None:
    """A site that the file gives no kind keeps the one it has."""
    new_kind, given = draft.mapping.kind_of_new_sites, draft.table["kind"]
    kept = pick(draft.scenario["sites"]["kind"], match.clip(min=-1), new_kind)
    draft.set_column("kind", np.where(given == "", kept, given))


def _updated(draft: Draft, match: Ints) -> Scenario:
    scenario, new = draft.scenario, draft.table
    old = scenario[new.name]
    for name in [*draft.mapping.sources, *new.own_columns]:
        given = (match >= 0) & ~new.is_blank(name)
        if given.any() and name not in draft.key:
            scenario = set_cells(scenario, new.name, match[given], {name: new[name][given]})
        left_blank = match[(match >= 0) & ~given]
        if name in old.columns and (kept := ~old.is_blank(name)[left_blank]).any():
            cells = counted(int(kept.sum()), "blank cell")
            draft.tell("note", f"The scenario keeps its {name} where the file has {cells}.")
    return scenario


def _replaced(draft: Draft, match: Ints) -> Scenario:
    before, new = draft.scenario, draft.table
    old, scenario = before[new.name], before
    if new.name == "routes":  # a route that stays keeps its name, and so its products and limits
        for name in {"route", "mode"} - draft.mapping.sources.keys():
            draft.set_column(name, pick(old[name], match.clip(min=-1), ""))
        new = draft.table
    if new.name in NAMED_TABLES:
        scenario = remove_rows(scenario, new.name, locate(names_of(old), names_of(new)) < 0)
    gone = {t.schema.noun: len(t) - len(scenario[t.name]) for t in before if t.name != new.name}
    if lost := [counted(count, noun) for noun, count in gone.items() if count]:
        draft.tell("warning", f"With the {new.name} that the file lacks go {', '.join(lost)}.")
    stays = old.take(match[match >= 0])
    cleared = [
        name
        for name in old.columns
        if not stays.is_blank(name).all() and (name not in new.columns or new.is_blank(name).all())
    ]
    if names := listed(cleared, quoted=True):
        text = f"Replacing clears {names}, which the file lacks. Merging keeps it."
        draft.tell("warning", text)
    return scenario.with_tables(new)


def _differences(before: Table, after: Table) -> np.ndarray:
    differs = np.zeros(len(before), dtype=bool)
    for name in {*before.columns, *after.columns}:
        a, b = (t.cells(name) if name in t.columns else "" for t in (before, after))
        differs |= a != b
    return differs


def _rows_to_create(draft: Draft) -> list[Table]:
    """The sites and products that the rows name and the scenario lacks."""
    tables = []
    for table, columns in name_columns(draft).items():
        if table not in CREATABLE or table == draft.schema.name:
            continue
        used = dict.fromkeys(name for column in columns for name in draft.table[column].tolist())
        known = {"", *names_of(draft.scenario[table])}
        if names := [name for name in used if name not in known]:
            kinds = {"kind": _kinds(draft, names)} if table == "sites" else {}
            tables.append(Table.of(table, {SCHEMA[table].key[0]: names, **kinds}))
    return tables


def _kinds(draft: Draft, names: list[str]) -> list[str]:
    if kind := draft.mapping.kind_of_new_sites:
        return [kind] * len(names)
    sends, receives = set(draft.table["origin"]), set(draft.table["destination"])
    return [
        "consumer" if name not in sends else "base" if name in receives else "factory"
        for name in names
    ]
