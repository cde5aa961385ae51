"""Zip files, which .mpc, .xlsx and .ods all are. Nothing is ever unpacked onto the disk."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from mpcplanner.files.grid import require_bytes
from mpcplanner.files.reading import damaged
from mpcplanner.scenario.problems import InputError

_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, OverflowError, ParseError, ExpatError),
)


@contextmanager
def opened_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Whatever goes wrong while it is read is reported as damage to the file."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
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
