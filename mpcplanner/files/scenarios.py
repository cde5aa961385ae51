"""Open and save a scenario."""

from pathlib import Path

import pandas as pd

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table, as_text


def load_scenario(path: str | Path) -> Scenario:
    tables = []
    for name in SCHEMA:
        if (file := Path(path) / f"{name}.csv").exists():
            frame = pd.read_csv(file, dtype=object, keep_default_na=False)
            tables.append(Table.of(name, {c: frame[c].to_numpy() for c in frame}))
    return Scenario(tables)


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    Path(path).mkdir(parents=True, exist_ok=True)
    for table in filter(len, scenario):
        cells = {c: [as_text(cell) for cell in table.cells(c)] for c in table.columns}
        pd.DataFrame(cells).to_csv(Path(path) / f"{table.name}.csv", index=False)
