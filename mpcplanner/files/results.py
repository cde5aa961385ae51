"""A plan as a folder of CSV files with summary.json, or as a workbook."""

import json
from collections.abc import Sequence
from pathlib import Path

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine
from mpcplanner.files.frames import write_folder
from mpcplanner.files.targets import require_results_target
from mpcplanner.files.workbooks.results import write_results_workbook
from mpcplanner.planning.briefing.whatif import AgainstBase
from mpcplanner.planning.distances import KILOMETRES, DistanceScale, with_scale
from mpcplanner.planning.extras import with_ranked_bottlenecks
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.results import RESULTS, tables_of
from mpcplanner.progress import Monitor


def write_results(
    plan: Plan,
    path: str | Path,
    monitor: Monitor | None = None,
    title: str = "",
    diagnosis: Sequence[str] = (),
    engine: Engine | None = None,
    scale: DistanceScale = KILOMETRES,
) -> None:
    """With an engine, the bottlenecks are exact even if the plan has no exact prices.

    Where there is no plan, every table is written without rows, so none of an earlier run is left.
    """
    path, monitor = Path(path), monitor or Monitor()
    require_results_target(path)
    monitor.report("Working out the results")
    plan = with_ranked_bottlenecks(plan, engine, monitor) if engine else plan
    plan = with_scale(plan, scale)
    frames = {table.name: plan.table(table.name) for table in tables_of(plan) if table.is_written}
    if path.suffix.lower() == ".xlsx":
        against = AgainstBase.of(plan, engine or make_engine(plan.engine), monitor)
        write_results_workbook(plan, frames, path, monitor, title, diagnosis, scale, against)
        return
    summary = plan.summary | ({"diagnosis": list(diagnosis)} if diagnosis else {})
    texts = {"summary.json": json.dumps(summary, indent=2) + "\n"}
    stale = [f"{name}.csv" for name in RESULTS if name not in frames and _is_ours(plan, path, name)]
    write_folder(frames, path, monitor, texts, stale)


def _is_ours(plan: Plan, folder: Path, name: str) -> bool:
    """Whether an earlier run wrote this table here. A user's own stock.csv must stay."""
    file = folder / f"{name}.csv"
    if not (file.is_file() and (folder / "summary.json").is_file()):
        return False
    with file.open("rb") as lines:
        return lines.readline(1000).startswith(",".join(plan.table(name).columns[:5]).encode())
