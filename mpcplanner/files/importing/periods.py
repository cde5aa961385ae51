"""A file's periods beside the scenario's: matched as dates, or created in order of time."""

import re

import numpy as np

from mpcplanner.files.importing.draft import Draft
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.period_dates import matching_period, period_date
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD
from mpcplanner.scenario.table import Table

_EXCEL_DATE = re.compile(r"([0-9]{4}-[0-9]{2})(-[0-9]{2})([ T]00:00:00)?")


def may_have_periods(scenario: Scenario) -> bool:
    """False where the first periods would make the figures that it has hold for each one."""
    return bool(len(scenario["periods"])) or not any(len(scenario[name]) for name in BY_PERIOD)


def match_periods(draft: Draft) -> None:
    mapping = draft.mapping
    if not mapping.gives("period"):
        return
    known = draft.scenario["periods"]["period"].tolist()
    texts = [text for text in dict.fromkeys(draft.table["period"].tolist()) if text]
    names, new = {"": ""}, list[str]()
    for text, plain in zip(texts, _without_time_of_day(texts), strict=True):
        names[text] = matching_period(text, known) or matching_period(plain, known) or plain
        if names[text] not in known:
            new.append(plain)
    draft.set_column("period", np.array([names[text] for text in draft.table["period"]], object))
    is_asked = "period" in mapping.doubts and not may_have_periods(draft.scenario)
    if mapping.table == "periods" or is_asked:
        return
    new = [name for name in new if mapping.names.get("periods", {}).get(name) not in known]
    offers = {"Add them up instead": mapping.summed()} if len(texts) > 1 else {}
    if new and known:
        text = f"New to the scenario's periods, and added: {listed(new, quoted=True)}."
        draft.tell("warning", text, offers)
    elif new:
        ordered = in_order_of_time([], new)
        text = f"The plan gets {counted(len(new), 'period')}: {listed(ordered, quoted=True)}."
        draft.tell("note", text, offers)


def _without_time_of_day(texts: list[str]) -> list[str]:
    """Excel's dates as names: 2027-01 where there is one for each month, or else 2027-01-04."""
    dates = [_EXCEL_DATE.fullmatch(text) for text in texts]
    months = [date[1] for date in dates if date]
    is_monthly = len(set(months)) == len(months) > 1 or all(d[2] == "-01" for d in dates if d)
    return [
        text if not date else date[1] if is_monthly else date[1] + date[2]
        for text, date in zip(texts, dates, strict=True)
    ]


def with_periods(scenario: Scenario, new: list[str]) -> Scenario:
    periods = scenario["periods"]
    known = periods["period"].tolist()
    place = {name: row for row, name in enumerate([*known, *new])}
    joined = periods.joined(Table.of("periods", {"period": new}))
    return scenario.with_tables(joined.take([place[n] for n in in_order_of_time(known, new)]))


def in_order_of_time(known: list[str], new: list[str]) -> list[str]:
    """The known ones keep their order. Names that are no dates keep the file's, after them."""
    names = [*known, *new]
    dates = [date for name in names if (date := period_date(name))]
    # In 05/01/2027, either number may be the month.
    is_clear = all(d[2] in (None, 1) for d in dates) or all(map(_EXCEL_DATE.fullmatch, names))
    if len(dates) < len(names) or not is_clear:
        return names
    if all(year for year, _, _ in dates):
        keys = [(year or 0, month, day or 1) for year, month, day in dates]
    elif not any(year for year, _, _ in dates):
        # A crop year may run from October to September.
        keys = [(0, (month - dates[0][1]) % 12, 1) for _, month, _ in dates]
        if not known and keys != sorted(keys):
            keys = [(0, month, 1) for _, month, _ in dates]
    else:
        return names
    ordered = [name for _, name in sorted(zip(keys, names, strict=True))]
    return ordered if [name for name in ordered if name in known] == known else names
