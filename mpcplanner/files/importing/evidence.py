"""What a guess goes by: a block's headings, titles and contents, and the scenario's names."""

import numpy as np

from mpcplanner.arrays import Texts
from mpcplanner.files.importing.block import holds_numbers
from mpcplanner.files.importing.mapping import Source, import_schema
from mpcplanner.files.importing.measures import Measure, measure_of, suits, words_of
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.vocabulary import is_period, likeness, suggests, tables_named_in
from mpcplanner.geography.towns import fold
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.numbers import POINT, NumberColumn
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Column, Type

LEAST_FIT = 0.25
_CLEAR_FIT = 0.65
_SAMPLE = 300
_MOST_COLUMNS = 100
# How far down the supply chain a site is. Without rows of its own, its kind is less sure.
_STAGE_BY_WORD = {"plant": 0.0, "depot": 1.0, "customer": 2.0}
_STAGE_BY_KIND = {"factory": 0.5, "base": 1.0, "consumer": 1.5}
_FIRST, _LAST = 0.25, 1.75


class Evidence:
    def __init__(self, records: Records, scenario: Scenario, file_name: str = "") -> None:
        self.block, self.scenario, self.file_name = records.block, scenario, file_name
        step = len(records) // _SAMPLE + 1
        self.samples = {heading: records.texts(heading)[::step] for heading in records.headings}
        self.headings = records.headings[:_MOST_COLUMNS]
        self.numeric = {h for h, texts in self.samples.items() if holds_numbers(texts)}
        block = self.block
        # The nearest to the figures first.
        self.titles = [*block.headings[:1], block.title, block.grid.name, file_name]
        costs = [heading for heading in self.headings if measure_of(heading) is Measure.MONEY]
        self.named_tables = tables_named_in(" ".join([*self.titles, *costs]))
        self._known: dict[str, set[str]] = {}

    def assign(
        self, table: str, headings: list[str] | None = None, taken: tuple[str, ...] = ()
    ) -> dict[str, tuple[str, float]]:
        """For each column that some heading fits, that heading and how well. Best pairs first."""
        columns = [c for c in import_schema(table).columns if c.name not in taken]
        pairs = [(c, h) for c in columns for h in (self.headings if headings is None else headings)]
        fits = {(c.name, heading): self.fit(table, c, heading) for c, heading in pairs}
        chosen: dict[str, tuple[str, float]] = {}
        for (name, heading), fit in sorted(fits.items(), key=lambda item: -item[1]):
            is_used = name in chosen or any(heading == used for used, _ in chosen.values())
            if fit >= LEAST_FIT and not is_used:
                chosen[name] = heading, min(fit, 1.0)
        return chosen

    def fit(self, table: str, column: Column, heading: str) -> float:
        fit = likeness(heading, column.name)
        if column.name in ("period", "lead_time") and not len(self.scenario["periods"]):
            # A column of months is no reason to give periods to a scenario that has none.
            return fit * (heading == column.name or (column.name == "period" and fit == 1))
        if column.name == "period" and fit < 1:
            texts = set(self.samples[heading]) - {""}
            fit *= all(map(is_period, texts))
        if column.type is Type.NUMBER:
            # Text under a clear heading such as Cost is imported, and then reported as faulty.
            return fit * (suits(heading, column) and (heading in self.numeric or fit >= _CLEAR_FIT))
        is_key = import_schema(table).key == (column.name,)
        if is_key and fold(heading) in ("name", "nome", "nombre"):
            fit = max(fit, 0.6)
        if heading in self.numeric and column.name != "region":
            fit *= 0.7 * (measure_of(heading) is Measure.UNSTATED)
        return fit + 0.5 * self.known_share(self.samples[heading], column.refers_to)

    def known_share(self, texts: Texts | list[str], table: str) -> float:
        """How many of these are names in one of the scenario's tables."""
        if not table or not len(texts):
            return 0.0
        if table not in self._known:
            self._known[table] = set(map(fold, names_of(self.scenario[table]))) - {""}
        known = self._known[table]
        return float(np.mean([fold(text) in known for text in texts])) if known else 0.0

    def with_best_suffix(self, source: Source) -> Source:
        """The scenario may know the file's Campinas as Campinas/SP."""
        names = self.samples[source.column]
        shares = {"": self.known_share(names, "sites")}
        for heading in self.headings:
            shares[heading] = self.known_share(names + "/" + self.samples[heading], "sites")
        return Source(source.column, suffix=max(shares, key=shares.__getitem__))

    def titled_product(self) -> str:
        """The product that the title or the sheet's name says that the whole table is about."""
        products = names_of(self.scenario["products"]).tolist()
        for title in (self.block.title, "" if self.block.grid.delimiter else self.block.grid.name):
            words = f" {fold(title)} "
            named = [p for p in products if f" {fold(p)} " in words and len(p) > 1]
            if named and all(p in max(named, key=len) for p in named):
                return str(max(named, key=len))
            is_plain = len(words.split()) < 3 and not tables_named_in(title)
            if is_plain and suggests(title, "commodity") and measure_of(title) is Measure.UNSTATED:
                return title
        return ""

    def sums_to_whole(self, headings: list[str]) -> tuple[bool, bool]:
        """Whether these columns each add up to 1 or to 100, and whether their rows do."""
        cells = np.nan_to_num([NumberColumn(self.samples[h]).values(POINT) for h in headings])
        down, across = (np.isclose(cells.sum(axis)[:, None], (1, 100), 0.01) for axis in (1, 0))
        return bool(down.any(axis=1).all()), bool(across.any(axis=1).all())

    def direction(self, one: tuple[str, Texts], other: tuple[str, Texts]) -> int:
        """1 if goods go from one set of names to the other, -1 the other way, and 0 if unsure.

        Each set comes with its heading.
        """
        if said := end_named(one[0]) - end_named(other[0]):
            return int(np.sign(said))
        first, second = self.stage(*one), self.stage(*other)
        if first is not None and second is not None:
            return int(np.sign(second - first)) * (abs(second - first) >= 0.4)
        if (only := first if second is None else second) is None:
            return 0
        return ((only <= _FIRST) - (only >= _LAST)) * (1 if second is None else -1)

    def stage(self, heading: str, names: Texts) -> float | None:
        """From 0 where goods are made to 2 where they are needed. None where nothing shows it."""
        sites = self.scenario["sites"]
        stages = {
            s: _STAGE_BY_KIND.get(k, 1.0) for s, k in zip(sites["site"], sites["kind"], strict=True)
        }
        needy = set(self.scenario["demand"]["site"])
        stages |= dict.fromkeys(needy.intersection(sites["site"][sites["kind"] == "consumer"]), 2.0)
        stages |= dict.fromkeys(self.scenario["production"]["site"], 0.0)
        known = [stages[name] for name in names if name in stages]
        mean = float(np.mean(known)) if 2 * len(known) > len(names) else None
        if mean is None or _FIRST < mean < _LAST:
            for word, stage in _STAGE_BY_WORD.items():
                if suggests(heading, word) or mostly_suggest(names, word):
                    return stage
        return mean


def mostly_suggest(names: Texts | list[str], kind: str) -> bool:
    return 2 * sum(suggests(name, kind) for name in names) > len(names)


def end_named(heading: str) -> int:
    """1 for From, -1 for To. In a corner such as From/To, the first word is for the side."""
    words = words_of(heading).split()
    for word in words:
        if word not in ("de", "para") or set(words) <= {"de", "para"}:
            if likeness(word, "origin") == 1:
                return 1
            if likeness(word, "destination") == 1 or word == "destinations":
                return -1
    return 0
