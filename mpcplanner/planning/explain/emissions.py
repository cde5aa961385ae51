"""Where a plan's CO2 comes from."""

import numpy as np
import pandas as pd

from mpcplanner.planning.measures import CO2
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.tables import activity_table
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, TRANSPORT


def emissions(plan: Plan) -> pd.DataFrame:
    """All that emits, the most first. A row has a site, or else a route."""
    parts = []
    for kind in (PRODUCTION, BLENDING, TRANSPORT):
        emits = np.flatnonzero(plan.quantities(kind) * plan.compiled.activities[kind].rate(CO2))
        frame = activity_table(plan, kind, CO2, emits)
        frame = frame.rename(columns={"cost": CO2.column})
        parts.append(
            frame.assign(activity=kind.name, **{"route" if "site" in frame else "site": ""})
        )
    columns = ["activity", "site", "route", "product", "quantity", CO2.column, "period"]
    frame = pd.concat(parts).filter(columns)
    return frame.sort_values(CO2.column, ascending=False, kind="stable", ignore_index=True)
