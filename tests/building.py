"""Scenarios written out in a test."""

import csv

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


def table(name, text):
    """A table from CSV text whose lines are split by `|` or by line breaks."""
    lines = [line.strip() for line in text.replace("|", "\n").strip().splitlines()]
    heading, *rows = csv.reader(lines)
    return Table.of_rows(name, [dict(zip(heading, row, strict=False)) for row in rows])


def build(base=None, **tables):
    """`build(products="product|A", sites="site,kind|F,factory")`, over `base` if given."""
    return (base or Scenario()).with_tables(*(table(*item) for item in tables.items()))
