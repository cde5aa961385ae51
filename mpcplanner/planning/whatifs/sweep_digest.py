"""A sweep as people read it: round steps, and of its many corners only those that matter."""

import math

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, tidy

_STEPS = 10  # at most
_FEW_CORNERS = 8  # so few are all shown
_MOST_BENDS = 4
_SHARP = 0.002  # of the cost's range: how far a line through the other rows must miss a corner


def digest(sweep: pd.DataFrame, today: float) -> pd.DataFrame:
    """value, status, total_cost, slope (the average up to the next row) and note."""
    values, costs = sweep["value"].to_numpy(), sweep["total_cost"].to_numpy()
    notes = landmarks(sweep)
    if values[0] <= today <= values[-1]:
        nearest = values[abs(values - today).argmin()]
        today = nearest if abs(nearest - today) <= 1e-9 * np.ptp(values) else today
        notes[today] = ". ".join(filter(None, ["Today", notes.get(today)]))
    rows = sweep[["value", "status", "total_cost"]]
    if sweep["exact"].all():
        x, y = values[~np.isnan(costs)], costs[~np.isnan(costs)]
        marked = np.array([x[0], x[-1], *(value for value in notes if x[0] <= value <= x[-1])])
        steps = _round_steps(values[0], values[-1])
        steps = steps[(x[0] < steps) & (steps < x[-1])]
        notes = dict.fromkeys(_bends(x, y, np.union1d(marked, steps)), "The slope changes") | notes
        marked = np.union1d(marked, [value for value in notes if x[0] <= value <= x[-1]])
        apart = abs(steps[:, None] - marked).min(axis=1) > 1e-9 * np.ptp(values)
        shown = np.union1d(marked, steps[apart])
        columns = {"value": shown, "status": "optimal", "total_cost": np.interp(shown, x, y)}
        rows = pd.concat([pd.DataFrame(columns), rows[np.isnan(costs)]]).sort_values("value")
    slope = (rows["total_cost"].diff() / rows["value"].diff()).shift(-1)
    said = [notes.get(value, "") for value in rows["value"]]
    return rows.assign(slope=slope, note=said).reset_index(drop=True)


def landmarks(sweep: pd.DataFrame) -> dict[float, str]:
    """By value: where plans, shortage or the change in cost begin and end."""
    planned = sweep[sweep["total_cost"].notna()]
    if len(planned) < 2:
        return {}
    x, slope, short = (planned[column].to_numpy() for column in ("value", "slope", "shortage"))
    least = np.flatnonzero(short <= short.min() + 1e-9 * short.max())
    if not sweep["exact"].all():
        firsts = [row for row in (least[0] - 1, least[-1] + 1) if 0 <= row < len(x)]
        return dict.fromkeys(x[firsts], "More shortage" if short.min() else "Shortage")

    found: list[tuple[int, str]] = []
    if least[0] > 0:
        found.append((least[0], "Shortage stops falling" if short.min() else "Shortage ends"))
    if least[-1] < len(x) - 1:
        found.append((least[-1], "Shortage starts to grow" if short.min() else "Shortage begins"))
    if len(x) > 2 and slope[0] == 0:
        found.append((1, "No change below this"))
    if len(x) > 2 and slope[-2] == 0:
        found.append((len(x) - 2, "No change above this"))
    if x[0] > sweep["value"].iloc[0]:
        found.append((0, "No plan below this"))
    if x[-1] < sweep["value"].iloc[-1]:
        found.append((len(x) - 1, "No plan above this"))
    return {x[row]: ". ".join(note for at, note in found if at == row) for row, _ in found}


def _round_steps(low: float, high: float) -> Floats:
    least = (high - low) / _STEPS * (1 - 1e-9)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= least)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return np.array([tidy(count * step, 13) for count in counts])


def _bends(x: Floats, y: Floats, shown: Floats) -> list[float]:
    """The corners that a line through the shown values misses most (Douglas-Peucker)."""
    if len(x) - 2 <= _FEW_CORNERS:
        return list(x[1:-1])
    bends: list[float] = []
    for _ in range(_MOST_BENDS):
        miss = abs(np.interp(x, shown, np.interp(shown, x, y)) - y)
        if miss.max() <= _SHARP * np.ptp(y):
            break
        bends.append(x[miss.argmax()])
        shown = np.union1d(shown, bends)
    return bends
