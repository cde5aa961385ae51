"""A first mapping for a block. What could change the plan and is not sure becomes a Doubt."""

from dataclasses import replace

from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.evidence import Evidence
from mpcplanner.files.importing.lists import ListGuesser
from mpcplanner.files.importing.mapping import (
    VALUE,
    Doubt,
    Mapping,
    Source,
)
from mpcplanner.files.importing.matrices import Matrix
from mpcplanner.files.importing.measures import Measure, km_in_unit, measure_of, words_of
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.vocabulary import suggests
from mpcplanner.files.workbooks.inputs import HELP_SHEET
from mpcplanner.scenario.labels import is_code
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Type

_RIVAL = 0.8  # another heading that fits this well, beside the best, is asked about


class Guesser:
    def __init__(self, block: Block, scenario: Scenario, file_name: str = "") -> None:
        self._evidence = Evidence(Records(block), scenario, file_name)
        self._matrix, self._list = Matrix(self._evidence), ListGuesser(self._evidence)

    @property
    def is_matrix(self) -> bool:
        return self._matrix.shape.is_likely

    def mappings(self) -> list[Mapping]:
        """More than one for a transport tableau, and for a list that fills several tables."""
        if self.is_matrix:
            parts = self._matrix.tableau() or [self._matrix.mapping()]
        else:
            parts = self._list.split(self._list.mapping(self._list.table()))
        return [self._finished(part) for part in parts]

    def mapping(self, table: str | None = None, matrix: bool | None = None) -> Mapping:
        """What is given is taken as settled, and the rest is guessed."""
        if self.is_matrix if matrix is None else matrix:
            guess = self._matrix.mapping(table)
        else:
            guess = self._list.mapping(table or self._list.table())
        return self._finished(guess, may_change_table=table is None)

    def recognises(self, mapping: Mapping) -> bool:
        """Whether the block looks like input at all, and not like notes or a solver's answer."""
        evidence = self._evidence
        if evidence.block.grid.name in (HELP_SHEET, "changes"):  # in a workbook that we saved
            return False
        # The margins round a solver's shipments are input all the same.
        is_margin = (
            self._matrix.shape.is_likely
            and self._matrix.shape.margins
            and mapping.table != "routes"
        )
        if not is_margin and any(suggests(title, "result") for title in evidence.titles[:-1]):
            return False
        found = evidence.assign(mapping.table)
        is_list_of_names = mapping.table in evidence.named_tables and len(mapping.schema.key) == 1
        enough = len(found) + ("site" in mapping.sources.keys() - found.keys()) > 1 or (
            bool(found) and is_list_of_names
        )
        return len(evidence.block.rows) > 0 and (self.is_matrix or enough)

    def _finished(self, mapping: Mapping, may_change_table: bool = True) -> Mapping:
        product = self._evidence.titled_product()
        if product and mapping.table == "routes" and may_change_table:
            by_product = replace(mapping, table="route_products")
            if (
                "cost" in mapping.sources
                and mapping.sources.keys() <= by_product.schema.by_name.keys() - {"route"}
            ):
                mapping = by_product
        for name, source in mapping.sources.items():
            if source.column and mapping.schema.by_name[name].type is Type.NUMBER:
                if rivals(self._evidence, mapping, name):
                    mapping = mapping.doubting(name, Doubt.RIVAL)
                elif name not in mapping.doubts:
                    mapping = self.with_units_checked(mapping, name)
        mapping = self._with_travel_time(mapping)
        if "period" in mapping.sources:
            mapping = mapping.doubting("period", Doubt.FIRST_PERIODS)
        return self._with_constants(mapping, product)

    def _with_travel_time(self, mapping: Mapping) -> Mapping:
        """In a plan with periods, days or hours beside a route may well be its lead time."""
        evidence = self._evidence
        is_open = mapping.table == "routes" and "lead_time" not in mapping.sources
        if (
            not is_open
            or mapping.matrix_labels is not None
            or not len(evidence.scenario["periods"])
        ):
            return mapping
        for heading in (h for h in evidence.headings if h in evidence.numeric):
            is_time = measure_of(heading) in (Measure.TIME, Measure.DURATION)
            if is_time and heading not in mapping.used_columns:
                mapping = mapping.with_source("lead_time", Source(heading))
                return mapping.doubting("lead_time", Doubt.PERIODS)
        return mapping

    def with_units_checked(self, mapping: Mapping, name: str) -> Mapping:
        """Miles are converted, and a figure whose unit is left open is doubted."""
        evidence, heading = self._evidence, mapping.sources[name].column
        # The cells of a matrix have no heading of their own.
        texts = self._matrix.shape.titles if heading == VALUE else [heading, *evidence.titles[1:-1]]
        words = set(words_of(" ".join(texts) if heading == VALUE else heading).split())
        if name in ("distance", "cost_per_km", "co2_per_km"):
            # A rate per mile beside the distances tells their unit too.
            if km := next(filter(None, map(km_in_unit, [*texts, *evidence.headings])), None):
                return mapping.amended(name, factor=km if name == "distance" else 1 / km)
            cells = evidence.samples.get(heading, ())
            is_metric = words & {"distancia", "distancias"} or any(map(km_in_unit, cells))
            return mapping if is_metric or heading == name else mapping.doubting(name, Doubt.MILES)
        if (
            name == "cost"
            and "distance" in mapping.sources
            and words <= {"rate", "tarifa", "tariff"}
        ):
            return mapping.doubting(name, Doubt.PER_KM)
        if name == "lead_time" and heading != name and not words & {"periods", "periodos"}:
            return mapping.doubting(name, Doubt.PERIODS)
        is_price = words & {"price", "preco", "precio"} and measure_of(heading) is Measure.MONEY
        if is_price and mapping.table in ("production", "products") and "purchase" not in words:
            return mapping.doubting(name, Doubt.PRICE)
        return mapping

    def _with_constants(self, mapping: Mapping, product: str) -> Mapping:
        """What the file lacks and the table needs waits for a value."""
        scenario = self._evidence.scenario
        products = scenario["products"]["product"]
        product = product or (products[0] if len(products) == 1 else "")
        columns = mapping.schema.by_name
        only_updates = len(scenario[mapping.table]) and any(
            columns[name].type is Type.NUMBER for name in mapping.sources
        )
        for name in mapping.needed_columns:
            is_figure = columns[name].type is Type.NUMBER
            if name not in mapping.sources and not (is_figure and only_updates):
                constant = product if columns[name].refers_to == "products" else ""
                mapping = mapping.with_source(name, Source(constant=constant))
        return mapping


def rivals(evidence: Evidence, mapping: Mapping, name: str) -> list[str]:
    """The unused headings that fit a column of figures about as well as the one that it has."""
    column, chosen = mapping.schema.by_name[name], mapping.sources[name].column
    if chosen == name or chosen not in evidence.samples or mapping.matrix_labels is not None:
        return []
    least = max(_RIVAL * evidence.fit(mapping.table, column, chosen), 0.01)
    spare = [h for h in evidence.headings if h not in mapping.used_columns and not is_code(h)]
    return [h for h in spare if evidence.fit(mapping.table, column, h) >= least]
