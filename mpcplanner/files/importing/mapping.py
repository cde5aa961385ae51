"""Everything that the user says about a foreign table, as a value that can be remembered."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from mpcplanner.scenario.schema import SCHEMA

IMPORTABLE = tuple(name for name in SCHEMA if name != "changes")
# The two columns that an unpivoted matrix gains. Saved mappings hold these very texts.
HEADING, VALUE = "Column heading", "Cell value"
_USUAL_KINDS = {"production": "factory", "blending": "base", "handling": "base", "routes": ""}


@dataclass(frozen=True)
class Source:
    """Where one column of the scenario comes from: a column of the file, or else a constant."""

    column: str = ""
    constant: str | float = ""
    suffix: str = ""  # a second column, joined to a name as in Bom Jesus/PI
    factor: float = 1.0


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
    names: dict[str, dict[str, str]] = field(default_factory=dict)  # by table: file's to ours
    create_missing: bool = True
    new_kind: str = ""  # of new sites; blank goes by the table
    replaces: bool = False
    skip_faulty: bool = False

    @property
    def used_columns(self) -> list[str]:
        pairs = ((source.column, source.suffix) for source in self.sources.values())
        return list(dict.fromkeys(column for pair in pairs for column in pair if column))

    @property
    def kind_of_new_sites(self) -> str:
        """Blank where each site's own routes decide."""
        return self.new_kind or _USUAL_KINDS.get(self.table, "consumer")

    def gives(self, column: str) -> bool:
        source = self.sources.get(column, Source())
        return bool(source.column) or source.constant != ""

    def with_source(self, column: str, source: Source | None) -> "Mapping":
        others = {name: kept for name, kept in self.sources.items() if name != column}
        return replace(self, sources=others if source is None else {**others, column: source})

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
