"""The Licences folder: a text file for Python and for each library, taken from its wheel."""

import re
import shutil
import sys
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def collect(python: Path, packages: Path, target: Path) -> None:
    target.mkdir()
    shutil.copyfile(python / "LICENSE.txt", target / "Python.txt")
    for library in distributions(path=[str(packages)]):
        (target / f"{library.name}.txt").write_text(_text(library), encoding="utf-8")


def _text(library: Distribution) -> str:
    files = [
        file
        for file in library.files or []
        if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyi")
    ]
    if not files:
        sys.exit(f"The wheel of {library.name} holds no licence, so it cannot be shipped.")
    head = f"{library.name} {library.version}\n{library.metadata.get('License-Expression', '')}"
    texts = (f"==== {file}\n\n{file.read_binary().decode(errors='replace')}" for file in files)
    return "\n\n".join([head.strip(), *texts]).replace("\r\n", "\n")
