"""A first mapping for a list, which has a row for each record."""

from dataclasses import replace

from mpcplanner.files.importing.evidence import Evidence
from mpcplanner.files.importing.mapping import (
    IMPORTABLE,
    ROUTE_COLUMNS,
    Doubt,
    Filter,
    Mapping,
    Source,
    import_schema,
)
from mpcplanner.files.importing.measures import suits
from mpcplanner.files.importing.vocabulary import suggests, year_heading
from mpcplanner.scenario.schema import Type

# Where two tables fit a block alike, the one that is imported more often wins.
_USUAL = ("demand", "routes", "sites", "production", "products")
_PLACE = ("latitude", "longitude", "region")
_KINDS = {"plant": "factory", "depot": "base", "customer": "consumer"}


class ListGuesser:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence

    def table(self) -> str:
        return max(IMPORTABLE, key=self._table_fit)

    def split(self, mapping: Mapping) -> list[Mapping]:
        """A list of places often holds their coordinates beside their demand or their supply."""
        evidence, site = self._evidence, mapping.sources.get("site")
        if site is None or not site.column:
            return [mapping]
        spare = [heading for heading in evidence.headings if heading not in mapping.used_columns]
        if mapping.table != "sites":
            found = self._sources("sites", spare, _PLACE)
            places = Mapping(
                "sites", {"site": site, **found}, add_up=True, new_kind=mapping.kind_of_new_sites
            )
            return [mapping, places] if {"latitude", "longitude"} <= found.keys() else [mapping]
        parts, capacity = [mapping], mapping.sources.get("capacity")
        if capacity and (mapping.new_kind == "factory" or suggests(capacity.column, "supply")):
            found = self._sources("production", spare, ("product", "cost"))
            parts = [mapping.with_source("capacity", None)]
            parts.append(Mapping("production", {"site": site, "capacity": capacity, **found}))
        found = self._sources("demand", spare, ("product", "quantity"))
        if suggests(found.get("quantity", Source()).column, "demand"):
            parts.append(Mapping("demand", {"site": site, **found}))
        if len(parts) > 1:  # a site may have a row for each product
            parts[0] = replace(parts[0], add_up="capacity" not in parts[0].sources)
        return [parts[0], *map(self._without_empty_rows, parts[1:])] if len(parts) > 1 else parts

    def _without_empty_rows(self, mapping: Mapping) -> Mapping:
        """In a list of all sites, the plants have no demand and the customers no supply."""
        heading = mapping.sources["quantity" if mapping.table == "demand" else "capacity"].column
        is_mixed = mapping.table == "demand" or suggests(heading, "supply")
        return (
            mapping.with_filter(heading, Filter(("", "0")))
            if is_mixed and {"", "0"} & set(self._evidence.samples[heading])
            else mapping
        )

    def _sources(
        self, table: str, headings: list[str], names: tuple[str, ...]
    ) -> dict[str, Source]:
        others = tuple(name for name in import_schema(table).by_name if name not in names)
        found = self._evidence.assign(table, headings, others)
        return {name: Source(heading) for name, (heading, _) in found.items()}

    def _kind_named(self, heading: str) -> str:
        return next((kind for word, kind in _KINDS.items() if suggests(heading, word)), "")

    def _table_fit(self, table: str) -> float:
        schema, fits = import_schema(table), self._evidence.assign(table)
        if not fits:
            return -9.0 + (table == _USUAL[0])
        # Figures tell tables apart better than names do, which most tables share.
        weights = {c.name: 1.5 if c.type is Type.NUMBER else 1.0 for c in schema.columns}
        found = sum(fit * (weights | {"region": 0.4})[name] for name, (_, fit) in fits.items())
        needed = Mapping(table, dict.fromkeys(fits, Source())).needed_columns
        lacking = sum(name not in fits for name in needed)
        named = table in self._evidence.named_tables
        usual = 0.3 - 0.01 * _USUAL.index(table) if table in _USUAL else 0
        has_figures = any(weights[name] > 1 for name in fits)
        # A plant's capacity is what it can make, unless it is shared by several products.
        site = fits.get("site", ("", 0))[0]
        is_plant = self._kind_named(site) == "factory"
        is_shared = len(self._evidence.scenario["products"]) > 1 and "cost" not in fits
        makes = table == "production" and is_plant and has_figures and not is_shared
        found += table == "blending" and "blend" in fits and suggests(site, "blender")
        return found + 0.3 * has_figures - 0.4 * lacking + 0.35 * named + usual + 0.6 * makes

    def mapping(self, table: str) -> Mapping:
        evidence, schema = self._evidence, import_schema(table)
        sources = {name: Source(heading) for name, (heading, _) in evidence.assign(table).items()}
        if table == "route_products" and "route" in sources:
            is_known = evidence.known_share(evidence.samples[sources["route"].column], "routes")
            by_ends = {"origin", "destination"} <= sources.keys() and not is_known
            for name in ("route",) if by_ends else ROUTE_COLUMNS:
                sources.pop(name, None)
        for name in Mapping(table, sources).needed_columns:
            column = schema.by_name[name]
            spare = [h for h in evidence.headings if Source(h) not in sources.values()]
            numbers = [h for h in spare if h in evidence.numeric and suits(h, column)]
            texts = [heading for heading in spare if heading not in evidence.numeric]
            if name in sources:
                continue
            if column.type is Type.NUMBER and len(numbers) == 1:
                sources[name] = Source(numbers[0])
            elif texts and (column.refers_to == "sites" or schema.key == (name,)):
                sources[name] = Source(texts[0])
        if "site" in sources:
            sources["site"] = evidence.with_best_suffix(sources["site"])
        if "period" in sources:
            year = year_heading(evidence.headings, evidence.samples[sources["period"].column])
            sources["period"] = replace(sources["period"], suffix=year)
        kind = self._kind_named(sources["site"].column) if "site" in sources else ""
        return self._with_direction(Mapping(table, sources, new_kind=kind * (table == "sites")))

    def _with_direction(self, mapping: Mapping) -> Mapping:
        ends = [mapping.sources.get(end, Source()).column for end in ("origin", "destination")]
        if not all(ends):
            return mapping
        way = self._evidence.direction(*((end, self._evidence.samples[end]) for end in ends))
        if way < 0:
            return mapping.swapped("origin", "destination")
        return mapping if way else mapping.doubting("origin", Doubt.DIRECTION)
