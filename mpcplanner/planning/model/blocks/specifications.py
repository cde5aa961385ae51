"""A blend's quality is the weighted mean of its components', so each side of a specification is
a coupling row: sum(quality * component) - bound * blend, at least or at most 0.
"""

import numpy as np

from mpcplanner.arrays import matching
from mpcplanner.planning.model.assembly import name_keys, tagged
from mpcplanner.planning.model.batch import Batch
from mpcplanner.planning.model.blocks import ON_ACTIVITIES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import BLENDING, COMPONENTS
from mpcplanner.scenario.names import locate, referred_rows
from mpcplanner.scenario.qualities import is_met, qualities_of

_WORK = "{product}"
_SIDES = BoundColumns("specs", _WORK, "maximum", ""), BoundColumns("specs", _WORK, "", "minimum")


@block(ON_ACTIVITIES)
def add_specifications(model: Builder) -> None:
    for period in model.periods if len(model.scenario["specs"]) else ():
        (blended,), (used,) = model.batches(BLENDING, period), model.batches(COMPONENTS, period)
        for columns in _SIDES:
            _add_side(model, blended, used, columns)


def _add_side(model: Builder, blended: Batch, used: Batch, columns: BoundColumns) -> None:
    scenario, name = blended.period.scenario, columns.upper or columns.lower
    specs, known = scenario["specs"], qualities_of(scenario)
    given = np.flatnonzero(np.isfinite(specs[name]))
    entry, spec = matching(blended.product, referred_rows(scenario, "specs", "blend")[given])
    spec, blend = given[spec], blended.product[entry]
    quality = locate(specs["quality"], known.names)[spec]

    # A fixed recipe meets its specification or not. If it does, rounding must not shut it.
    met = is_met(known.values[blend, quality], specs["minimum"][spec], specs["maximum"][spec])
    slack = np.where(met & ~known.depends_on_plan[blend], np.inf, 0.0)
    keys = tagged(name, blended.keys[entry], name_keys(known.names)[quality])
    rows = model.add_rows(keys, upper=slack) if columns.upper else model.add_rows(keys, -slack)
    row, part = matching(entry, used.row)
    model.add_terms(rows[row], used.numbers[part], known.values[used.product[part], quality[row]])
    model.add_terms(rows, blended.numbers[entry], -specs[name][spec])
    model.bound(columns, blended.period, spec, rows, True, per=blended.numbers[entry])
