"""How to read a file that could be read in two ways, and how to refuse one that cannot be read."""

import codecs
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from mpcplanner.files.numbers import COMMA, POINT, AmbiguousNumber
from mpcplanner.scenario.problems import InputError, Problem, refusal
from mpcplanner.scenario.table import as_text

_MARKS = {"point": POINT, "comma": COMMA}


class Ambiguity(InputError):
    """The window puts `question` to the user; a command names the flag that answers it."""

    def __init__(
        self, problem: Problem, source: str, option: str, question: str, choices: Mapping[str, str]
    ) -> None:
        super().__init__([problem])
        self.source, self.option, self.question = source, option, question
        self.choices = dict(choices)  # each value of the option, and what it would give


class ForeignTable(InputError):
    """A file that holds no scenario, but may hold a table to import."""


@dataclass(frozen=True)
class Reading:
    """What the user has settled. None of it overrules what a file shows for itself."""

    decimal: str | None = None  # "point" or "comma"
    encoding: str | None = None
    answers: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by source and option

    def __post_init__(self) -> None:
        if self.decimal not in (None, *_MARKS):
            raise refusal("decimal", f"“{self.decimal}” is no decimal mark.", "Use point or comma.")
        try:
            codecs.encode("", self.encoding or "utf-8").decode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError, AttributeError):
            remedy = "Use a name such as cp1252, cp1250 or mac-roman."
            raise refusal("encoding", f"“{self.encoding}” is no code page.", remedy) from None

    def answered(self, ambiguity: Ambiguity, value: str) -> "Reading":
        """An answer holds for the one file or sheet that was asked about."""
        return replace(self, answers={**self.answers, (ambiguity.source, ambiguity.option): value})

    def mark_of(self, source: str) -> str | None:
        return _MARKS.get(self.answers.get((source, "decimal"), self.decimal or ""))

    def encoding_of(self, source: str) -> str | None:
        return self.answers.get((source, "encoding"), self.encoding)


UNSETTLED = Reading()


def number_ambiguity(source: str, row: int, column: str, number: AmbiguousNumber) -> Ambiguity:
    point, comma = (as_text(number.values[mark]) for mark in (POINT, COMMA))
    message = f"“{number.text}” is ambiguous: {point} with a decimal point, {comma} with a comma."
    remedy = "Say which decimal mark the file uses, with --decimal point or --decimal comma."
    return Ambiguity(
        Problem(source, row, column, message, remedy),
        source,
        "decimal",
        f"What does “{number.text}” mean?",
        {
            "point": f"{point} (the file has decimal points)",
            "comma": f"{comma.replace(POINT, COMMA)} (the file has decimal commas)",
        },
    )


def foreign_table(place: str, message: str, remedy: str) -> ForeignTable:
    return ForeignTable(refusal(place, message, remedy).problems)


def damaged(place: str, detail: object = "") -> InputError:
    cause = f" ({str(detail)[:120]})" if str(detail) else ""
    remedy = "Copy or save it again, or go back to an earlier copy."
    return refusal(place, f"The file is damaged or cut short{cause}.", remedy)


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Turns the system's refusal to open a file into a problem with that file."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError) as error:
        place = str(error.filename or path)
        raise refusal(place, "There is no such file or folder.", "Check its name.") from error
    except OSError as error:
        message = f"It cannot be read: {error.strerror or error}."
        remedy = "Close it in any other program, and check that you may open it."
        raise refusal(str(error.filename or path), message, remedy) from error
