"""Which of a folder's files, or of a workbook's sheets, is which table."""

from collections.abc import Iterable

from mpcplanner.files.headings import table_named
from mpcplanner.scenario.problems import Problem, refusal


def by_table(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From each full name, with the part of it that names a table, to the full name by table."""
    found: dict[str, str] = {}
    for name, stem in names:
        if table := table_named(stem):
            if table in found:
                message = f"“{found[table]}” and “{name}” are both the table {table}."
                raise refusal(name, message, "Rename or delete one of them.")
            found[table] = name
    return found


def near_miss(name: str, meant: str) -> Problem:
    """To pass over such a table in silence would leave out its costs and capacities."""
    message = f"This is not read, though it looks like “{meant}”, which is missing or empty."
    remedy = f"Did you mean “{meant}”? If it is your own, give it quite another name."
    return Problem(name, None, "", message, remedy)
