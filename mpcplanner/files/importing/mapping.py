"""Everything that the user says about a foreign table, as a value that can be remembered."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache
from typing import Any, Literal

from mpcplanner.scenario.schema import SCHEMA, TableSchema

IMPORTABLE = tuple(name for name in SCHEMA if name != "changes")
# The keys of the columns that an unpivoted matrix gains. Saved mappings hold them.
HEADING, UPPER_HEADING, VALUE = "Column heading", "Upper heading", "Cell value"
_TITLES = {HEADING: "Names across the top", UPPER_HEADING: "Names above those", VALUE: "Figures"}
# What a file of freight by product may say of each route, in place of its name.
ROUTE_COLUMNS = ("origin", "destination", "mode", "distance")
_USUAL_KINDS = {
    "production": "factory",
    **dict.fromkeys(("blending", "handling", "storage"), "base"),
    **dict.fromkeys(("routes", "route_products"), ""),
}


class Doubt(Enum):
    """What the user is asked about a column that was only guessed."""

    RIVAL = auto()  # another column of the file fits as well
    MILES = auto()
    PER_KM = auto()
    PERIODS = auto()  # how many of them a lead time makes
    PRICE = auto()  # whether it is paid or earned
    FIGURE = auto()  # what the cells of a matrix are
    DIRECTION = auto()
    ACROSS = auto()  # whether sites or products stand across a matrix
    FIRST_PERIODS = auto()  # whether the scenario should begin to have periods


def title_of(heading: str) -> str:
    """What a column of the records is called on the screen."""
    return _TITLES.get(heading, heading)


@cache
def import_schema(table: str) -> TableSchema:
    """The columns that a file can give.

    A route product may find its route by the two ends, and a route's figures may be for a period.
    """
    schema = SCHEMA[table]
    if table == "routes":
        help = "The period that the figures are for. They go into the calendar."
        period = replace(SCHEMA["demand"].by_name["period"], help=help)
        return replace(schema, columns=(*schema.columns, period))
    if table != "route_products":
        return schema
    route, *rest = schema.columns
    ends = [replace(SCHEMA["routes"].by_name[name], blank="the route's") for name in ROUTE_COLUMNS]
    return replace(schema, columns=(replace(route, blank="found by its ends"), *ends, *rest))


@dataclass(frozen=True)
class Source:
    """Where one column of the scenario comes from: a column of the file, or else a constant."""

    column: str = ""
    constant: str | float = ""
    suffix: str = ""  # a second column, joined to a name as in Bom Jesus/PI
    factor: float = 1.0
    per_km: bool = False  # the figure is multiplied by the row's distance
    dash: Literal["ask", "zero", "blank"] = "ask"  # what a lone dash stands for
    merged: Literal["ask", "share", "each"] = "ask"  # an amount in cells merged over several rows


@dataclass(frozen=True)
class Filter:
    """Keeps the rows with none of these values in a column or, with `only`, one of them."""

    values: tuple[str, ...] = ()
    only: bool = False
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Mapping:
    table: str
    sources: dict[str, Source] = field(default_factory=dict)  # by the scenario's column
    matrix_labels: tuple[str, ...] | None = None  # in a matrix, the columns that are not unpivoted
    filled_down: tuple[str, ...] = ()  # columns in which a blank repeats the value above
    filters: dict[str, Filter] = field(default_factory=dict)  # by the file's column
    decimal: str | None = None
    totals: Literal["ask", "keep", "skip"] = "ask"
    add_up: bool = False
    keep_other_columns: bool = False
    # The file's names to ours, by table. Under "kind", its words for the kinds of site.
    names: dict[str, dict[str, str]] = field(default_factory=dict)
    create_missing: bool = True
    new_kind: str = ""  # of new sites; blank goes by the table
    replaces: bool = False
    skip_faulty: bool = False
    skip_hidden: bool = False
    overwrites: bool = False  # it may change figures that another table of the file gave
    # Which level of two-row headings names the figures of a matrix: 0 the upper, 1 the lower.
    figures_level: Literal[0, 1] | None = None
    doubts: dict[str, Doubt] = field(default_factory=dict)  # by the scenario's column

    @property
    def schema(self) -> TableSchema:
        return import_schema(self.table)

    @property
    def finds_routes(self) -> bool:
        """Whether these are route products that give their routes' ends, and not their names."""
        return self.table == "route_products" and "route" not in self.sources

    @property
    def used_columns(self) -> list[str]:
        pairs = ((source.column, source.suffix) for source in self.sources.values())
        return list(dict.fromkeys(column for pair in pairs for column in pair if column))

    @property
    def kind_of_new_sites(self) -> str:
        """Blank where each site's own routes decide."""
        return self.new_kind or _USUAL_KINDS.get(self.table, "consumer")

    @property
    def fills_calendar(self) -> bool:
        return self.table == "routes" and "period" in self.sources

    @property
    def needed_columns(self) -> list[str]:
        """Those that a new row cannot do without."""
        needed = [c.name for c in self.schema.columns if c.required and c.name != "kind"]
        if self.finds_routes:
            return ["origin", "destination", *needed]
        if self.fills_calendar:
            return [*needed, "period"]
        has_share = not self.sources.keys().isdisjoint(("minimum_share", "maximum_share"))
        return list(dict.fromkeys(needed + ["share"] * (self.table == "recipes" and not has_share)))

    def gives(self, column: str) -> bool:
        source = self.sources.get(column, Source())
        return bool(source.column) or source.constant != ""

    def with_source(self, column: str, source: Source | None) -> "Mapping":
        """Whatever was in doubt about that column is then settled."""
        others = {name: kept for name, kept in self.sources.items() if name != column}
        sources = others if source is None else {**others, column: source}
        doubts = {name: doubt for name, doubt in self.doubts.items() if name != column}
        return replace(self, sources=sources, doubts=doubts)

    def amended(self, column: str, **changes: Any) -> "Mapping":
        return self.with_source(column, replace(self.sources[column], **changes))

    def doubting(self, column: str, doubt: Doubt) -> "Mapping":
        return replace(self, doubts={**self.doubts, column: doubt})

    def summed(self) -> "Mapping":
        """With the periods added up."""
        return replace(self.with_source("period", None), add_up=True)

    def swapped(self, one: str, other: str) -> "Mapping":
        return self.with_source(one, self.sources[other]).with_source(other, self.sources[one])

    def with_filter(self, column: str, rule: Filter) -> "Mapping":
        others = {name: kept for name, kept in self.filters.items() if name != column}
        return replace(self, filters=others if rule == Filter() else {**others, column: rule})

    def with_names(self, table: str, names: dict[str, str]) -> "Mapping":
        return replace(self, names={**self.names, table: self.names.get(table, {}) | names})

    def with_headings(self, now: Callable[[str], str]) -> "Mapping":
        """For a file whose columns are headed a little differently. `now` leaves a blank alone."""
        labels, sources = self.matrix_labels, self.sources.items()
        return replace(
            self,
            sources={n: replace(s, column=now(s.column), suffix=now(s.suffix)) for n, s in sources},
            matrix_labels=None if labels is None else tuple(map(now, labels)),
            filled_down=tuple(map(now, self.filled_down)),
            filters={now(column): rule for column, rule in self.filters.items()},
        )
