"""Results as a manager reads them: headings with units, and one number of decimals down a column.

The window, the workbook and the report all show a `Presented` table.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats
from mpcplanner.planning.distances import KILOMETRES, DistanceScale
from mpcplanner.planning.explain.words import Unit, unit_of
from mpcplanner.planning.results import ResultColumn, common_column
from mpcplanner.readable import fixed, signed
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import text_setting

_COUNTED = ("component", "product", "blend")  # the first that a table has gives a row its unit
_NO_QUANTITIES = ("limits", "specs", "recipes", "settings")  # what their bounds bound has no unit
_MOST_DECIMALS = 6


@dataclass(frozen=True)
class Heading:
    text: str
    help: str = ""
    decimals: int | None = None  # None for a column of text
    is_share: bool = False
    is_change: bool = False  # shown with its sign
    blank: str = ""  # stands for NaN

    def shown(self, value: float | str) -> str:
        if isinstance(value, str):
            return value
        if math.isnan(value):
            return self.blank
        return signed(value, self._digits) if self.is_change else self._digits(value)

    def named(self, text: str) -> "Heading":
        return replace(self, text=text)

    def as_change(self) -> "Heading":
        return replace(self, is_change=True)

    def _digits(self, value: float) -> str:
        if self.is_share:
            return fixed(100 * value, self.decimals or 0) + "%"
        return fixed(value, self.decimals or 0)


@dataclass(frozen=True, eq=False)
class Presented:
    frame: pd.DataFrame
    headings: Mapping[str, Heading]  # for each of its columns

    def only(self, *columns: str) -> "Presented":
        """Those of these columns that it has."""
        kept = [column for column in columns if column in self.frame]
        return Presented(self.frame[kept], {column: self.headings[column] for column in kept})


def presented(
    scenario: Scenario,
    frame: pd.DataFrame,
    about: Callable[[str], ResultColumn] = common_column,
    scale: DistanceScale = KILOMETRES,
) -> Presented:
    """Distances are put in the scale's unit. Rows that count in several units get a Unit column."""
    units = units_of_rows(scenario, frame)
    columns = {name: about(name) for name in frame}
    unit: Unit | None = unit_of(scenario)
    written = ""
    if len(distinct := set(units)) == 1 and (written := distinct.pop()):
        products = scenario["products"]
        unit = unit_of(scenario, products["product"][products["unit"] == written][0])
    elif any(units):
        unit = None
        if counted := [n for n, about in enumerate(columns.values()) if about.kind == "quantity"]:
            frame = frame.copy()
            frame.insert(counted[0], "unit", units)
    elif "table" in frame and len(frame):
        unit = None
    elif not len(frame) and len(distinct := set(scenario["products"]["unit"])) == 1:
        written = distinct.pop()
    measures = _measures(scenario, written, unit or Unit(), scale)
    headings = {}
    for name in list(frame):
        column = columns.get(name, ResultColumn())
        if column.kind in ("distance", "haul"):
            frame = frame.assign(**{name: frame[name] / scale.km})
        headings[name] = _heading(name, column, frame[name], measures.get(column.kind, ""))
    return Presented(frame, headings)


def with_columns(own: Mapping[str, ResultColumn]) -> Callable[[str], ResultColumn]:
    """For a table that is not among the results."""
    return lambda name: own.get(name) or common_column(name)


def units_of_rows(scenario: Scenario, frame: pd.DataFrame) -> pd.Series:
    """Each row's product's; for a row with none, the one that all products have, if they agree."""
    products = scenario["products"]
    units = dict(zip(products["product"], products["unit"], strict=True))
    shared = set(units.values())
    units[""] = common = shared.pop() if len(shared) == 1 else ""
    counted = next((name for name in _COUNTED if name in frame), None)
    if counted is None:
        return pd.Series(common, frame.index, dtype=object)
    unit = frame[counted].astype(object).map(units).fillna(common)
    if "table" not in frame:
        return unit
    return unit.where(~frame["table"].astype(str).str.lower().isin(_NO_QUANTITIES), "")


def decimals_for(kind: str, values: Floats) -> int:
    """Enough for the column's middling figures."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if kind == "share":
        # Neither a sliver nor all but a sliver may be rounded to nothing or to the whole.
        rest = abs(1 - sizes)
        nearest = min(rest[rest > 1e-9].min(initial=1.0), sizes.max() if len(sizes) else 1.0)
        return min(4, max(1, math.ceil(-math.log10(nearest) - 2.3)))
    if not len(sizes):
        return 0
    middle, is_money = float(np.median(sizes)), kind in ("money", "rate")
    if middle >= {"rate": 1e5, "distance": 20}.get(kind, 1e3):
        return 0
    if not is_money and (abs(sizes - sizes.round()) < 1e-9 * sizes).all():
        return 0
    if middle < 0.1:
        return min(_MOST_DECIMALS, 2 - math.floor(math.log10(middle)))
    return 1 if kind == "distance" or (middle >= 100 and not is_money) else 2


def _measures(scenario: Scenario, written: str, unit: Unit, scale: DistanceScale) -> dict[str, str]:
    """What goes in brackets after a heading, for each kind of column."""
    currency = text_setting(scenario, "currency")
    return {
        "quantity": written,
        "money": currency,
        "rate": f"{currency}/{written or unit.one}" if currency else f"per {written or unit.one}",
        "distance": scale.unit,
        "haul": f"{unit.one}-{scale.unit}",
    }


def _heading(name: str, column: ResultColumn, values: pd.Series, measure: str) -> Heading:
    label = column.label or name.replace("_", " ").capitalize()
    if values.dtype.kind not in "fiu":
        return Heading(label, column.help)
    return Heading(
        f"{label} ({measure})" if measure else label,
        column.help,
        decimals_for(column.kind, values.to_numpy(dtype=float, na_value=np.nan)),
        is_share=column.kind == "share",
        is_change=column.is_change,
        blank=column.blank,
    )
