"""Propagating renames and removals into changes, which hold names inside their text."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from mpcplanner.scenario.activities import places_of_activity
from mpcplanner.scenario.changes import Change, snake_case
from mpcplanner.scenario.changes.picking import ROUTE_PARTS, inserted_row
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.names import NAMED_TABLES, rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

_PARTS = dict(zip(ROUTE_PARTS, ("sites", "sites", "modes"), strict=True))
# (old name, its table) -> the new name, or None if that row was removed.
_Lookup = Callable[[str, str], str | None]


def with_renames(
    changes: Sequence[Change], routes: Table, target: str, renamed: Mapping[str, str]
) -> list[Change]:
    """`renamed` maps names of the table `target`. Unnamed routes follow their ends and mode."""
    lookup = _name_lookup(changes, routes, target, renamed)
    return [_rewritten(change, lookup) or change for change in changes]


def with_removals(
    changes: Sequence[Change], routes: Table, target: str, gone: Collection[str]
) -> list[Change]:
    """Changes that are only about what is gone become blank rows."""
    lookup = _name_lookup(changes, routes, target, dict.fromkeys(gone))
    left = [_rewritten(change, lookup) or Change(change.whatif) for change in changes]
    for whatif in {change.whatif for change in changes} if target == "sites" else ():
        # Routes that this what-if added went with their sites.
        rows = [row for row, change in enumerate(changes) if change.whatif == whatif]
        if lost := set(_given_route_names(changes[row] for row in rows if left[row].is_blank)):
            updated = with_removals([left[row] for row in rows], routes, "routes", lost)
            for row, change in zip(rows, updated, strict=True):
                left[row] = change
    return left


def after_reverting(change: Change, later: Sequence[Change], base: Scenario) -> list[Change]:
    """The later changes of a what-if, once the name that this one brought in is gone again."""
    table, routes = change.table, base["routes"]
    if old := renamed_by(change):
        return with_renames(later, routes, table, {change.value: old})
    if table in NAMED_TABLES and (row := inserted_row(change)):
        name = row.terms[0][1]
        if name and not len(rows_named(base[table], [name])):
            return with_removals(later, routes, table, [name])
    return list(later)


def renamed_by(change: Change) -> str:
    """The name that a change replaces with its value, if it is a plain rename."""
    if change.table not in NAMED_TABLES or change.operation != "set" or not change.value:
        return ""
    key, terms = SCHEMA[change.table].key[0], lenient_where(change.where).terms
    return terms[0][1] if change.column == key and [c for c, _ in terms] == [key] else ""


def _name_lookup(
    changes: Sequence[Change], routes: Table, target: str, names: Mapping[str, str | None]
) -> _Lookup:
    given = set(_given_route_names(changes))

    def is_derived(route: str) -> bool:
        return route not in given and not routes["route"][rows_named(routes, [route])].any()

    def lookup(name: str, table: str) -> str | None:
        if table == target:
            return names.get(name, name)
        if table != "routes" or target not in _PARTS.values() or ">" not in name:
            return name
        parts = name.split(">")
        now = [
            names.get(part, part) if kind == target else part
            for part, kind in zip(parts, _PARTS.values(), strict=False)
        ]
        if len(parts) > len(_PARTS) or now == parts or not is_derived(name):
            return name
        if None in now:
            return None if target == "sites" else name
        return ">".join(map(str, now))

    return lookup


def _given_route_names(changes: Iterable[Change]) -> Iterator[str]:
    for change in changes:
        if snake_case(change.table) == "routes":
            cells = lenient_where(change.where).terms if change.operation == "insert" else ()
            for column, value in (*cells, (change.column, change.value)):
                if snake_case(column) == "route" and value:
                    yield value


def _rewritten(change: Change, lookup: _Lookup) -> Change | None:
    """With the names as they are now; None if all that it picked is gone."""
    table, where = snake_case(change.table), lenient_where(change.where)
    if table not in SCHEMA:
        return change
    activities = {value.lower() for name, value in where.terms if snake_case(name) == "activity"}

    def current(column: str, name: str) -> str | None:
        if (table, snake_case(column)) == ("calendar", "where"):
            return _rewritten_calendar_where(name, where, lookup)
        for target in _targets(table, snake_case(column), activities):
            # A mode's routes outlive its rate card.
            now = lookup(name, target)
            if now != name and (now is not None or target != "modes" or table == "modes"):
                return now
        return name

    terms = [(column, current(column, value)) for column, value in where.terms]
    kept = tuple((column, value) for column, value in terms if value is not None)
    value = current(change.column, change.value)
    if value is None or {snake_case(c) for c, _ in kept} != {snake_case(c) for c, _ in terms}:
        return None
    text = change.where if kept == where.terms else str(Where(kept, where.nth))
    return change._replace(where=text, value=value)


def _rewritten_calendar_where(text: str, outer: Where, lookup: _Lookup) -> str | None:
    """A change to the calendar holds that row's own `where`, with names one level down."""
    tables = [value for column, value in outer.terms if snake_case(column) == "table"]
    for table in tables or SCHEMA:
        inner = _rewritten(Change("", table, text), lookup)
        if inner is None or inner.where != text:
            return inner and inner.where
    return text


def _targets(table: str, column: str, activities: set[str]) -> tuple[str, ...]:
    """The tables whose names a column may hold."""
    known = SCHEMA[table].by_name.get(column)
    if table in NAMED_TABLES and column == SCHEMA[table].key[0]:
        return (table,)
    if table in ("routes", "route_products") and column in _PARTS:
        return (_PARTS[column],)
    if (table, column) == ("limit_terms", "place"):
        kinds = set(map(places_of_activity, activities))
        return tuple(sorted(kinds)) or ("routes", "sites")
    return (known.refers_to,) if known and known.refers_to else ()
