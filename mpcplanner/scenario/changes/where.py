"""The text that picks rows, such as `site=B2; blend=Mix`.

Terms are `column=value`, split by semicolons. Either side may stand in double quotes, inside which
a quote is doubled. A last term such as `#2` takes only the second of the rows that match.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mpcplanner.scenario.changes import BadChange
from mpcplanner.scenario.table import clean_name

_QUOTED = re.compile(r'\s*+"((?:[^"]|"")*+)"\s*')
_OPENS_QUOTE = re.compile(r'\s*+"')
_BARE_NAME = re.compile(r"[^=;]*")
_BARE_VALUE = re.compile(r"[^;]*")
_NTH = re.compile(r"\s*+#\s*+([0-9]{1,9})\s*+(?:;|\Z)")
_NOTHING = re.compile(r"\s*+(?:;|\Z)")
_FORM = (
    "Write terms such as site=B2; blend=Mix. Put a name that holds a semicolon in double quotes."
)


class Where(NamedTuple):
    terms: tuple[tuple[str, str], ...] = ()
    nth: int | None = None  # counted from 1

    def __str__(self) -> str:
        terms = [f"{_written(name, ';=')}={_written(value, ';')}" for name, value in self.terms]
        return "; ".join(terms if self.nth is None else [*terms, f"#{self.nth}"])


@lru_cache(maxsize=65536)
def parse_where(text: str) -> Where:
    """Raises BadChange."""
    terms, nth, at = [], None, 0
    while at < len(text):
        if found := _NOTHING.match(text, at):
            at = found.end()
        elif found := _NTH.match(text, at):
            if nth is not None or not int(found[1]):
                raise BadChange("where", f"“#{found[1]}” picks no row.", "Give one, from #1 up.")
            nth, at = int(found[1]), found.end()
        else:
            name, at = _read(text, at, _BARE_NAME)
            if text[at : at + 1] != "=":
                raise BadChange("where", f"“{name}” is not followed by “=”.", _FORM)
            value, at = _read(text, at + 1, _BARE_VALUE)
            if text[at : at + 1] not in (";", ""):
                raise BadChange("where", f"There is more after the quoted “{value}”.", _FORM)
            terms.append((name, value))
    return Where(tuple(terms), nth)


def lenient_where(text: str) -> Where:
    """No terms at all for text that cannot be parsed. Replaying it reports the fault."""
    try:
        return parse_where(text)
    except BadChange:
        return Where()


def _read(text: str, at: int, bare: re.Pattern[str]) -> tuple[str, int]:
    if found := _QUOTED.match(text, at):
        return found[1].replace('""', '"'), found.end()
    if _OPENS_QUOTE.match(text, at):
        remedy = "Close it. Inside quotes, write a quote twice."
        raise BadChange("where", "A double quote is opened and never closed.", remedy)
    found = bare.match(text, at)
    assert found  # it matches the empty text too
    return found[0].strip(), found.end()


def _written(text: str, separators: str) -> str:
    text = clean_name(f"|{text}|")[1:-1]  # as it will be once stored, with its ends kept
    # A leading combining mark would fuse with the = before it.
    unsafe_start = text and (text[0] == '"' or unicodedata.combining(text[0]))
    if unsafe_start or text != text.strip() or any(mark in text for mark in separators):
        return '"' + text.replace('"', '""') + '"'
    return text
