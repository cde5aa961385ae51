"""Putting finished rows into the scenario: merged with its table, or in place of it."""

from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Ints, pick
from mpcplanner.files.importing.draft import CREATABLE, SEVERAL, Draft, matching_rows
from mpcplanner.files.importing.name_matching import name_columns
from mpcplanner.files.importing.network import (
    routes_by_ends,
    with_kinds_by_routes,
    with_routes_by_period,
    with_routes_found,
)
from mpcplanner.files.importing.periods import with_periods
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import add_rows, remove_rows, set_cells
from mpcplanner.scenario.names import NAMED_TABLES, locate, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table
from mpcplanner.scenario.typed_cells import with_unlimited_as_blank

NEW, CHANGED, SAME = range(3)


@dataclass(frozen=True)
class Merged:
    scenario: Scenario
    effect: Ints  # for each imported row: NEW, CHANGED or SAME
    counts: str  # 2 new, 1 changed
    creates: str  # the rows that other tables gain
    label: str

    @property
    def summary(self) -> str:
        return f"{self.label}: {self.counts}." + (self.creates and f" Creates {self.creates}.")


def flag_unclear_matches(draft: Draft) -> None:
    """A file that names neither route nor mode cannot say which of two parallel routes it means."""
    mapping, noun = draft.mapping, draft.schema.noun
    parallel = "More than one route of the scenario fits it. Give the mode or the route's name."
    if mapping.fills_calendar and mapping.replaces:
        text = "Routes by period go into the calendar, and cannot replace the routes."
        draft.tell("error", text, {"Merge": replace(mapping, replaces=False)})
    elif mapping.finds_routes or mapping.fills_calendar:
        draft.flag(routes_by_ends(draft, draft.scenario) == SEVERAL, "", lambda _: parallel)
    elif not mapping.replaces:
        match = matching_rows(draft.scenario[mapping.table], draft.table, draft.key)
        twice = f"More than one {noun} of the scenario fits it. Delete all but one."
        draft.flag(match == SEVERAL, "", lambda _: parallel if mapping.table == "routes" else twice)
        lacking = [name for name in mapping.needed_columns if not mapping.gives(name)]
        new = f"The scenario has no such {noun}, and a new one needs its {listed(lacking)}."
        draft.flag((match < 0) & bool(lacking), "", lambda _: new)


def merge(draft: Draft) -> Merged:
    name, removed = draft.schema.name, 0
    if draft.mapping.fills_calendar:
        scenario, is_new = with_routes_by_period(draft)
        name, effect = "calendar", np.where(is_new, NEW, CHANGED)
    else:
        scenario, effect = _with_rows(draft)
        removed = len(draft.scenario[name]) + int((effect == NEW).sum()) - len(scenario[name])
    counts = *np.bincount(effect, minlength=3), removed
    wordings = "{:,} new", "{:,} changed", "{:,} same", "{:,} removed"
    parts = [words.format(count) for words, count in zip(wordings, counts, strict=True) if count]
    scenario = _with_new_names(draft, scenario)
    if draft.schema.name == "routes" or draft.mapping.finds_routes:
        scenario = with_kinds_by_routes(draft, scenario)
    others = [other for other in dict.fromkeys(["sites", *SCHEMA]) if other != name]
    added = {SCHEMA[t].noun: len(scenario[t]) - len(draft.scenario[t]) for t in others}
    creates = listed(counted(count, noun) for noun, count in added.items() if count > 0)
    return Merged(scenario, effect, ", ".join(parts), creates, SCHEMA[name].label)


def _with_rows(draft: Draft) -> tuple[Scenario, Ints]:
    """With each imported row's effect."""
    name, mapping = draft.schema.name, draft.mapping
    scenario = with_routes_found(draft) if mapping.finds_routes else draft.scenario
    old, key = scenario[name], list(draft.schema.key) if mapping.finds_routes else draft.key
    match = matching_rows(old, draft.table, key)
    if name == "sites":
        _fill_kinds(draft, match)
    new, is_new = _finished_rows(draft), match < 0
    if mapping.replaces:
        scenario = _replaced(draft, scenario, new, match)
        now = scenario[name].take(np.flatnonzero(~is_new))
    else:
        scenario = _updated(draft, scenario, new, match)
        scenario = add_rows(scenario, name, new.take(is_new)) if is_new.any() else scenario
        now = scenario[name].take(match[~is_new])
    effect = np.full(len(match), NEW)
    effect[~is_new] = np.where(_differences(old.take(match[~is_new]), now), CHANGED, SAME)
    return scenario, effect


def _finished_rows(draft: Draft) -> Table:
    """In the scenario's own columns, with "unlimited" as the blank that it is there."""
    schema, table = SCHEMA[draft.schema.name], draft.table
    columns = {name: table[name] for name in (*schema.by_name, *table.own_columns)}
    periods = table["period"] if "period" in schema.by_name else ""
    for column in schema.columns:
        columns[column.name] = with_unlimited_as_blank(columns[column.name], column, periods)
    if schema.name == "routes":
        by_ends = names_of(Table(schema, columns | {"route": np.full(len(table), "", object)}, {}))
        columns["route"] = np.where(columns["route"] == by_ends, "", columns["route"])
    return Table(schema, columns, {})


def _fill_kinds(draft: Draft, match: Ints) -> None:
    """A site that the file gives no kind keeps the one it has."""
    new_kind, given = draft.mapping.kind_of_new_sites, draft.table["kind"]
    kept = pick(draft.scenario["sites"]["kind"], match.clip(min=-1), new_kind)
    draft.set_column("kind", np.where(given == "", kept, given))


def _updated(draft: Draft, scenario: Scenario, new: Table, match: Ints) -> Scenario:
    old = scenario[new.name]
    for name in (c for c in new.columns if c in draft.mapping.sources or c in new.own_columns):
        given = (match >= 0) & ~draft.table.is_blank(name)
        if given.any() and name not in draft.key:
            scenario = set_cells(scenario, new.name, match[given], {name: new[name][given]})
        left_blank = match[(match >= 0) & ~given]
        if name in old.columns and (kept := ~old.is_blank(name)[left_blank]).any():
            cells = counted(int(kept.sum()), "blank cell")
            draft.tell("note", f"The scenario keeps its {name} where the file has {cells}.")
    return scenario


def _replaced(draft: Draft, before: Scenario, new: Table, match: Ints) -> Scenario:
    old, scenario = before[new.name], before
    if new.name == "routes":  # a route that stays keeps its name, and so its products and limits
        for name in {"route", "mode"} - draft.mapping.sources.keys():
            kept = pick(old[name], match.clip(min=-1), "")
            new = new.with_cells(np.arange(len(new)), name, kept)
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


def _with_new_names(draft: Draft, scenario: Scenario) -> Scenario:
    """With the sites, products and periods that the rows name and the scenario lacks."""
    for table, columns in name_columns(draft).items():
        if table not in CREATABLE or table == draft.schema.name:
            continue
        used = dict.fromkeys(name for column in columns for name in draft.table[column].tolist())
        known = {"", *names_of(scenario[table])}
        if not (names := [name for name in used if name not in known]):
            continue
        if table == "periods":
            scenario = with_periods(scenario, names)
            continue
        kind = draft.mapping.kind_of_new_sites or "consumer"  # until its routes say otherwise
        kinds = {"kind": [kind] * len(names)} if table == "sites" else {}
        scenario = add_rows(
            scenario, table, Table.of(table, {SCHEMA[table].key[0]: names, **kinds})
        )
    return scenario
