"""Rows with the same key: added up on request, or told apart by another column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Ints, tidy
from mpcplanner.files.importing.draft import Draft, matching_rows
from mpcplanner.files.importing.mapping import VALUE, Mapping, Source, title_of
from mpcplanner.files.importing.vocabulary import is_period, likeness, year_heading
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.names import groups

_MOST_COLUMNS_TRIED = 30


def resolve_duplicates(draft: Draft) -> None:
    table = draft.table
    # A faulty row stands alone, so that it is still there to be seen.
    alone = np.where(draft.fault == "", -1, np.arange(len(table)))
    group = groups(*(table[name] for name in draft.key), alone)[0]
    first = np.unique(group, return_index=True)[1]
    if len(first) == len(table):
        return
    if not draft.mapping.add_up:
        _ask(draft, group, first)
    elif _disagreements(draft, group, first):
        _refuse_disagreements(draft, group, first)
    else:
        _add_up(draft, group, first)


def _summed(draft: Draft) -> list[str]:
    """Amounts add up. Costs, shares and coordinates do not."""
    amounts = (column.name for column in draft.schema.columns if column.unit == "units")
    return [name for name in amounts if name in draft.mapping.sources]


def _differs(values: np.ndarray, group: Ints, first: Ints) -> Flags:
    """For each row, whether its group has more than one value."""
    codes = groups(values)[0]
    return np.asarray(np.bincount(group, codes != codes[first][group]) > 0)[group]


def _disagreements(draft: Draft, group: Ints, first: Ints) -> dict[str, Flags]:
    names = [name for name in draft.mapping.sources if name not in _summed(draft)]
    differing = {name: _differs(draft.table[name], group, first) for name in names}
    return {name: rows for name, rows in differing.items() if rows.any()}


def _ask(draft: Draft, group: Ints, first: Ints) -> None:
    repeated = np.bincount(group)[group] > 1
    shown = [name for name in draft.key if name != "period" or draft.mapping.gives(name)]
    labels = [name.replace("_", " ") for name in shown]
    key = "name" if len(labels) == 1 else listed(labels)
    row = int(np.argmax(repeated))
    example = ", ".join(draft.table[name][row] or "blank" for name in shown)
    offers = _ways_to_tell_apart(draft, group) | _by_period(draft)
    if not _disagreements(draft, group, first):
        label = "Add them up" if _summed(draft) else "Keep one of each"
        offers[label] = replace(draft.mapping, add_up=True)
    text = f"{counted(repeated.sum(), 'row')} share their {key} with others, as in “{example}”."
    draft.tell("error", text if offers else f"{text} {_remedy(draft)}", offers)
    draft.flag(repeated, "".join(draft.key[:1]), lambda _: f"Another row has the same {key}.")


def _refuse_disagreements(draft: Draft, group: Ints, first: Ints) -> None:
    name, rows = next(iter(_disagreements(draft, group, first).items()))
    words, alike = name.replace("_", " "), np.flatnonzero(group == group[np.argmax(rows)])
    places = listed(map(draft.where, alike.tolist()))
    text = f"Rows that would be added up differ in their {words}: {places}. {_remedy(draft)}"
    draft.tell("error", text, _ways_to_tell_apart(draft, group))
    draft.flag(rows, name, lambda _: f"A row like it has another {words}.")


def _remedy(draft: Draft) -> str:
    if draft.schema.name == "routes":
        return "Filter the rows to keep one of each, or give parallel routes a mode or a name."
    return "Filter the rows to keep one of each."


def _ways_to_tell_apart(draft: Draft, group: Ints) -> dict[str, Mapping]:
    """Bom Jesus is a town in five states: its state, joined to its name, makes five sites."""
    source = draft.mapping.sources.get("site")
    if not source or not source.column or source.suffix:
        return {}
    fits = {}
    for heading in draft.records.headings[:_MOST_COLUMNS_TRIED]:
        parts, is_region = groups(group, draft.texts(heading))[0], likeness(heading, "region")
        enough = parts.max() > group.max() if is_region else parts.max() == len(group) - 1
        is_code = draft.schema.name == "sites" and heading in draft.other_headings
        if enough and heading not in (source.column, VALUE) and (is_region or is_code):
            fits[heading] = is_region, -len(set(draft.texts(heading)))
    if not fits:
        return {}
    best = max(fits, key=fits.__getitem__)
    apart = draft.mapping.with_source("site", replace(source, suffix=best))
    return {f"Join “{title_of(best)}” to the name": apart}


def _by_period(draft: Draft) -> dict[str, Mapping]:
    if "period" not in draft.schema.by_name or "period" in draft.mapping.sources:
        return {}
    columns = {h: set(draft.texts(h)) for h in draft.other_headings[:_MOST_COLUMNS_TRIED]}
    dated = [
        h
        for h, texts in columns.items()
        if len(texts) > 1 and (likeness(h, "period") or all(map(is_period, texts)))
    ]
    if not dated:
        return {}
    finest = max(dated, key=lambda heading: likeness(heading, "period"))
    source = Source(finest, suffix=year_heading(columns, columns[finest]))
    return {"Keep them as periods": draft.mapping.with_source("period", source)}


def refuse_overwriting(draft: Draft, before: Sequence[Draft]) -> None:
    """Two tables of a file with the same rows are often two years, or costs and a solution."""
    for other in before if not draft.mapping.overwrites else ():
        place = other.records.block.place
        if other.schema is not draft.schema:
            continue
        if draft.mapping.replaces:
            text = f"Replacing would remove the rows that {place} gives. Merge this table."
            draft.tell("error", text, {"Merge": replace(draft.mapping, replaces=False)})
            return
        match = matching_rows(other.table, draft.table, draft.key)
        old, new = other.table.take(match[match >= 0]), draft.table.take(match >= 0)
        differs = np.zeros(len(new), dtype=bool)
        for name in draft.mapping.sources.keys() & other.mapping.sources.keys():
            differs |= (old[name] != new[name]) & ~old.is_blank(name) & ~new.is_blank(name)
        if differs.any():
            rows = counted(int(differs.sum()), "row")
            text = f"{place} has other figures for {rows} of this table. Untick one of the two."
            draft.tell("error", text, {"This one counts": replace(draft.mapping, overwrites=True)})
            return


def _add_up(draft: Draft, group: Ints, first: Ints) -> None:
    table, count = draft.table, len(draft.table)
    over = [h for h in draft.other_headings if _differs(draft.texts(h), group, first).any()]
    apart = _ways_to_tell_apart(draft, group)
    for name in _summed(draft):
        if draft.mapping.sources[name].column:  # a constant is meant for each finished row
            # A blank minimum is 0, while a blank capacity is unlimited, and so is any sum with it.
            values = np.nan_to_num(table[name]) if name == "minimum" else table[name]
            sums = tidy(np.bincount(group, values).astype(float))
            draft.set_column(name, sums[group], table.unread.get(name))
    for name in table.own_columns:
        draft.set_column(name, np.where(_differs(table[name], group, first), "", table[name]))
    draft.keep(first)
    text = f"{counted(count, 'row')} are added up into {len(first):,}."
    text += f" They differed in {listed(over, quoted=True)}." if over else ""
    if apart and any(likeness(heading, "region") for heading in over):
        draft.tell("warning", f"{text} Places of one name in different regions are merged.", apart)
    else:
        draft.tell("note", text)
