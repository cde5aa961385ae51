"""A scenario in other units of money and of quantity."""

import numpy as np

from mpcplanner.scenario.schema import SCHEMA, Type


def in_units(scenario, money, size):
    """Each cost per unit times `money`, and each quantity times `size`."""

    def factor(table, column):
        unit = SCHEMA[table].by_name[column].unit
        per_unit = money if unit.startswith("money per") else 1.0
        return {"units": size, "CO2": size, "money": money * size}.get(unit, per_unit)

    tables = []
    for table in scenario:
        rows = np.arange(len(table))
        for column in table.schema.columns:
            if column.type is Type.NUMBER:
                values = table[column.name] * factor(table.name, column.name)
                table = table.with_cells(rows, column.name, values)
        for row in rows if table.name == "calendar" else ():
            name, column, how, value = (
                table[c][row] for c in ("table", "column", "operation", "value")
            )
            if how != "scale" and column != "closed":
                table = table.with_cells([row], "value", repr(float(value) * factor(name, column)))
        tables.append(table)
    return scenario.with_tables(*tables)
