"""Settling a file that can be read in two ways, and refusing one that cannot be read.

Zip files, which .mpc, .xlsx and .ods all are, are never unpacked onto the disk.
"""

import codecs
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from io import BufferedReader
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from mpcplanner.files.atomic import patiently
from mpcplanner.files.grid import require_bytes
from mpcplanner.scenario.numbers import COMMA, POINT, AmbiguousNumber
from mpcplanner.scenario.problems import InputError, Problem, refusal
from mpcplanner.scenario.table import as_text

_MARKS = {"point": POINT, "comma": COMMA}
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, OverflowError, ParseError, ExpatError),
)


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


def opened(path: Path) -> BufferedReader:
    return patiently(lambda: path.open("rb"))


@contextmanager
def opened_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Whatever goes wrong while it is read is reported as damage to the file."""
    with opened(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                for member in archive.infolist():  # some programs write Windows' backslashes
                    member.filename = member.filename.replace("\\", "/")
                    archive.NameToInfo[member.filename] = member
                yield archive
        except InputError:
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise damaged(path.name, error) from error


def require_small(name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Reading stops at a member's stated size, so the statement can be trusted."""
    members = list(members)
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise damaged(name, "it is packed in an unknown way")
    require_bytes(name, sum(member.file_size for member in members))


def pieces(archive: zipfile.ZipFile, member: str | zipfile.ZipInfo) -> Iterator[bytes]:
    """A megabyte at a time: one read of the whole would first unpack past the stated size."""
    with archive.open(member) as stream:
        while piece := stream.read(1 << 20):
            yield piece
