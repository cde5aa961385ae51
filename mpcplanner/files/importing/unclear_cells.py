"""Cells that only the user can explain: a lone dash, and an amount merged over several rows."""

import numpy as np

from mpcplanner.arrays import tidy
from mpcplanner.files.importing.draft import Draft
from mpcplanner.files.importing.mapping import VALUE, title_of
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.schema import Type
from mpcplanner.scenario.typed_cells import DASHES, blank_is_unlimited


def settle_dashes(draft: Draft) -> None:
    """As a capacity, a dash may mean none or no limit. As freight, free or no route."""
    mapping = draft.mapping
    for name, source in mapping.sources.items():
        if (unread := draft.table.unread.get(name)) is None or not source.column:
            continue
        if not (dashes := np.isin(unread, DASHES)).any():
            continue
        column = draft.schema.by_name[name]
        drops_row = source.column == VALUE or column.required
        blank = "No limit" if blank_is_unlimited(column) else "Blank"
        offers = {"0": mapping.amended(name, dash="zero")}
        offers["Leave those out" if drops_row else blank] = mapping.amended(name, dash="blank")
        cells, place = counted(int(dashes.sum()), "cell"), draft.where(int(np.argmax(dashes)))
        title = title_of(source.column)
        if source.dash == "ask":
            text = f"“{title}” has a dash in {cells}, as in {place}. What does it mean?"
            draft.tell("error", text, offers)
            continue
        undo = {"Change": mapping.amended(name, dash="ask")}
        meaning = "is read as 0" if source.dash == "zero" else "counts as an empty cell"
        draft.tell("note", f"A dash in “{title}” {meaning}.", undo)
        value = 0.0 if source.dash == "zero" else np.nan
        if source.dash == "blank" and blank_is_unlimited(column):
            value = float(column.default or 0)
        values = np.where(dashes, value, draft.table[name])
        draft.set_column(name, values, np.where(dashes, "", unread))
        if source.dash == "blank" and drops_row:
            draft.leave_out(dashes)


def settle_merged(draft: Draft) -> None:
    """A cost merged over two rows holds for both. An amount may be the sum of both."""
    for name, source in draft.mapping.sources.items():
        if source.column and draft.schema.by_name[name].type is Type.NUMBER:
            _settle_merged(draft, name)


def _settle_merged(draft: Draft, name: str) -> None:
    grid, mapping, source = draft.records.block.grid, draft.mapping, draft.mapping.sources[name]
    rows, columns = (part[draft.record] for part in draft.records.places(source.column))
    values, used = draft.table[name], set(np.unique(columns).tolist()) if grid.merged else set()
    sharers, tall, wide = np.ones(len(values)), [], []
    for area in (area for area in grid.merged if area.left in used):
        inside = (columns == area.left) & (rows >= area.top) & (rows <= area.bottom)
        inside &= np.isfinite(values) & (values != 0)
        if inside.sum() > 1 and draft.schema.by_name[name].unit == "units":
            sharers[inside] = inside.sum()
            tall.append((area, values[inside][0]))
        if inside.any() and area.right > area.left and source.column == VALUE:
            wide.append(area)
    if wide:
        draft.tell("warning", f"Cells {wide[0]} are merged. Only the first column gets the figure.")
    if not tall:
        return
    area, amount = tall[0]
    share = {"Share it out": mapping.amended(name, merged="share")}
    each = {"It is for each row": mapping.amended(name, merged="each")}
    if source.merged == "ask":
        text = f"Cells {area} are merged. Is their {quantity(amount)} for those rows together?"
        draft.tell("error", text, share | each)
    elif source.merged == "each":
        draft.tell("note", f"Merged cells such as {area} count in full for each row.", share)
    else:
        draft.tell("note", f"Merged cells such as {area} are shared evenly by their rows.", each)
        draft.set_column(name, tidy(values / sharers), draft.table.unread.get(name))
