"""The rows that are left out: filtered out, totals, a matrix's diagonal, and faulty ones."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.files.importing.draft import Draft
from mpcplanner.files.importing.mapping import VALUE, Filter, title_of
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.labels import is_total
from mpcplanner.scenario.numbers import COMMA, POINT, NumberColumn, shown_mark
from mpcplanner.scenario.schema import Type

_SHORTEST_TOTALLED_LIST = 5  # in fewer rows a sum may well be chance
_LEAST_COVER = 0.8  # subtotals and their rows must make up this much of the list


def apply_filters(draft: Draft) -> None:
    wanted = np.ones(len(draft.table), dtype=bool)
    for heading, rule in draft.mapping.filters.items():
        if heading not in draft.records.headings:
            continue
        texts, values = draft.texts(heading), set(rule.values)
        wanted &= np.array([(text in values) == rule.only for text in texts], dtype=bool)
        if rule.low is not None or rule.high is not None:
            wanted &= _within(draft, heading, rule)
        if rule.only and (absent := values - set(texts)):
            names = listed(sorted(absent), quoted=True)
            draft.tell(
                "warning", f"The filter keeps {names}, but “{title_of(heading)}” has no such row."
            )
    draft.leave_out(~wanted)


def _within(draft: Draft, heading: str, rule: Filter) -> Flags:
    """Where the decimal mark is in doubt, a row is kept if either reading would keep it."""
    column = NumberColumn(draft.records.cells(heading)[draft.record])
    mark = shown_mark([column]) or draft.mapping.decimal
    low = -np.inf if rule.low is None else rule.low
    high = np.inf if rule.high is None else rule.high
    readings = np.array([column.values(each) for each in ([mark] if mark else [POINT, COMMA])])
    inside = ((readings >= low) & (readings <= high)).any(axis=0)
    # Text that is no number passes the range, so that a later step can report it.
    return np.asarray(inside | (np.isnan(readings[0]) & (draft.texts(heading) != "")))


def drop_hidden_rows(draft: Draft) -> None:
    rows, mapping = draft.records.grid_rows[draft.record], draft.mapping
    hidden = np.isin(rows, list(draft.records.block.grid.hidden_rows))
    if not hidden.any():
        return
    numbers = listed(str(row + 1) for row in rows[hidden].tolist())
    other = replace(mapping, skip_hidden=not mapping.skip_hidden)
    if mapping.skip_hidden:
        text = f"Left out, as the sheet hides these rows: {numbers}."
        draft.tell("note", text, {"Import them": other})
        draft.leave_out(hidden)
    else:
        text = f"Imported, though the sheet hides these rows: {numbers}."
        draft.tell("warning", text, {"Leave hidden rows out": other})


def drop_totals(draft: Draft) -> None:
    """A total that passed for a site would double the demand."""
    table, mapping, totals = draft.table, draft.mapping, np.zeros(len(draft.table), dtype=bool)
    labels = np.full(len(table), "", dtype=object)
    sites = set(draft.scenario["sites"]["site"])  # Total Energies may be a customer
    for heading in draft.records.headings:
        texts = draft.texts(heading)
        if words := [text for text in set(texts) - sites if is_total(text)]:
            totals |= (found := np.isin(texts, words))
            labels[found] = texts[found]
    amounts = [
        table[c.name] for c in draft.schema.columns if c.unit == "units" and mapping.gives(c.name)
    ]
    is_sure = any(_add_up_the_rest(values, totals) for values in amounts)
    for values in amounts:
        if not totals.any() and draft.key:
            totals, labels = _sums_of_others(values), table[draft.key[0]]
    if not totals.any():
        return
    some = listed(labels[totals], quoted=True)
    skip = {"Leave totals out": replace(mapping, totals="skip")}
    keep = {"Keep them": replace(mapping, totals="keep")}
    if mapping.totals == "keep":
        draft.tell("note", f"Kept, though they look like totals: {some}.", skip)
    elif mapping.totals == "skip" or is_sure:
        draft.tell("note", f"Left out as totals: {some}.", keep)
        draft.leave_out(totals)
    else:
        draft.tell("error", f"These seem to be totals of other rows: {some}.", skip | keep)


def _add_up_the_rest(values: Floats, totals: Flags) -> bool:
    """Once, or twice where there are subtotals and a grand total."""
    ours, rest = np.nansum(values[totals]), np.nansum(values[~totals])
    return bool(0 < rest < np.inf and np.isclose(ours, (rest, 2 * rest), rtol=1e-9).any())


def _sums_of_others(values: Floats) -> Flags:
    """Subtotals above or below their rows, where they span most of the list, and a grand total."""
    values = np.where(np.isfinite(values) & (values > 0), values, 0.0)
    if np.count_nonzero(values) < _SHORTEST_TOTALLED_LIST or values.max() > 1e15:
        return np.zeros(len(values), dtype=bool)
    subtotals = max(_subtotals(values), _subtotals(values[::-1])[::-1], key=np.sum)
    rest = values[~subtotals].sum()
    return subtotals | np.isclose(2 * values, rest, rtol=1e-9, atol=0)


def _subtotals(values: Floats) -> Flags:
    """The rows that equal the sum of a run of rows right below them."""
    sums = np.cumsum(values)
    slack = 1e-9 * values
    ends = np.searchsorted(sums, sums + values - slack).clip(max=len(values) - 1)
    length = ends - np.arange(len(values))
    fits = (abs(sums[ends] - sums - values) <= slack) & (length >= 2)
    found, free, spanned = np.zeros(len(values), dtype=bool), 0, 0
    for row in np.flatnonzero(fits).tolist():
        if row >= free:
            found[row], free = True, ends[row] + 1
            spanned += length[row] + 1
    return found & (spanned >= _LEAST_COVER * len(values))


def drop_self_routes(draft: Draft) -> None:
    if draft.schema.name != "routes" and not draft.mapping.finds_routes:
        return
    table, mapping = draft.table, draft.mapping
    loops = (table["origin"] == table["destination"]) & (table["origin"] != "")
    if loops.any():
        priced = (abs(table["cost"][loops]) > 0).any()
        text = f"Left out: {counted(int(loops.sum()), 'route')} from a site to itself."
        why = " A site serves its own demand at no freight, though the file has a cost for it."
        draft.tell("warning" if priced else "note", text + why * bool(priced))
        draft.leave_out(loops)
    cost = mapping.sources.get("cost")
    if cost and cost.column == VALUE and (free := draft.table["cost"] == 0).any():
        text = f"A cost of 0 makes {counted(int(free.sum()), 'route')} free, not closed."
        rule = mapping.filters.get(VALUE, Filter())
        zeros = set(draft.texts(VALUE)[free])
        values = set(rule.values) - zeros if rule.only else set(rule.values) | zeros
        without = mapping.with_filter(VALUE, replace(rule, values=tuple(sorted(values))))
        draft.tell("warning", text, {"Leave them out": without})


def drop_faulty_rows(draft: Draft) -> None:
    faulty, mapping = draft.fault != "", draft.mapping
    if not faulty.any():
        return
    first = int(np.argmax(faulty))
    rows, place = counted(int(faulty.sum()), "row"), draft.where(first)
    example = f"{place[0].upper()}{place[1:]}: {draft.fault[first]}"
    if mapping.skip_faulty:
        back = {"Show them": replace(mapping, skip_faulty=False)}
        draft.tell("warning", f"Left out: {rows} with a problem. {example}", back)
        draft.leave_out(faulty)
        return
    offers = {"Leave them out": replace(mapping, skip_faulty=True)}
    name = draft.fault_column[first]
    if name and draft.schema.by_name[name].type is Type.TEXT and draft.table[name][first] == "":
        heading = mapping.sources[name].column
        if first and heading not in mapping.filled_down:
            filled = replace(mapping, filled_down=(*mapping.filled_down, heading))
            offers = {"Repeat the name above": filled, **offers}
    draft.tell("error", f"{rows} with a problem. {example}", offers)
