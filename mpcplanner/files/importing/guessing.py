"""A first mapping for a sheet, from its headings, its contents and the names in the scenario."""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Texts
from mpcplanner.files.importing.mapping import HEADING, IMPORTABLE, VALUE, Mapping, Source
from mpcplanner.files.importing.sheet import NO_FIGURE, NO_HEADINGS, Records, Sheet, holds_numbers
from mpcplanner.files.importing.vocabulary import (
    is_code,
    is_heading,
    is_total,
    likeness,
    tables_named_in,
)
from mpcplanner.geography.towns import fold
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type

_LEAST_LIKENESS = 0.25
_SAMPLE = 300
_MOST_COLUMNS = 100
# Where two tables fit a sheet alike, the one that is imported more often wins.
_USUAL = ("demand", "routes", "sites", "production", "products")
# The columns that a matrix's row labels, headings and cells give.
_MATRIX_ROLES = {
    "demand": ("site", "product", "quantity"),
    "routes": ("origin", "destination", "cost"),
    "production": ("site", "product", "capacity"),
    "blending": ("site", "blend", "capacity"),
    "handling": ("site", "product", "capacity"),
    "recipes": ("blend", "component", "share"),
    "route_products": ("route", "product", "cost"),
    "taxes": ("origin_region", "destination_region", "amount"),
}


class Guesser:
    def __init__(self, sheet: Sheet, scenario: Scenario, file_name: str = "") -> None:
        self._sheet, self._scenario = sheet, scenario
        rows = sheet.rows[:: len(sheet.rows) // _SAMPLE + 1]
        self._samples = {
            heading: sheet.texts[rows, place] for heading, place in sheet.places.items()
        }
        self._headings = sheet.headings[:_MOST_COLUMNS]
        self._numeric = {h for h in sheet.headings if holds_numbers(self._samples[h])}
        self._titles = " ".join([sheet.grid.name, file_name, sheet.title, *sheet.headings[:1]])
        self._known: dict[str, set[str]] = {}

    def mapping(self, table: str | None = None, matrix: bool | None = None) -> Mapping:
        """What is given is taken as settled, and the rest is guessed."""
        if self._is_matrix() if matrix is None else matrix:
            guess = self._as_matrix(table or self._matrix_table())
        else:
            guess = self._as_list(table or max(IMPORTABLE, key=self._table_fit))
        return self._with_constants(guess)

    # A list, with a row for each record.

    def _table_fit(self, table: str) -> float:
        schema, fits = SCHEMA[table], self._assign(table)
        # Figures tell tables apart better than names do, which most tables share.
        weights = {c.name: 1.5 if c.type is Type.NUMBER else 1.0 for c in schema.columns}
        found = sum(fit * (weights | {"region": 0.4})[name] for name, (_, fit) in fits.items())
        lacking = sum(
            c.required and c.name not in fits and c.name != "kind" for c in schema.columns
        )
        named = table in tables_named_in(self._titles)
        usual = 0.3 - 0.01 * _USUAL.index(table) if table in _USUAL else 0
        has_figures = any(weights[name] > 1 for name in fits)
        return found + 0.3 * has_figures - 0.4 * lacking + 0.35 * named + usual

    def _assign(self, table: str) -> dict[str, tuple[str, float]]:
        """For each column that some heading fits, that heading and how well. Best pairs first."""
        pairs = [(c, heading) for c in SCHEMA[table].columns for heading in self._headings]
        fits = {(c.name, heading): self._fit(table, c, heading) for c, heading in pairs}
        chosen: dict[str, tuple[str, float]] = {}
        for (name, heading), fit in sorted(fits.items(), key=lambda item: -item[1]):
            taken = name in chosen or any(heading == used for used, _ in chosen.values())
            if fit >= _LEAST_LIKENESS and not taken:
                chosen[name] = heading, min(fit, 1.0)
        return chosen

    def _fit(self, table: str, column: Column, heading: str) -> float:
        fit, texts = likeness(heading, column.name), self._samples[heading]
        if column.type is Type.NUMBER:
            # Text under a clear heading such as Cost is imported, and then reported as faulty.
            return fit if heading in self._numeric or fit >= 0.65 else 0.0
        if SCHEMA[table].key == (column.name,) and fold(heading) in ("name", "nome", "nombre"):
            fit = max(fit, 0.6)
        if heading in self._numeric and column.name != "region":
            fit *= 0.7
        return fit + 0.5 * self._known_share(texts, column.refers_to)

    def _as_list(self, table: str) -> Mapping:
        sources = {name: Source(heading) for name, (heading, _) in self._assign(table).items()}
        for column in SCHEMA[table].columns:
            spare = [h for h in self._headings if Source(h) not in sources.values()]
            if column.name in sources or not column.required:
                continue
            numbers = [heading for heading in spare if heading in self._numeric]
            texts = [heading for heading in spare if heading not in self._numeric]
            if column.type is Type.NUMBER and len(numbers) == 1:
                sources[column.name] = Source(numbers[0])
            elif texts and (column.refers_to == "sites" or SCHEMA[table].key == (column.name,)):
                sources[column.name] = Source(texts[0])
        if "site" in sources:
            sources["site"] = self._with_best_suffix(sources["site"])
        return Mapping(table, sources)

    def _with_best_suffix(self, source: Source) -> Source:
        """The scenario may know the file's Campinas as Campinas/SP."""
        names = self._samples[source.column]
        shares = {"": self._known_share(names, "sites")}
        for heading in self._headings:
            joined = names + "/" + self._samples[heading]
            shares[heading] = self._known_share(joined, "sites")
        return replace(source, suffix=max(shares, key=shares.__getitem__))

    # A matrix, with a cell for each record.

    def _matrix_columns(self) -> list[str]:
        """Those that hold figures, or nothing yet, and are no total or code."""
        empty = {h for h in self._headings if set(self._samples[h]) <= NO_FIGURE}
        figures = self._numeric | empty
        return [
            heading
            for heading in self._sheet.headings[1:]
            if heading in figures and not is_total(heading) and not is_code(heading)
        ]

    def _is_matrix(self) -> bool:
        headings, figures = self._sheet.headings, self._matrix_columns()
        if len(figures) < 2 or 2 * len(figures) < len(headings) or self._sheet.top == NO_HEADINGS:
            return False
        across = np.array(figures, dtype=object)
        known = max(self._known_share(across, table) for table in ("sites", "products"))
        return known > 0.5 or self._is_square() or not any(map(is_heading, figures))

    def _is_square(self) -> bool:
        figures = self._matrix_columns()
        labels = set(Records(self._sheet).texts(self._sheet.headings[0]))
        return 2 * len(labels.intersection(figures)) > len(figures)

    def _matrix_table(self) -> str:
        named = [table for table in _MATRIX_ROLES if table in tables_named_in(self._titles)]
        ends = np.array(self._matrix_columns(), object), self._samples[self._headings[0]]
        if self._is_square() or all(self._known_share(end, "sites") > 0.5 for end in ends):
            return "taxes" if "taxes" in named else "routes"
        return named[0] if named else "demand"

    def _as_matrix(self, table: str) -> Mapping:
        figures = self._matrix_columns() or self._sheet.headings[1:]
        labels = tuple(heading for heading in self._sheet.headings if heading not in figures)
        if table not in _MATRIX_ROLES or not labels:
            return Mapping(table, matrix_labels=labels)
        down, across, value = _MATRIX_ROLES[table]
        columns = SCHEMA[table].by_name
        label = max(labels, key=lambda heading: self._fit(table, columns[down], heading))
        texts, product = self._samples[label], columns[across].refers_to == "products"
        if table == "routes":
            turned = likeness(label, "destination") > likeness(label, "origin") == 0
            sites = self._scenario["sites"]
            turned = turned or not set(sites["site"][sites["kind"] == "consumer"]).isdisjoint(texts)
        else:
            turned = product and self._known_share(texts, "products") > 0.5 and table != "recipes"
            turned = turned or likeness(label, across) > likeness(label, down)
        if turned:
            down, across = across, down
        numbers = [value, *(name for name in ("cost", "distance") if name in columns)]
        value = max(numbers, key=lambda name: likeness(self._titles, name) > 0)
        sources = {down: Source(label), across: Source(HEADING), value: Source(VALUE)}
        return Mapping(table, sources, labels)

    def _with_constants(self, mapping: Mapping) -> Mapping:
        """What the file lacks and the table needs waits for a value."""
        products = self._scenario["products"]["product"]
        for column in SCHEMA[mapping.table].columns:
            if column.required and column.name not in (*mapping.sources, "kind"):
                only = products[0] if column.refers_to == "products" and len(products) == 1 else ""
                mapping = mapping.with_source(column.name, Source(constant=only))
        return mapping

    def _known_share(self, texts: Texts, table: str) -> float:
        """How many of these are names in one of the scenario's tables."""
        if not table or not len(texts):
            return 0.0
        if table not in self._known:
            self._known[table] = set(map(fold, names_of(self._scenario[table]))) - {""}
        known = self._known[table]
        return float(np.mean([fold(text) in known for text in texts])) if known else 0.0
