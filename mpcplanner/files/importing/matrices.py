"""A first mapping for a matrix: which table it is, which way it runs, and what its cells hold."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mpcplanner.files.importing.evidence import LEAST_FIT, Evidence, end_named
from mpcplanner.files.importing.mapping import (
    HEADING,
    UPPER_HEADING,
    VALUE,
    Doubt,
    Filter,
    Mapping,
    Source,
)
from mpcplanner.files.importing.matrix_shape import MatrixShape, says_figure
from mpcplanner.files.importing.measures import Measure, measure_of, suits
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.vocabulary import (
    is_year,
    likeness,
    tables_named_in,
)
from mpcplanner.scenario.schema import Type

# The columns that a matrix's side, top and cells usually give.
ROLES = {
    "demand": ("site", "product", "quantity"),
    "routes": ("origin", "destination", "cost"),
    "production": ("site", "product", "capacity"),
    "blending": ("site", "blend", "capacity"),
    "handling": ("site", "product", "capacity"),
    "storage": ("site", "product", "capacity"),
    "recipes": ("blend", "component", "share"),
    "route_products": ("route", "product", "cost"),
    "taxes": ("origin_region", "destination_region", "amount"),
    "qualities": ("product", "quality", "value"),
    "specs": ("blend", "quality", "minimum"),
}
_AT_A_SITE = ("demand", "storage", "blending", "handling", "production")


class Matrix:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._block, self.shape = evidence, evidence.block, MatrixShape(evidence)

    def mapping(self, table: str | None = None) -> Mapping:
        labels = tuple(self.shape.labels)
        table, is_sure = (table, True) if table else self._table()
        if table not in ROLES or not labels or not self.shape.across:
            return Mapping(table, matrix_labels=labels)
        mapping = self._with_names(Mapping(table, {}, labels, figures_level=self.shape.level))
        mapping = self._with_figures(mapping)
        return mapping if is_sure else replace(mapping, doubts={ROLES[table][1]: Doubt.ACROSS})

    def tableau(self) -> list[Mapping]:
        """Freight with supply along one margin and demand along the other, as three mappings."""
        if not self.shape.is_likely or not (margins := self.shape.margins):
            return []
        side, (row, row_is), (column, column_is) = self.shape.side, *margins
        rows_send = row_is == "demand" if row else column_is == "supply"
        ends = ("origin", "destination") if rows_send else ("destination", "origin")
        inner = {side: Filter((row,))} if row else {}
        sources = dict(zip(ends, (Source(side), Source(HEADING)), strict=True))
        routes = Mapping("routes", sources, tuple(self.shape.labels), filters=inner)
        parts = [self._with_figures(routes, is_sure=True)]
        targets = {"supply": ("production", "capacity"), "demand": ("demand", "quantity")}
        if column:
            table, figure = targets[column_is]
            is_padded = "" in self._evidence.samples[side]  # as by a solver's rows of signs
            others = [h for h in self.shape.labels if h in self._evidence.numeric and h != column]
            found = self._evidence.assign(table, others, taken=("site", figure))
            sources = {name: Source(heading) for name, (heading, _) in found.items()}
            sources |= {"site": Source(side), figure: Source(column)}
            parts.append(
                Mapping(
                    table, sources, filters=inner | {column: Filter(("",))} if is_padded else inner
                )
            )
        if row:
            table, figure = targets[row_is]
            sources = {"site": Source(HEADING), figure: Source(VALUE)}
            only = {side: Filter((row,), only=True)}
            parts.append(Mapping(table, sources, tuple(self.shape.labels), filters=only))
        return parts

    # Which table it is.

    def _table(self) -> tuple[str, bool]:
        """With whether that is sure."""
        evidence = self._evidence
        if not self.shape.labels or not self.shape.across:
            return "demand", True
        named = evidence.named_tables | tables_named_in(self.shape.spanning)
        side, across = (
            evidence.samples[self.shape.side].tolist(),
            self.shape.kind_of(self.shape.names),
        )
        down = "product" if likeness(self.shape.side, "product") > 0.6 else self.shape.kind_of(side)
        ends = evidence.assign("routes", self.shape.labels)
        if all(ends.get(end, ("", 0))[1] > 0.6 for end in ("origin", "destination")):
            by_product = evidence.assign("route_products", self.shape.labels)
            has_products = across not in ("mode", "period") or "product" in by_product
            return ("route_products" if has_products else "routes"), True
        if "quality" in (across, down) or named & {"qualities", "specs"}:
            return ("specs" if "specs" in named or self.shape.level else "qualities"), True
        if (
            down == across == "product"
            or "recipes" in named
            or likeness(self.shape.side, "component") == 1
        ):
            return "recipes", True
        if not {across, down} & {"product", "period"}:
            is_sure = (
                across == "site"
                or self.shape.is_square(self.shape.across)
                or named & {"routes", "taxes"}
            )
            if is_sure or end_named(self.shape.side) or end_named(self.shape.spanning):
                return ("taxes" if "taxes" in named else "routes"), True
        sites = np.array(self.shape.names if across == "site" else side, dtype=object)
        stage = evidence.stage("" if across == "site" else self.shape.side, sites)
        if self.shape.level is not None:
            return max(_AT_A_SITE, key=self._fit_of_figures), True
        if tables := [table for table in _AT_A_SITE if table in named]:
            # Under Capacity may also stand Low and High, or the sites that routes lead to.
            return tables[0], tables[0] != "production" or bool(across or down)
        if {across, down} & {"product", "period"}:
            is_cost = any(measure_of(title) is Measure.MONEY for title in self.shape.titles[:-1])
            return ("production" if stage == 0 or (is_cost and stage != 2) else "demand"), True
        return ("routes" if stage in (0, 1) else "demand"), False

    def _fit_of_figures(self, table: str) -> float:
        fits = self._unpivoted.assign(table, self._figure_headings)
        is_named = table in self._evidence.named_tables
        return sum(fit for _, fit in fits.values()) + 0.3 * is_named + 0.1 * (table == "production")

    @cached_property
    def _unpivoted(self) -> Evidence:
        shape = Mapping("", matrix_labels=tuple(self.shape.labels), figures_level=self.shape.level)
        evidence = self._evidence
        return Evidence(Records(self._block, shape), evidence.scenario, evidence.file_name)

    @property
    def _figure_headings(self) -> list[str]:
        return [h for h in self._unpivoted.headings if h not in (*self.shape.labels, HEADING)]

    # Where its columns come from.

    def _with_names(self, mapping: Mapping) -> Mapping:
        evidence, table, columns = self._evidence, mapping.table, mapping.schema.by_name
        down, across, _ = ROLES[table]
        side, kind = evidence.samples[self.shape.side], self.shape.kind_of(self.shape.names)
        side_kind, is_doubted = self.shape.kind_of(side.tolist()), False
        texts = [heading for heading in self.shape.labels if heading not in evidence.numeric]
        if kind in ("period", "mode") and kind in columns:
            across = kind
        elif down in ("origin", "origin_region"):
            top = self.shape.spanning or self._block.title, np.array(self.shape.names, dtype=object)
            way = evidence.direction((self.shape.side, side), top)
            down, across = (across, down) if way < 0 else (down, across)
            is_doubted = not way and not self._is_symmetric()
        elif table == "recipes":
            down, across = (across, down) if self._are_components_down() else (down, across)
        elif (
            kind == down
            or (side_kind == across.replace("blend", "product") and kind != side_kind)
            or likeness(self.shape.side, across) > likeness(self.shape.side, down)
        ):
            down, across = across, down
        sources = {across: Source(HEADING)}
        if side_kind == "period" and "period" in columns and across != "period":
            sources["period"] = Source(self.shape.side)
            texts = [heading for heading in texts if heading != self.shape.side]
        if self.shape.level is None and any(self.shape.upper):
            sources = self._with_upper_heading(mapping, sources, across)
        if down.startswith(("origin", "destination")) and across not in ("period", "mode"):
            sources[down] = Source(self.shape.side)  # its heading may well be the table's title
        figures = [name for name, column in columns.items() if column.type is Type.NUMBER]
        texts = [heading for heading in texts if Source(heading) not in sources.values()]
        found = evidence.assign(table, texts, taken=(*sources, *figures))
        sources |= {name: Source(heading) for name, (heading, _) in found.items()}
        spare = [h for h in texts or self.shape.labels if Source(h) not in sources.values()]
        has_ends = {"origin", "destination"} <= sources.keys()
        if down not in sources and spare and not has_ends:
            sources[down] = Source(spare[0])
        if sources.get("site", Source()).column in evidence.samples:
            sources["site"] = evidence.with_best_suffix(sources["site"])
        mapping = replace(mapping, sources=sources)
        return mapping.doubting(ROLES[table][0], Doubt.DIRECTION) if is_doubted else mapping

    def _with_upper_heading(
        self, mapping: Mapping, sources: dict[str, Source], across: str
    ) -> dict[str, Source]:
        if across == "period" and all(map(is_year, self.shape.upper)):
            return sources | {across: Source(HEADING, suffix=UPPER_HEADING)}
        kind = self.shape.kind_of(self.shape.upper) or (
            "product" if len(self.shape.upper) > 1 else ""
        )
        if kind in mapping.schema.by_name and kind not in sources and not self._spanning_is_title:
            return sources | {kind: Source(UPPER_HEADING)}
        return sources

    @property
    def _spanning_is_title(self) -> bool:
        return bool(self.shape.spanning) and (
            says_figure(self.shape.spanning)
            or likeness(self.shape.spanning.rstrip("s"), "product") == 1
        )

    def _with_figures(self, mapping: Mapping, is_sure: bool = False) -> Mapping:
        table, taken = mapping.table, tuple(mapping.sources)
        if self.shape.level is not None and not is_sure:
            found = self._unpivoted.assign(table, self._figure_headings, taken)
            sources = {name: Source(heading) for name, (heading, _) in found.items()}
            return replace(mapping, sources=mapping.sources | sources)
        columns = [column for column in mapping.schema.columns if column.type is Type.NUMBER]
        usual = ROLES[table][2]
        for title in self.shape.titles:
            fits = {c.name: likeness(title, c.name) * suits(title, c) for c in columns}
            if max(fits.values()) >= LEAST_FIT:
                return mapping.with_source(max(fits, key=fits.__getitem__), Source(VALUE))
            if "cost" in fits and measure_of(title) is Measure.MONEY:
                return mapping.with_source("cost", Source(VALUE))
        mapping = mapping.with_source(usual, Source(VALUE))
        is_stated = table in self._evidence.named_tables or table in ("recipes", "qualities")
        side = self.shape.side
        is_stated |= (
            table == "demand" and self._evidence.stage(side, self._evidence.samples[side]) == 2
        )
        has_one = mapping.schema.by_name[usual].required and is_stated
        return (
            mapping
            if is_sure or has_one or table == "recipes"
            else mapping.doubting(usual, Doubt.FIGURE)
        )

    def _is_symmetric(self) -> bool:
        block = self._block
        side = block.texts[block.rows, block.places[self.shape.side]].tolist()
        cells = block.texts[np.ix_(block.rows, [block.places[h] for h in self.shape.across])]
        return side == self.shape.names and bool((cells == cells.T).all())

    def _are_components_down(self) -> bool:
        """By which way the shares add up to the whole, or else by the corner's word."""
        down, across = self._evidence.sums_to_whole(self.shape.across)
        if down != across:
            return down
        return likeness(self.shape.side, "component") > likeness(self.shape.side, "blend")
