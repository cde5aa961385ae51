"""An import without the window: guessed, and then steered by pressing the notices' buttons."""

from dataclasses import replace

from mpcplanner.files.delimited import text_grid
from mpcplanner.files.importing.guessing import Guesser
from mpcplanner.files.importing.layout import find_blocks
from mpcplanner.files.importing.steps import guess_steps, read_blocks, review
from mpcplanner.scenario.scenario import Scenario

EMPTY = Scenario()


def blocks_of(text, delimiter=";", name="sheet"):
    """A bar ends a line."""
    return find_blocks(text_grid(text.replace("|", "\n"), name, delimiter=delimiter))


class Import:
    """Of a text, a file or blocks. `table` and `settings` overrule the guess at the first table."""

    def __init__(self, source, scenario=EMPTY, table=None, delimiter=";", **settings):
        if isinstance(source, str):
            source = blocks_of(source, delimiter)
        self.blocks = source if isinstance(source, list) else read_blocks(source)
        self.scenario, self.steps = scenario, guess_steps(self.blocks, scenario, "file")
        first = self.steps[0]
        mapping = Guesser(first.block, scenario).mapping(table) if table else first.mapping
        self.use(replace(mapping, **settings))

    @property
    def mapping(self):
        return self.steps[0].mapping

    @property
    def notices(self):
        found = [notice for shown in self.review.previews.values() for notice in shown.notices]
        return found + [self.review.left_to_mend] * bool(self.review.left_to_mend)

    def use(self, mapping, at=0):
        self.steps[at] = replace(self.steps[at], mapping=mapping)
        self.review = review(self.steps, self.scenario)
        self.result = self.review.scenario
        return self

    def accept(self, offer):
        for step, shown in self.review.previews.items():
            for notice in shown.notices:
                if offer in notice.offers:
                    return self.use(notice.offers[offer], self.steps.index(step))
        raise AssertionError(f"{offer} is not offered: {[n.text for n in self.notices]}")

    def said(self, level):
        return " ".join(notice.text for notice in self.notices if notice.level == level)

    def column(self, name):
        assert self.result, self.said("error")
        return self.result[self.mapping.table].cells(name).tolist()

    def rows(self, table, columns):
        assert self.result, self.said("error")
        return list(
            zip(*(self.result[table].cells(c).tolist() for c in columns.split()), strict=True)
        )
