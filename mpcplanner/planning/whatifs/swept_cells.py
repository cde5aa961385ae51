"""The cells that a sweep turns, the scenario at each value, and what the sweep does not reach."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints
from mpcplanner.readable import spans
from mpcplanner.scenario.calendar import CALENDAR_COLUMNS
from mpcplanner.scenario.changes import CHANGEABLE, BadChange, snake_case
from mpcplanner.scenario.changes.picking import column_named, one_of, pick_rows
from mpcplanner.scenario.changes.rules import figures_in_force
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.edits import with_settings_row
from mpcplanner.scenario.names import general_rows, referred_rows
from mpcplanner.scenario.period_dates import periods_named
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.problems import Problem, refusal
from mpcplanner.scenario.recipes import share_ranges
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, Type
from mpcplanner.scenario.table import Table, as_text

SHARES = ("share", "minimum_share", "maximum_share")


@dataclass(frozen=True, eq=False)
class SweptCells:
    """Cells that are all set to the swept value or, with `scale`, multiplied by it.

    The calendar then acts on them as ever. With `periods`, it is the figures in force in those
    periods that are swept, as by further rows of the calendar.
    """

    scenario: Scenario
    table: str
    where: Where
    column: str
    scale: bool
    periods: tuple[int, ...] = ()
    all_freight: bool = False  # with the freight of routes, products' own on them

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        table: str,
        where: str,
        column: str,
        scale: bool,
        periods: Iterable[str] = (),
        all_freight: bool = False,
    ) -> "SweptCells":
        """Raises InputError."""
        chosen = tuple(periods_named(scenario, periods))
        try:
            table = one_of(snake_case(table), CHANGEABLE, "table")
            scenario = with_settings_row(scenario) if table == "settings" else scenario
            column = column_named(scenario[table], column, "column")
            cells = cls(scenario, table, parse_where(where), column, scale, chosen, all_freight)
            cells._check()
        except BadChange as bad:
            raise refusal("", bad.message, bad.remedy) from None
        return cells

    @cached_property
    def rows(self) -> Ints:
        return pick_rows(self.scenario, self.table, self.where)

    @property
    def is_share(self) -> bool:
        """Shares are swept as fractions, however they are written."""
        return self.column in SHARES

    @cached_property
    def figures(self) -> Floats:
        """Today's."""
        if self.periods:
            alone = (periods_of(self.scenario)[number].scenario for number in self.periods)
            return np.concatenate([replace(self, scenario=s, periods=()).figures for s in alone])
        own = self.scenario["route_products"]["cost"][self._own_freight]
        return np.concatenate([self._in_table, own]) if self.all_freight else self._in_table

    @property
    def today(self) -> float:
        """Its value now; NaN if its cells are unlimited or differ."""
        figures = self.figures
        return 1.0 if self.scale else float(figures[0] if (figures == figures[0]).all() else np.nan)

    def at(self, value: float) -> Scenario:
        if self.periods:
            return self._with_calendar_rows(value)
        values = self._turned(self._in_table, value)
        if self.is_share:
            return self.scenario.with_tables(self._with_shares(values))
        tables = [self.scenario[self.table].with_cells(self.rows, self.column, values)]
        if self.all_freight:
            own, rows = self.scenario["route_products"], self._own_freight
            tables.append(own.with_cells(rows, "cost", self._turned(own["cost"][rows], value)))
        return self.scenario.with_tables(*tables)

    def misses(self) -> list[Problem]:
        """A warning for each kind of figure that overrides the swept ones, and so stays put."""
        found = [*self._missed_freight(), *self._missed_demands(), *self._missed_periods()]
        return [Problem("", None, "", message, remedy, False) for message, remedy in found]

    def _check(self) -> None:
        table, column = self.table, self.column
        known = self.scenario[table].schema.by_name.get(column)
        if known is None or known.type is not Type.NUMBER:
            raise refusal(table, f"“{column}” holds text.", "Choose a column of figures.")
        if self.all_freight and (table, column) != ("routes", "cost"):
            message = "All freight can be swept only with the cost of routes."
            raise refusal(table, message, "Choose the routes table and its cost column.")
        if self.periods and (self.is_share or column not in CALENDAR_COLUMNS.get(table, ())):
            message = f"The {column} cannot be swept for chosen periods."
            raise refusal(table, message, "Sweep it for the whole plan.")
        if not len(self.figures):
            remedy = "Check the names against the table."
            if any(snake_case(field) == "period" for field, _ in self.where.terms):
                remedy = "To sweep the figure in force in a period, give it as --period."
            raise refusal(table, f"No row matches “{self.where}”.", remedy)
        if self.scale and not np.isfinite(self.figures).any():
            raise refusal(table, f"The {column} is blank, so it cannot be scaled.", "Give values.")
        if self.is_share:
            self._check_shares()

    @cached_property
    def _in_table(self) -> Floats:
        if not self.is_share:
            return figures_in_force(self.scenario, self.table, self.column)[self.rows]
        shares = share_ranges(self.scenario["recipes"])
        figures = shares.most if self.column == "maximum_share" else shares.least
        return np.where(shares.is_open == (self.column == "share"), np.nan, figures)[self.rows]

    def _turned(self, figures: Floats, value: float) -> Floats:
        if not self.scale:
            return np.full(len(figures), value)
        return np.multiply(figures, value, out=figures.copy(), where=np.isfinite(figures))

    def _with_calendar_rows(self, value: float) -> Scenario:
        tables = [self.table] + ["route_products"] * bool(
            self.all_freight and len(self._own_freight)
        )
        change = {"where": str(self.where), "column": self.column, "value": as_text(value)}
        change["operation"] = "scale" if self.scale else "set"
        names = self.scenario["periods"]["period"][list(self.periods)]
        rows = [change | {"period": name, "table": table} for name in names for table in tables]
        added = Table.of_rows("calendar", rows)
        return self.scenario.with_tables(self.scenario["calendar"].joined(added))

    def _with_shares(self, values: Floats) -> Table:
        table = self.scenario["recipes"]
        shares, blend = share_ranges(table), pd.factorize(table["blend"])[0]
        cells = {name: table[name] * shares.unit for name in SHARES}
        # In a fixed recipe the other components make up the rest, in proportion to each other.
        was, now = (
            np.bincount(blend[self.rows], x, blend.max() + 1)[blend]
            for x in (self._in_table, values)
        )
        fixed = ~shares.blend_is_open
        cells["share"][fixed] *= (1 - now[fixed]) / (1 - was[fixed])
        cells[self.column][self.rows] = values
        # The calendar may speak of percent, so that stays unless no figure would be left above 1.
        is_large = np.fmax.reduce(list(cells.values())) > shares.unit
        unit = np.where(np.bincount(blend, is_large)[blend] > 0, shares.unit, 1.0)
        for name, fractions in cells.items():
            table = table.with_cells(np.arange(len(table)), name, fractions / unit)
        return table

    def _check_shares(self) -> None:
        recipes = self.scenario["recipes"]
        if np.isnan(self._in_table).any():
            kind = "a range of shares" if self.column == "share" else "a fixed share"
            row = self.rows[np.isnan(self._in_table)][0]
            message = f"“{recipes['component'][row]}” has {kind} in “{recipes['blend'][row]}”."
            raise refusal("recipes", message, "Sweep the figure that it has, or pick other rows.")
        others = np.setdiff1d(np.flatnonzero(share_ranges(recipes).most > 0), self.rows)
        lacking = set(recipes["blend"][self.rows]) - set(recipes["blend"][others])
        if lacking and self.column == "share":
            message = f"No other component of “{min(lacking)}” is left to make up the rest."
            raise refusal("recipes", message, "Pick one component, as in component=Biodiesel.")

    @cached_property
    def _own_freight(self) -> Ints:
        """The route products with a cost of their own, on the routes whose freight is swept."""
        scenario, routes = self.scenario, self.rows[:0]
        if (self.table, self.column) == ("routes", "cost"):
            routes = self.rows
        elif self.table == "modes" and self.column.startswith("cost"):
            is_rated = np.isin(scenario["routes"]["mode"], scenario["modes"]["mode"][self.rows])
            routes = np.flatnonzero(is_rated & scenario["routes"].is_blank("cost"))
        is_on = np.isin(referred_rows(scenario, "route_products", "route"), routes)
        return np.flatnonzero(is_on & ~scenario["route_products"].is_blank("cost"))

    def _missed_freight(self) -> Iterator[tuple[str, str]]:
        if not self.all_freight and (missed := len(self._own_freight)):
            yield (
                f"Route products with a cost of their own ({missed:,}) are not reached.",
                "To reach them, sweep the cost of routes with all freight (--all-freight).",
            )

    def _missed_demands(self) -> Iterator[tuple[str, str]]:
        demand = self.scenario["demand"]
        if self.table == "products" and self.column in demand.columns:
            is_of = np.isin(referred_rows(self.scenario, "demand", "product"), self.rows)
            if missed := np.count_nonzero(is_of & ~demand.is_blank(self.column)):
                figure = demand.schema.by_name[self.column].label.lower()
                yield (
                    f"Demands with a {figure} of their own ({missed:,}) are not reached.",
                    "To reach them, sweep that column of the demand table.",
                )

    def _missed_periods(self) -> Iterator[tuple[str, str]]:
        if self.periods or not len(self.scenario["periods"]):
            return
        scenario = self.at(1.0 if self.scale else float(np.nan_to_num(self.figures[0])))
        table, periods, missed = scenario[self.table], periods_of(scenario), []
        is_swept = np.append(np.isin(np.arange(len(table)), self.rows), False)
        general = general_rows(table) if self.table in BY_PERIOD else np.arange(len(table))
        for period in periods:
            source, weight = period.sources(table, self.column)
            is_meant = is_swept[source] | is_swept[general[source]]
            is_meant &= ~period.scenario[self.table].is_blank(self.column)
            missed.append(bool((is_meant & ~(is_swept[source] & (weight != 0))).any()))
        if any(missed):
            yield (
                f"In {spans([period.name for period in periods], missed)} the calendar, or a row "
                "for that period, sets a figure that is not reached.",
                "To reach it, sweep that period (--period).",
            )
