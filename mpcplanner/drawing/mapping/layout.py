"""Places for sites that have none: a left-to-right diagram, or a spot near their neighbours."""

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints

_COLUMN_GAP, _ROW_GAP = 280.0, 100.0
_MOST_COLUMNS = 12
_GOLDEN_ANGLE = 2.399963


def left_to_right(origin: Ints, destination: Ints, is_source: Flags, is_sink: Flags) -> Floats:
    """Supply on the left and demand on the right, each site level with those that it links to."""
    column = _columns(origin, destination, is_source, is_sink)
    sizes = np.bincount(column)
    rank = _ranks(column, origin, destination)
    # A column of thousands is folded into a block, so that the whole keeps a screen's shape.
    most_rows = max(40, int(1.3 * np.sqrt(sizes.max())))
    folds = -(-sizes // most_rows)
    rows = -(-sizes // folds)
    height = rows.max() * _ROW_GAP
    gap = max(_COLUMN_GAP, 1.3 * height / max(len(sizes) - 1, 2))
    widths = (folds - 1) * 1.5 * _ROW_GAP
    x = (np.cumsum(widths + gap) - widths - gap)[column] + rank % folds[column] * 1.5 * _ROW_GAP
    down = (rank // folds[column] + 0.5) / rows[column] - 0.5

    # Keep straight routes from running through the sites between their ends.
    reach = abs(column[origin] - column[destination])
    x += np.isin(column, column[origin[reach == 0]]) * gap * down**2
    between = (column > 0) & (column < len(sizes) - 1) & (reach > 1).any()
    y = down * height + between * (column % 2 - 0.4) * _ROW_GAP
    return np.column_stack([x, y]).round(-1)


def near_neighbours(points: Floats, origin: Ints, destination: Ints, gap: float) -> Floats:
    """Fill the rows that are NaN: around the sites they link to, or else in rows below the rest."""
    points = points.copy()
    here, there = np.append(origin, destination), np.append(destination, origin)
    for _ in range(_MOST_COLUMNS):
        missing = np.isnan(points[:, 0])
        links = missing[here] & ~missing[there]
        if not links.any():
            break
        sites, which, counts = np.unique(here[links], return_inverse=True, return_counts=True)
        sums = [np.bincount(which, points[there[links], axis]) for axis in (0, 1)]
        middle = np.column_stack(sums) / counts[:, None]
        turn = rank_within(
            np.unique((middle / gap).round(), axis=0, return_inverse=True)[1].ravel()
        )
        spiral = gap * np.sqrt(1 + turn / 3) * np.exp(1j * (_GOLDEN_ANGLE * turn - 0.6))
        points[sites] = middle + np.column_stack([spiral.real, spiral.imag])
    alone = np.flatnonzero(np.isnan(points[:, 0]))
    row, column = np.divmod(np.arange(len(alone)), max(6, int(2 * np.sqrt(len(alone)))))
    corner = np.nanmin(points[:, 0]), np.nanmax(points[:, 1]) + gap
    points[alone] = np.column_stack([1.5 * column, row]) * gap + corner
    return points


def rank_within(group: Ints, by: Floats | None = None) -> Ints:
    """Each entry's position among those of its group: by a value, or as they come."""
    sizes = np.bincount(group)
    group = group.astype(np.min_scalar_type(len(sizes)))  # small integers sort much faster
    order = np.argsort(group, kind="stable") if by is None else np.lexsort((by, group))
    rank = np.empty(len(group), dtype=np.intp)
    rank[order] = np.arange(len(group)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rank


def _columns(origin: Ints, destination: Ints, is_source: Flags, is_sink: Flags) -> Ints:
    """Each site stands to the right of all that supply it, unless they supply each other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    count = len(is_source)
    links = csr_array((np.ones(len(origin)), (origin, destination)), (count, count))
    loop = connected_components(links, connection="strong")[1]
    starts = np.flatnonzero(is_source | (np.bincount(destination, minlength=count) == 0))
    hops = dijkstra(links, indices=starts if len(starts) else [0], unweighted=True, min_only=True)
    onward = (loop[origin] != loop[destination]) | (hops[origin] < hops[destination])
    column = np.where(is_source, 0, 1)
    for _ in range(_MOST_COLUMNS):
        np.maximum.at(column, destination[onward], column[origin[onward]] + 1)
    column = column.clip(max=_MOST_COLUMNS)
    column[is_sink] = _MOST_COLUMNS + 1
    return np.unique(column, return_inverse=True)[1]


def _ranks(column: Ints, origin: Ints, destination: Ints) -> Ints:
    """Fewer crossings: sweep back and forth, sorting each column by its neighbours' heights."""
    sizes, rank = np.bincount(column), rank_within(column)
    here, there = np.append(origin, destination), np.append(destination, origin)
    sweep = list(range(len(sizes)))
    for current in [*sweep[1:], *sweep[-2::-1], *sweep[1:]]:
        height = (rank + 0.5) / sizes[column]
        links = (column[here] == current) & (column[there] != current)
        pull = np.bincount(here[links], height[there[links]], len(column)) + 1e-3 * height
        pull /= np.bincount(here[links], minlength=len(column)) + 1e-3
        rank[column == current] = np.argsort(np.argsort(pull[column == current], kind="stable"))
    return rank
