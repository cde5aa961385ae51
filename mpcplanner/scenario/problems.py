"""What is wrong with a scenario or a file: the place, the cause and a remedy."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, SupportsInt

if TYPE_CHECKING:
    from mpcplanner.scenario.scenario import Scenario
    from mpcplanner.scenario.table import Table


@dataclass(frozen=True)
class Fix:
    """A remedy that one click can apply, to the scenario that was checked."""

    label: str
    edit: Callable[["Scenario"], "Scenario"]


@dataclass(frozen=True)
class Problem:
    table: str  # or the file, for one that cannot be read
    row: int | None  # as a spreadsheet numbers it
    column: str
    message: str
    remedy: str
    is_error: bool = True  # a warning does not stop a solve
    index: int | None = None  # the row's position in its table
    fix: Fix | None = field(default=None, compare=False, repr=False)

    @classmethod
    def at(
        cls,
        table: "Table",
        index: SupportsInt | None,
        column: str,
        message: str,
        remedy: str,
        is_error: bool = True,
        fix: Fix | None = None,
    ) -> "Problem":
        row, position = (None, None) if index is None else (table.row_number(index), int(index))
        return cls(table.name, row, column, message, remedy, is_error, position, fix)

    @property
    def place(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        return ", ".join(filter(None, [self.table, row, self.column and f"column {self.column}"]))

    def __str__(self) -> str:
        return f"{self.place}: {self.message} {self.remedy}".removeprefix(": ").strip()


class InputError(ValueError):
    """A scenario or a file that cannot be used as it is. `problems` lists every reason."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(place: str, message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError([Problem(place, row, "", message, remedy)])


def closest(name: str, known: Sequence[str], cutoff: float = 0.6) -> str | None:
    """The known name that was most likely meant, if any is near."""
    folded = {candidate.casefold(): candidate for candidate in known if candidate}
    matches = difflib.get_close_matches(name.casefold()[:200], folded, 1, cutoff)
    return folded[matches[0]] if matches else None
