"""Write the column reference in docs/tables.md: python -m tools.make_table_reference"""

from pathlib import Path

from mpcplanner.scenario.schema import SCHEMA, Column, TableSchema

PAGE = Path(__file__).parents[1] / "docs" / "tables.md"
MARK = "<!-- From here on, written by tools/make_table_reference.py from the schema. -->"


def holds(column: Column) -> str:
    if column.choices:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    if column.refers_to:
        return f"a name from [{column.refers_to}](#{column.refers_to})"
    return column.unit or column.type.value


def section(table: TableSchema) -> str:
    key = f" One row for each {' and '.join(f'`{c}`' for c in table.key)}." if table.key else ""
    rows = [
        f"| `{c.name}` | {holds(c)} | {c.help} | {c.blank or '**required**'} |"
        for c in table.columns
    ]
    heading = ["| column | holds | meaning | if blank |", "|---|---|---|---|"]
    return "\n".join([f"### {table.name}", "", table.help + key, "", *heading, *rows])


def page() -> str:
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return "\n\n".join([prose + MARK, *map(section, SCHEMA.values())]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
