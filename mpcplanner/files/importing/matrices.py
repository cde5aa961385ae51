"""Guessing at a matrix: what stands along its side and its top, and what its cells hold."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mpcplanner.files.importing.block import NO_HEADINGS, stands_for_no_figure
from mpcplanner.files.importing.evidence import LEAST_FIT, Evidence, end_named, mostly_suggest
from mpcplanner.files.importing.mapping import (
    HEADING,
    UPPER_HEADING,
    VALUE,
    Doubt,
    Filter,
    Mapping,
    Source,
)
from mpcplanner.files.importing.measures import Measure, measure_of, suits
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.vocabulary import (
    is_code,
    is_period,
    is_total,
    is_year,
    likeness,
    margin_named,
    names_a_figure,
    suggests,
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
        self._evidence, self._block = evidence, evidence.block
        block, samples = evidence.block, evidence.samples
        figures = [
            heading
            for heading in block.headings[1:]
            if heading in evidence.numeric or all(map(stands_for_no_figure, set(samples[heading])))
            if not any(map(is_total, block.levels[heading])) and not is_code(heading)
        ]
        names = [heading for heading in figures if self._is_name(heading)]
        periods = [heading for heading in names if any(map(is_period, block.levels[heading]))]
        self._figures = figures
        self._across = periods if len(periods) > 1 else names
        self.is_likely = self._looks_like_one()
        if not self.is_likely:  # the user says that it is one
            self._across = figures or block.headings[1:]
        self._labels = [heading for heading in block.headings if heading not in self._across]
        self._level = self._figures_level()
        self._upper = list(dict.fromkeys(block.levels[h][0] for h in self._across))
        self._names = [block.levels[h][0 if self._level == 1 else 1] for h in self._across]
        self._spanning = self._upper[0] if len(self._upper) == 1 and self._level is None else ""
        self.titles = [self._spanning, *evidence.titles]  # the nearest to the figures first

    def mapping(self, table: str | None = None) -> Mapping:
        labels = tuple(self._labels)
        table, is_sure = (table, True) if table else self._table()
        if table not in ROLES or not labels or not self._across:
            return Mapping(table, matrix_labels=labels)
        mapping = self._with_names(Mapping(table, {}, labels, figures_level=self._level))
        mapping = self._with_figures(mapping)
        if "period" in mapping.sources and not self._may_begin_periods():
            mapping = mapping.doubting("period", Doubt.FIRST_PERIODS)
        return mapping if is_sure else replace(mapping, doubts={ROLES[table][1]: Doubt.ACROSS})

    def tableau(self) -> list[Mapping]:
        """Freight with supply along one margin and demand along the other, as three mappings."""
        if not self.is_likely or not (margins := self._margins):
            return []
        side, (row, row_is), (column, column_is) = self._block.headings[0], *margins
        rows_send = row_is == "demand" if row else column_is == "supply"
        ends = ("origin", "destination") if rows_send else ("destination", "origin")
        inner = {side: Filter((row,))} if row else {}
        sources = dict(zip(ends, (Source(side), Source(HEADING)), strict=True))
        routes = Mapping("routes", sources, tuple(self._labels), filters=inner)
        parts = [self._with_figures(routes, is_sure=True)]
        targets = {"supply": ("production", "capacity"), "demand": ("demand", "quantity")}
        if column:
            table, figure = targets[column_is]
            others = [h for h in self._labels if h in self._evidence.numeric and h != column]
            found = self._evidence.assign(table, others, taken=("site", figure))
            sources = {name: Source(heading) for name, (heading, _) in found.items()}
            sources |= {"site": Source(side), figure: Source(column)}
            parts.append(Mapping(table, sources, filters=inner))
        if row:
            table, figure = targets[row_is]
            sources = {"site": Source(HEADING), figure: Source(VALUE)}
            only = {side: Filter((row,), only=True)}
            parts.append(Mapping(table, sources, tuple(self._labels), filters=only))
        return parts

    # Whether it is one.

    def _is_name(self, heading: str) -> bool:
        """Corve and Jan, and also Cost under Urea. Not Supply, unless a site is called so."""
        upper, lower = self._block.levels[heading]
        if any(self._evidence.known_share([lower], table) for table in ("sites", "products")):
            return True
        if not _says_figure(lower):
            return not upper or not _says_figure(upper) or self._heads_names(upper)
        return bool(upper) and not _says_figure(upper)

    def _heads_names(self, upper: str) -> bool:
        """Demand over Jan and Feb does. Cost over Fixed and Variable does not."""
        lower = [low for high, low in self._block.levels.values() if high == upper]
        return len(lower) > 1 and not any(map(_says_figure, lower))

    def _looks_like_one(self) -> bool:
        across, block = self._across, self._block
        if len(across) < 2 or block.top == NO_HEADINGS:
            return False
        levels = [[block.levels[heading][level] for heading in across] for level in (0, 1)]
        if any(self._kind_of(names) for names in levels if all(names)):
            return True
        side = block.headings[0]
        texts = [heading for heading in block.headings if heading not in self._figures]
        is_all_names = len(across) == len(self._figures) and 2 * len(across) >= len(block.headings)
        is_origin = len(texts) == 1 and likeness(side, "origin") == 1
        return is_all_names or is_origin or self._is_square(across) or bool(self._margins)

    def _is_square(self, across: list[str]) -> bool:
        side = set(self._block.texts[self._block.rows, self._block.area.left])
        names = [self._block.levels[heading][1] for heading in across]
        return 2 * len(side.intersection(names)) > len(names)

    @cached_property
    def _margins(self) -> list[tuple[str, str]]:
        """The label of a margin row and the heading of a margin column, each with what it holds."""
        block = self._block
        names = [block.levels[heading][1] for heading in self._across]
        ends = np.concatenate([block.rows[:1], block.rows[-2:]])
        rows = block.texts[ends, block.places[block.headings[0]]].tolist()
        columns = [h for h in block.headings[1:] if h in self._evidence.numeric]
        found = [
            next(((text, said) for text in texts if (said := margin_named(text))), ("", ""))
            for texts in (rows, columns)
        ]
        (row, row_is), (column, column_is) = found
        kind = self._kind_of(names)
        are_sites = kind == "site" or (not kind and bool(row))
        return found if are_sites and (row or column) and row_is != column_is else []

    def _kind_of(self, names: list[str]) -> str:
        """The column that such names belong in, or "" if nothing shows it."""
        evidence, names = self._evidence, list(dict.fromkeys(names))
        qualities = set(evidence.scenario["qualities"]["quality"])
        signs = {
            "period": all(map(is_period, names)) or evidence.known_share(names, "periods") > 0.5,
            "site": evidence.known_share(names, "sites") > 0.5,
            "product": evidence.known_share(names, "products") > 0.5,
            "quality": mostly_suggest(names, "quality") or not qualities.isdisjoint(names),
            "mode": mostly_suggest(names, "mode") or evidence.known_share(names, "modes") > 0.5,
        }
        if kind := next((kind for kind, found in signs.items() if found), ""):
            return kind
        if any(mostly_suggest(names, word) for word in ("plant", "depot", "customer")):
            return "site"
        is_product = any(suggests(n, "commodity") for n in names) or mostly_suggest(
            names, "product"
        )
        return "product" if is_product else ""

    def _figures_level(self) -> int | None:
        for level in (1, 0):
            texts = {self._block.levels[heading][level] for heading in self._across}
            others = {self._block.levels[heading][1 - level] for heading in self._across}
            if all(map(_says_figure, texts)) and all(others) and (level or len(texts) > 1):
                return level
        return None

    # Which table it is.

    @cached_property
    def _side(self) -> str:
        """The heading of the names down the side."""
        return next((h for h in self._labels if h not in self._evidence.numeric), self._labels[0])

    def _table(self) -> tuple[str, bool]:
        """With whether that is sure."""
        evidence = self._evidence
        if not self._labels or not self._across:
            return "demand", True
        named = evidence.named_tables | tables_named_in(self._spanning)
        side, across = evidence.samples[self._side].tolist(), self._kind_of(self._names)
        down = "product" if likeness(self._side, "product") > 0.6 else self._kind_of(side)
        ends = evidence.assign("routes", self._labels)
        if all(ends.get(end, ("", 0))[1] > 0.6 for end in ("origin", "destination")):
            return ("routes" if across == "mode" else "route_products"), True
        if "quality" in (across, down) or named & {"qualities", "specs"}:
            return ("specs" if "specs" in named or self._level else "qualities"), True
        if (
            down == across == "product"
            or "recipes" in named
            or likeness(self._side, "component") == 1
        ):
            return "recipes", True
        if not {across, down} & {"product", "period"}:
            is_sure = (
                across == "site" or self._is_square(self._across) or named & {"routes", "taxes"}
            )
            if is_sure or end_named(self._side) or end_named(self._spanning):
                return ("taxes" if "taxes" in named else "routes"), True
        sites = np.array(self._names if across == "site" else side, dtype=object)
        stage = evidence.stage("" if across == "site" else self._side, sites)
        if self._level is not None:
            return max(_AT_A_SITE, key=self._fit_of_figures), True
        if tables := [table for table in _AT_A_SITE if table in named]:
            return tables[0], True
        if {across, down} & {"product", "period"}:
            is_cost = any(measure_of(title) is Measure.MONEY for title in self.titles[:-1])
            return ("production" if stage == 0 or (is_cost and stage != 2) else "demand"), True
        return ("routes" if stage in (0, 1) else "demand"), False

    def _fit_of_figures(self, table: str) -> float:
        fits = self._unpivoted.assign(table, self._figure_headings)
        is_named = table in self._evidence.named_tables
        return sum(fit for _, fit in fits.values()) + 0.3 * is_named + 0.1 * (table == "production")

    @cached_property
    def _unpivoted(self) -> Evidence:
        shape = Mapping("", matrix_labels=tuple(self._labels), figures_level=self._level)
        evidence = self._evidence
        return Evidence(Records(self._block, shape), evidence.scenario, evidence.file_name)

    @property
    def _figure_headings(self) -> list[str]:
        return [h for h in self._unpivoted.headings if h not in (*self._labels, HEADING)]

    # Where its columns come from.

    def _with_names(self, mapping: Mapping) -> Mapping:
        evidence, table, columns = self._evidence, mapping.table, mapping.schema.by_name
        down, across, _ = ROLES[table]
        side, kind = evidence.samples[self._side], self._kind_of(self._names)
        side_kind, is_doubted = self._kind_of(side.tolist()), False
        texts = [heading for heading in self._labels if heading not in evidence.numeric]
        if kind in ("period", "mode") and kind in columns:
            across = kind
        elif down in ("origin", "origin_region"):
            top = self._spanning or self._block.title, np.array(self._names, dtype=object)
            way = evidence.direction((self._side, side), top)
            down, across = (across, down) if way < 0 else (down, across)
            is_doubted = not way and not self._is_symmetric()
        elif table == "recipes":
            down, across = (across, down) if self._are_components_down() else (down, across)
        elif (
            kind == down
            or (side_kind == across.replace("blend", "product") and kind != side_kind)
            or likeness(self._side, across) > likeness(self._side, down)
        ):
            down, across = across, down
        sources = {across: Source(HEADING)}
        if side_kind == "period" and "period" in columns and across != "period":
            sources["period"] = Source(self._side)
            texts = [heading for heading in texts if heading != self._side]
        if self._level is None and any(self._upper):
            sources = self._with_upper_heading(mapping, sources, across)
        if down.startswith(("origin", "destination")) and across not in ("period", "mode"):
            sources[down] = Source(self._side)  # its heading may well be the table's title
        figures = [name for name, column in columns.items() if column.type is Type.NUMBER]
        texts = [heading for heading in texts if Source(heading) not in sources.values()]
        found = evidence.assign(table, texts, taken=(*sources, *figures))
        sources |= {name: Source(heading) for name, (heading, _) in found.items()}
        spare = [h for h in texts or self._labels if Source(h) not in sources.values()]
        if down not in sources and spare and not {"origin", "destination"} <= sources.keys():
            sources[down] = Source(spare[0])
        if sources.get("site", Source()).column in evidence.samples:
            sources["site"] = evidence.with_best_suffix(sources["site"])
        mapping = replace(mapping, sources=sources)
        return mapping.doubting(ROLES[table][0], Doubt.DIRECTION) if is_doubted else mapping

    def _with_upper_heading(
        self, mapping: Mapping, sources: dict[str, Source], across: str
    ) -> dict[str, Source]:
        if across == "period" and all(map(is_year, self._upper)):
            return sources | {across: Source(HEADING, suffix=UPPER_HEADING)}
        kind = self._kind_of(self._upper) or ("product" if len(self._upper) > 1 else "")
        if kind in mapping.schema.by_name and kind not in sources and not self._spanning_is_title:
            return sources | {kind: Source(UPPER_HEADING)}
        return sources

    @property
    def _spanning_is_title(self) -> bool:
        return bool(self._spanning) and (
            _says_figure(self._spanning) or likeness(self._spanning.rstrip("s"), "product") == 1
        )

    def _with_figures(self, mapping: Mapping, is_sure: bool = False) -> Mapping:
        table, taken = mapping.table, tuple(mapping.sources)
        if self._level is not None and not is_sure:
            found = self._unpivoted.assign(table, self._figure_headings, taken)
            sources = {name: Source(heading) for name, (heading, _) in found.items()}
            return replace(mapping, sources=mapping.sources | sources)
        columns = [column for column in mapping.schema.columns if column.type is Type.NUMBER]
        usual = ROLES[table][2]
        for title in self.titles:
            fits = {c.name: likeness(title, c.name) * suits(title, c) for c in columns}
            if max(fits.values()) >= LEAST_FIT:
                return mapping.with_source(max(fits, key=fits.__getitem__), Source(VALUE))
            if "cost" in fits and measure_of(title) is Measure.MONEY:
                return mapping.with_source("cost", Source(VALUE))
        mapping = mapping.with_source(usual, Source(VALUE))
        is_stated = table in self._evidence.named_tables or table in ("recipes", "qualities")
        has_one = mapping.schema.by_name[usual].required and is_stated
        return (
            mapping
            if is_sure or has_one or table == "recipes"
            else mapping.doubting(usual, Doubt.FIGURE)
        )

    def _is_symmetric(self) -> bool:
        block = self._block
        side = block.texts[block.rows, block.places[self._side]].tolist()
        cells = block.texts[np.ix_(block.rows, [block.places[h] for h in self._across])]
        return side == self._names and bool((cells == cells.T).all())

    def _are_components_down(self) -> bool:
        """By which way the shares add up to the whole, or else by the corner's word."""
        down, across = self._evidence.sums_to_whole(self._across)
        if down != across:
            return down
        return likeness(self._side, "component") > likeness(self._side, "blend")

    def _may_begin_periods(self) -> bool:
        """In a scenario without periods, every figure that it has would then hold for each one."""
        scenario = self._evidence.scenario
        return bool(len(scenario["periods"])) or not any(len(scenario[t]) for t in _AT_A_SITE)


def _says_figure(text: str) -> bool:
    is_measured = measure_of(text) is not Measure.UNSTATED or names_a_figure(text)
    return is_measured and not suggests(text, "quality")
