"""What the import asks or points out about a mapping, each with the buttons that settle it."""

import numpy as np

from mpcplanner.files.importing.block import holds_numbers
from mpcplanner.files.importing.draft import Draft
from mpcplanner.files.importing.evidence import Evidence
from mpcplanner.files.importing.guessing import Guesser, rivals
from mpcplanner.files.importing.mapping import (
    HEADING,
    UPPER_HEADING,
    VALUE,
    Doubt,
    Mapping,
    Source,
    title_of,
)
from mpcplanner.files.importing.measures import (
    Measure,
    days_in_unit,
    is_yearly,
    km_in_unit,
    measure_of,
    multiple_in,
    suits,
)
from mpcplanner.files.importing.periods import may_have_periods
from mpcplanner.files.importing.vocabulary import is_year, margin_named
from mpcplanner.readable import listed, quantity
from mpcplanner.scenario.labels import is_code, is_total
from mpcplanner.scenario.schema import Type
from mpcplanner.scenario.typed_cells import KM_PER_MILE

Question = tuple[str, dict[str, Mapping]]
_MAIN_FIGURES = ("quantity", "cost", "capacity", "distance")
_DAYS_IN = {"A day": 1.0, "A week": 7.0, "A month": 365 / 12}
_NOT_IMPORTED = {
    Measure.CHARGE: "“{}” is not imported: it is a charge, and neither a quantity nor a unit cost.",
    Measure.PER_DISTANCE: "“{}” is not imported: rates per km belong to modes and routes.",
    Measure.FIXED_COST: "“{}” is not imported: this table has no fixed cost.",
    Measure.TIME: "“{}” is not imported: a lead time is counted in whole periods.",
    Measure.DURATION: "“{}” is not imported: a lead time is counted in whole periods.",
    Measure.SELLING_PRICE: "“{}” is not imported: selling prices belong to products and demand.",
}


def ask_about_doubts(draft: Draft) -> None:
    for name, doubt in draft.mapping.doubts.items():
        if doubt is Doubt.FIRST_PERIODS and may_have_periods(draft.scenario):
            continue
        text, offers = _QUESTIONS[doubt](draft, name)
        draft.tell("error", text, offers)


def _rival(draft: Draft, name: str) -> Question:
    mapping = draft.mapping
    others = rivals(Evidence(draft.records, draft.scenario), mapping, name)
    guesser, offers = Guesser(draft.records.block, draft.scenario), {}
    for heading in [mapping.sources[name].column, *others][:3]:
        chosen = mapping.with_source(name, Source(heading))
        offers[f"“{heading}”"] = guesser.with_units_checked(chosen, name)
    return f"More than one column could be the {_label(draft, name)}. Which is it?", offers


def _miles(draft: Draft, name: str) -> Question:
    factor = KM_PER_MILE if name == "distance" else 1 / KM_PER_MILE
    offers = {
        "km": draft.mapping.amended(name),
        "Miles": draft.mapping.amended(name, factor=factor),
    }
    return "The file does not say whether its distances are in km or in miles.", offers


def _per_km(draft: Draft, name: str) -> Question:
    mapping = draft.mapping
    offers = {
        "For the whole route": mapping.amended(name),
        "Per km or mile": _by_distance(mapping, mapping.sources[name].column),
    }
    return f"Is “{mapping.sources[name].column}” the freight for the route, or per km?", offers


def _by_distance(mapping: Mapping, heading: str) -> Mapping:
    """A rate that names no unit is for the unit that the distances are in."""
    km = km_in_unit(heading) or mapping.sources["distance"].factor
    return mapping.with_source("cost", Source(heading, factor=1 / km, per_km=True))


def _price(draft: Draft, name: str) -> Question:
    mapping, title = draft.mapping, title_of(draft.mapping.sources[name].column)
    offers = {"Yes": mapping.amended(name), "No, leave it out": mapping.with_source(name, None)}
    return f"A price may be paid or earned. Is “{title}” the {_label(draft, name)}?", offers


def _periods(draft: Draft, name: str) -> Question:
    mapping, heading = draft.mapping, draft.mapping.sources[name].column
    days = days_in_unit(heading)
    offers = {
        label: mapping.amended(name, factor=(days or 1) / length)
        for label, length in _DAYS_IN.items()
    }
    offers["Leave it out"] = mapping.with_source(name, None)
    if days:
        return f"“{heading}” must be counted in periods. How long is a period?", offers
    text = f"Is “{title_of(heading)}” counted in periods? If it is in days, how long is a period?"
    return text, {"It is in periods": mapping.amended(name), **offers}


def _figure(draft: Draft, name: str) -> Question:
    mapping, columns = draft.mapping, draft.schema.by_name
    others = {"demand": ("selling_price",), "specs": ("maximum",), "storage": ("opening", "cost")}
    names = dict.fromkeys([name, *others.get(mapping.table, _MAIN_FIGURES)])
    guesser, offers = Guesser(draft.records.block, draft.scenario), {}
    for other in filter(columns.__contains__, names):
        chosen = mapping.with_source(name, None).with_source(other, Source(VALUE))
        offers[columns[other].label] = guesser.with_units_checked(chosen, other)
    return "Nothing says what the figures are. Which are they?", offers


def _direction(draft: Draft, name: str) -> Question:
    mapping, other = draft.mapping, name.replace("origin", "destination")
    starts, ends = draft.table[name], draft.table[other]
    row = int(np.argmax(starts != ends)) if len(starts) else None
    start, end = ("A", "B") if row is None else (starts[row], ends[row])
    offers = {
        f"{start} → {end}": mapping.amended(name),
        f"{end} → {start}": mapping.swapped(name, other),
    }
    where = "" if row is None else draft.where(row)
    return f"Nothing shows which way the goods go. Which is it in {where}?", offers


def _across(draft: Draft, name: str) -> Question:
    guesser = Guesser(draft.records.block, draft.scenario)
    tables = {"Sites": "routes", "Products needed": "demand", "Products made": "production"}
    offers = {label: guesser.mapping(table, matrix=True) for label, table in tables.items()}
    return f"What are {listed(draft.texts(HEADING), 2, quoted=True)}, across the top?", offers


def _first_periods(draft: Draft, name: str) -> Question:
    offers = {"Plan by period": draft.mapping.amended(name), "Add them up": draft.mapping.summed()}
    text = "The scenario has no periods yet. With them, each figure that it has holds in every one."
    return text, offers


_QUESTIONS = {
    Doubt.RIVAL: _rival,
    Doubt.MILES: _miles,
    Doubt.PER_KM: _per_km,
    Doubt.PERIODS: _periods,
    Doubt.PRICE: _price,
    Doubt.FIGURE: _figure,
    Doubt.DIRECTION: _direction,
    Doubt.ACROSS: _across,
    Doubt.FIRST_PERIODS: _first_periods,
}


def _label(draft: Draft, name: str) -> str:
    return draft.schema.by_name[name].label.lower()


def tell_matrix_direction(draft: Draft) -> None:
    mapping, sources = draft.mapping, draft.mapping.sources
    across = [name for name, source in sources.items() if source.column == HEADING]
    down = [key for key in draft.key if sources.get(key, Source()).column not in ("", HEADING)]
    is_asked = {Doubt.DIRECTION, Doubt.ACROSS} & set(mapping.doubts.values())
    if len(across) == len(down) == 1 and not is_asked and "period" not in across + down:
        side, top = (draft.schema.by_name[name].label for name in (down[0], across[0]))
        text = f"“{side}” is read down the side, and “{top}” across the top."
        draft.tell("note", text, {"Turn it round": mapping.swapped(down[0], across[0])})


def tell_about_units(draft: Draft) -> None:
    mapping, periods = draft.mapping, len(draft.scenario["periods"])
    for name, source in mapping.sources.items():
        column, times = draft.schema.by_name[name], multiple_in(source.column)
        if source.factor in (KM_PER_MILE, 1 / KM_PER_MILE) and not source.per_km:
            text = f"The {_label(draft, name)} is converted from miles to km."
            draft.tell("note", text, {"It is in km": mapping.amended(name, factor=1.0)})
        elif (
            column.type is Type.NUMBER
            and periods > 1
            and is_yearly(source.column)
            and source.factor == 1
        ):
            text = f"“{source.column}” is for a year, but the plan takes it for each period."
            draft.tell("warning", text, {"Divide by 12": mapping.amended(name, factor=1 / 12)})
        elif column.type is Type.NUMBER and times > 1 and source.factor == 1:
            text = f"“{source.column}” is taken as it stands, but counts in {quantity(times)}s."
            offer = {f"Multiply by {quantity(times)}": mapping.amended(name, factor=float(times))}
            draft.tell("warning", text, offer)
    if mapping.gives("fixed_cost") and "optional" not in mapping.sources:
        optional = {"Let the plan decide": mapping.with_source("optional", Source(constant="yes"))}
        draft.tell(
            "note",
            "A fixed cost is paid in every period, unless the plan may shut what has it.",
            optional,
        )
    values = draft.table["value"] if mapping.table == "qualities" else np.array([])
    if (
        len(values)
        and 0 < np.nan_to_num(values).max() <= 1
        and mapping.sources["value"].factor == 1
    ):
        text = "All values are at most 1. A specification such as 20-05-20 counts in percent."
        draft.tell("warning", text, {"Multiply by 100": mapping.amended("value", factor=100.0)})


def tell_unused_columns(draft: Draft) -> None:
    """Figures that stay behind while the cost or the capacity is empty may well be that column."""
    mapping, columns = draft.mapping, draft.schema.by_name
    empty = [name for name in _MAIN_FIGURES[:3] if name in columns and not mapping.gives(name)]
    unused = [h for h in draft.other_headings if h not in (UPPER_HEADING, *draft.used_elsewhere)]
    quiet = []
    for heading in unused:
        texts, measure, title = draft.texts(heading), measure_of(heading), title_of(heading)
        is_sum = is_total(heading) and measure in (Measure.UNSTATED, Measure.QUANTITY)
        is_label = is_code(heading) or is_sum or all(map(is_year, texts[:20]))
        is_margin = mapping.matrix_labels is not None and margin_named(heading)
        fitting = [name for name in empty if suits(heading, columns[name])]
        if is_label or is_margin or not holds_numbers(texts):
            quiet.append(heading)
        elif measure is Measure.PER_DISTANCE and "distance" in columns:
            text = f"“{heading}” is a rate per distance, and so not the freight of a route."
            offer = (
                {"Multiply it by the distance": _by_distance(mapping, heading)}
                if mapping.gives("distance")
                else {}
            )
            draft.tell("warning" if "cost" in empty else "note", text, offer)
        elif measure in _NOT_IMPORTED:
            draft.tell("warning", _NOT_IMPORTED[measure].format(heading))
        elif fitting:
            offers = {
                f"It is the {_label(draft, name)}": mapping.with_source(name, Source(heading))
                for name in fitting
            }
            names = listed(_label(draft, name) for name in fitting)
            draft.tell(
                "warning",
                f"The figures in “{title}” are not imported, and nothing gives the {names}.",
                offers,
            )
        elif not any(columns[name].type is Type.NUMBER for name in mapping.sources):
            draft.tell("warning", f"The figures in “{title}” are not imported.")
        else:
            quiet.append(heading)
    if quiet and not mapping.keep_other_columns:
        draft.tell("note", f"Columns not imported: {listed(map(title_of, quiet), quoted=True)}.")


def tell_hidden_columns(draft: Draft) -> None:
    block, used = draft.records.block, draft.mapping.used_columns
    places = {p for heading in used for p in np.unique(draft.records.places(heading)[1]).tolist()}
    hidden = places & block.grid.hidden_columns
    if names := listed((h for h, place in block.places.items() if place in hidden), quoted=True):
        draft.tell("warning", f"Imported, though the sheet hides these columns: {names}.")
