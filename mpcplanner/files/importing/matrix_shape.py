"""Whether a block is a matrix, and what stands along its side, its top and its margins."""

from functools import cached_property
from typing import Literal

import numpy as np

from mpcplanner.files.importing.block import NO_HEADINGS, is_figure, stands_for_no_figure
from mpcplanner.files.importing.evidence import Evidence, mostly_suggest
from mpcplanner.files.importing.measures import Measure, measure_of
from mpcplanner.files.importing.vocabulary import (
    is_heading,
    is_period,
    likeness,
    margin_named,
    names_a_figure,
    suggests,
)
from mpcplanner.scenario.labels import is_code, is_total


class MatrixShape:
    """`across` has the headings that are unpivoted, and `labels` the others."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._block = evidence, evidence.block
        block, self.side = evidence.block, self._find_side()
        self._figures = figures = [h for h in block.headings if self._holds_figures(h)]
        names = [heading for heading in figures if self._is_name(heading)]
        periods = [heading for heading in names if any(map(is_period, block.levels[heading]))]
        # Between Corve and Dunmo, Price is a town.
        inner = figures[figures.index(names[0]) : figures.index(names[-1]) + 1] if names else []
        is_run = 2 * len(names) > len(inner) and not mostly_suggest(names, "quality")
        self.across = periods if len(periods) > 1 else inner if is_run else names
        self.is_likely = self._looks_like_one()
        if not self.is_likely:  # the user says that it is one
            self.across = figures or [h for h in block.headings if h != self.side]
        self.labels = [heading for heading in block.headings if heading not in self.across]
        self.level = self._figures_level()
        self.upper = list(dict.fromkeys(block.levels[h][0] for h in self.across))
        self.names = [block.levels[h][0 if self.level == 1 else 1] for h in self.across]
        self.spanning = self.upper[0] if len(self.upper) == 1 and self.level is None else ""
        self.titles = [self.spanning, *evidence.titles]  # the nearest to the figures first

    def _find_side(self) -> str:
        """The heading of the names down the side."""
        block, numeric = self._block, self._evidence.numeric
        first, *rest = block.headings
        texts = [heading for heading in rest if heading not in numeric]
        if first in numeric:  # under a blank corner, numbers are names
            return texts[0] if texts and block.levels[first][1] else first
        # A lone From may stand in a column of its own, left of the names.
        is_lone = len(set(self._evidence.samples[first]) - {""}) < 2 and len(block.rows) > 1
        is_beside = bool(texts) and texts[0] == rest[0] and not block.levels[rest[0]][1]
        return rest[0] if is_lone and is_beside else first

    def _holds_figures(self, heading: str) -> bool:
        """A column with faulty cells must count, or it would be passed over and not reported."""
        block, texts = self._block, set(self._evidence.samples[heading])
        levels = block.levels[heading]
        if heading == self.side or any(map(is_total, levels)) or is_code(heading):
            return False
        if is_period(levels[1]) or suggests(levels[1], "quality"):
            return True
        if block.places[heading] < block.places[self.side]:
            return False
        is_empty = all(map(stands_for_no_figure, texts))
        has_some = any(map(is_figure, texts)) and not is_heading(heading)
        return heading in self._evidence.numeric or is_empty or has_some

    def _is_name(self, heading: str) -> bool:
        """Corve and Jan, and also Cost under Urea. Not Supply, unless a site is called so."""
        upper, lower = self._block.levels[heading]
        if any(self._evidence.known_share([lower], table) for table in ("sites", "products")):
            return True
        if not says_figure(lower):
            return not upper or not says_figure(upper) or self._heads_names(upper)
        return bool(upper) and not says_figure(upper)

    def _heads_names(self, upper: str) -> bool:
        """Demand over Jan and Feb does. Cost over Fixed and Variable does not."""
        lower = [low for high, low in self._block.levels.values() if high == upper]
        return len(lower) > 1 and not any(map(says_figure, lower))

    def _looks_like_one(self) -> bool:
        across, block = self.across, self._block
        if len(across) < 2 or block.top == NO_HEADINGS:
            return False
        levels = [[block.levels[heading][level] for heading in across] for level in (0, 1)]
        if any(self.kind_of(names) for names in levels if all(names)):
            return True
        side = self.side
        texts = [heading for heading in block.headings if heading not in self._figures]
        is_all_names = len(across) == len(self._figures) and 2 * len(across) >= len(block.headings)
        is_origin = len(texts) == 1 and likeness(side, "origin") == 1
        return is_all_names or is_origin or self.is_square(across) or bool(self.margins)

    def is_square(self, across: list[str]) -> bool:
        side = set(self._block.texts[self._block.rows, self._block.places[self.side]])
        names = [self._block.levels[heading][1] for heading in across]
        return 2 * len(side.intersection(names)) > len(names)

    @cached_property
    def margins(self) -> list[tuple[str, str]]:
        """The label of a margin row and the heading of a margin column, each with what it holds."""
        block = self._block
        names = [block.levels[heading][1] for heading in self.across]
        ends = np.concatenate([block.rows[:1], block.rows[-2:]])
        rows = block.texts[ends, block.places[self.side]].tolist()
        columns = [h for h in block.headings[1:] if h in self._evidence.numeric]
        found = [
            next(((text, said) for text in texts if (said := margin_named(text))), ("", ""))
            for texts in (rows, columns)
        ]
        (row, row_is), (column, column_is) = found
        kind = self.kind_of(names)
        are_sites = kind == "site" or (not kind and bool(row))
        return found if are_sites and (row or column) and row_is != column_is else []

    def kind_of(self, names: list[str]) -> str:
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

    def _figures_level(self) -> Literal[0, 1] | None:
        levels: tuple[Literal[0, 1], ...] = 1, 0
        for level in levels:
            texts = {self._block.levels[heading][level] for heading in self.across}
            others = {self._block.levels[heading][1 - level] for heading in self.across}
            if all(map(says_figure, texts)) and all(others) and (level or len(texts) > 1):
                return level
        return None


def says_figure(text: str) -> bool:
    is_measured = measure_of(text) is not Measure.UNSTATED or names_a_figure(text)
    return is_measured and not suggests(text, "quality")
