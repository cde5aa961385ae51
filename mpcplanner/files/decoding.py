"""From a text file's bytes to its text, whatever it was saved as."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from mpcplanner.files.grid import require_bytes, require_room
from mpcplanner.files.reading import Ambiguity, Reading, damaged, opened
from mpcplanner.scenario.capacity import LONGEST_LINE
from mpcplanner.scenario.problems import Problem, refusal

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp950": "traditional Chinese",
    "cp949": "Korean",
    "mac-roman": "older Mac",
    "cp850": "MS-DOS",
}
# A file in another code page, read as Western, mixes letters that no one language has.
_ALPHABETS = ("áàâãäçéèêëíîïñóôõöúùûüÿœß", "áàâãäçéêíñóôõöúüåæø", "àèéìòùäöüß", "áàçéèíïñóòúü")
_SIGNS = "\xa0°ºª²³µ€£¥¢§©®™±×·«»¿¡–—‘’“”…•´½¼¾"
_UNLIKELY = re.compile(
    r"[À-ÿ]{4}|[a-z][À-Þ]|[a-zA-Z][£¥¢§©®±«»¿¡³½¼¾…•“”µ][a-zà-ÿ]|[£¥][a-zà-ÿ]|[ÃÂ][\xa0-¿]"
)
_RUN = re.compile(r"([A-Za-z]?)([^\x00-\x7f\xa0]+)")
_PAST_ASCII = re.compile(r"[^\x00-\x7f]")


def read_text(file: Path, name: str, reading: Reading) -> str:
    return decode(read_bytes(file, name), name, reading)


def read_bytes(file: Path, name: str) -> bytes:
    require_bytes(name, file.stat().st_size)
    with opened(file) as stream:
        return gathered(name, iter(lambda: stream.read(1 << 20), b""))


def gathered(name: str, pieces: Iterable[bytes]) -> bytes:
    """The whole of a text file. One with too many lines, or too long a one, is refused early."""
    kept, lines, unbroken = [], 0, 0
    for piece in pieces:
        breaks = max(piece.count(b"\n"), piece.count(b"\r"))
        lines, unbroken = lines + breaks, 0 if breaks else unbroken + len(piece)
        require_room(name, lines, 0)
        if unbroken > LONGEST_LINE:
            message = f"One of its lines is too long; the limit is {LONGEST_LINE / 1e6:.0f} MB."
            raise refusal(name, message, "Check that the file is a table with line breaks.")
        kept.append(piece)
    return b"".join(kept)


def decode(data: bytes, name: str, reading: Reading) -> str:
    """Raises Ambiguity for a code page that is not plainly the Western one."""
    if encoding := _unicode_form(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            raise damaged(name, f"byte {error.start:,} is not {encoding[:6].upper()}") from None
    if b"\0" in data:
        raise refusal(name, "This is no text file, or it is damaged.", "Save it again as CSV.")
    if (text := _decoded(data, "utf-8")) is not None:
        return text
    if encoding := reading.encoding_of(name):
        if (text := _decoded(data, encoding)) is None:
            remedy = "Name another code page, or save the file as CSV UTF-8."
            raise refusal(name, f"The file is not in {encoding}.", remedy)
        return text
    if (text := _decoded(data, "cp1252")) is not None and _looks_western(text):
        return text
    raise _ambiguity(data, name)


def encoding_shown(data: bytes) -> str | None:
    """The form of Unicode that the bytes are in; None for a code page."""
    if (encoding := _unicode_form(data)) == "utf-16" and data.startswith(codecs.BOM_UTF16_BE):
        return "utf-16-be"
    return encoding or ("utf-8" if _decoded(data, "utf-8") is not None else None)


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKED:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero that pads each plain letter.
    even, odd = data[:400:2], data[1:400:2]
    for padding, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * padding.count(0) > len(padding) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except ValueError:
        return None


def _looks_western(text: str) -> bool:
    letters = {letter.lower() for letter in set(_PAST_ASCII.findall(text)) - set(_SIGNS)}
    is_one_language = any(letters <= set(alphabet) for alphabet in _ALPHABETS)
    return is_one_language and not _UNLIKELY.search(text) and not _comes_in_pairs(text)


def _comes_in_pairs(text: str) -> bool:
    """As the two bytes of each Chinese or Korean letter do, and not only as in “Produção”."""
    runs = set(_RUN.findall(text))
    is_in_a_word = (before and run.isalpha() and not run.istitle() for before, run in runs)
    return all(len(run) % 2 == 0 for _, run in runs) and not all(is_in_a_word)


def _ambiguity(data: bytes, name: str) -> Ambiguity:
    start = data[:200_000] if max(data[:200_000]) > 127 else data
    cells = re.split(rb'[,;\t\r\n"]', start)
    samples = list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:3]
    shown = {
        encoding: b", ".join(samples).decode(encoding, "replace")[:60]
        for encoding in CODE_PAGES
        if _decoded(data, encoding) is not None
    }
    examples = "; ".join(f"“{text}” in {encoding}" for encoding, text in list(shown.items())[:3])
    problem = Problem(
        name,
        data.count(b"\n", 0, data.find(samples[0])) + 1,
        "",
        f"The file is not Unicode, and its code page is ambiguous: {examples}.",
        "Name it with a flag such as --encoding cp1250, or save the file as CSV UTF-8.",
    )
    choices = {encoding: f"{text}  ({CODE_PAGES[encoding]})" for encoding, text in shown.items()}
    return Ambiguity(problem, name, "encoding", "Which of these is spelt right?", choices)
