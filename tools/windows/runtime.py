"""Python's embeddable zip and the libraries' wheels, less what the product does not use."""

import hashlib
import re
import shutil
import sys
import zipfile
from pathlib import Path

from tools.windows import dlls, licences
from tools.windows.host import WORK, pip_install, say

PACKAGES = "python/packages"  # short, as Windows limits a path to 260 characters
# pip weighs a requirement's conditions for the system that it runs on, and so would miss these.
_WINDOWS_ONLY = ["tzdata"]
_UNUSED = [
    "bin",
    "share",
    "**/tests",
    "**/include",
    *(f"**/*.{ending}" for ending in ("a", "lib", "pxd", "pyx", "pyi", "h", "hpp", "c", "cpp")),
    "matplotlib/backends/web_backend",
    *(f"matplotlib/mpl-data/{part}" for part in ("fonts/afm", "images", "sample_data")),
    *(f"matplotlib/mpl-data/fonts/ttf/DejaVu{face}*" for face in ("Serif", "SansMono-")),
    "numba/np/ufunc/omppool.*",  # these two need thread libraries that no wheel brings
    "numba/np/ufunc/tbbpool.*",
    *(f"PIL/_{part}.*" for part in ("avif", "imagingcms", "imagingft", "imagingtk", "webp")),
    "pygments*",
    *(f"scipy/{part}" for part in ("cluster", "datasets", "integrate", "interpolate", "io")),
    *(
        f"scipy/{part}"
        for part in ("ndimage", "odr", "signal", "special/cython_special.*", "stats")
    ),
]
_UNUSED_IN_PYTHON = ["*ssl*", "*sqlite*", "_hashlib.pyd", "libcrypto*"]  # Python has its own SHA-2
# In these folders, all but the files listed go.
_USED = {
    "PySide6": [
        "*.py",
        "support/*.py",
        "pyside6.abi3.dll",
        # With QtTest, the window's tests can run on the very files that are shipped.
        *(f"Qt{module}.pyd" for module in ("Core", "Gui", "Widgets", "Test")),
        *(f"Qt6{module}.dll" for module in ("Core", "Gui", "Widgets", "Test", "Svg")),
        *(f"plugins/*/q{name}.dll" for name in ("windows", "offscreen", "svg", "svgicon", "jpeg")),
    ],
    "shiboken6": ["*.py", "*.pyd", "shiboken6.abi3.dll"],
    "qtawesome/fonts": ["materialdesignicons6-*"],
}


def require_checksum(archive: Path, sha256: str) -> None:
    try:
        found = hashlib.sha256(archive.read_bytes()).hexdigest()
    except OSError as error:
        sys.exit(f"“{archive}” cannot be read: {error.strerror}.")
    if found != sha256.strip().lower():
        sys.exit(f"The SHA-256 of “{archive}” is {found}, not {sha256}. Download it again.")


def python_version(archive: Path) -> str:
    """Such as "3.13"."""
    names = zipfile.ZipFile(archive).namelist() if zipfile.is_zipfile(archive) else []
    for name in names:
        if match := re.fullmatch(r"python3(\d+)\._pth", name):
            return f"3.{match[1]}"
    sys.exit(f"“{archive}” is not Python's embeddable zip. Use python-3.X.Y-embed-amd64.zip.")


def prepared(archive: Path, requirements: list[str]) -> Path:
    """The folder that holds it all. It is kept until an input or these scripts change."""
    recipe = [archive, *(Path(str(file)) for file in (__file__, dlls.__file__, licences.__file__))]
    inputs = b"".join([*(file.read_bytes() for file in recipe), str(requirements).encode()])
    folder = WORK / f"runtime-{hashlib.sha256(inputs).hexdigest()[:12]}"
    if not folder.exists():
        for old in WORK.glob("runtime-*"):
            shutil.rmtree(old)
        draft = WORK / "runtime-draft"
        _assemble(draft, archive, requirements)
        draft.rename(folder)
    return folder


def _assemble(folder: Path, archive: Path, requirements: list[str]) -> None:
    say("Fetching and trimming the libraries")
    python, packages = folder / "python", folder / PACKAGES
    version = python_version(archive)
    shutil.unpack_archive(archive, python, "zip")
    # This file is the whole of sys.path: no other Python on the machine can interfere.
    (paths,) = python.glob("*._pth")
    paths.write_text(f"{paths.stem}.zip\n.\n{packages.name}\n", encoding="utf-8")
    pip_install(packages, version, [*requirements, *_WINDOWS_ONLY])
    licences.collect(python, packages, folder / "Licences")
    dlls.share_cpp_runtime(packages / "PySide6", python)
    _trim(packages)
    for file in [file for pattern in _UNUSED_IN_PYTHON for file in python.glob(pattern)]:
        file.unlink()


def _trim(packages: Path) -> None:
    unused = {path for pattern in _UNUSED for path in packages.glob(pattern)}
    unused |= {path for path in packages.glob("*.dist-info/*") if path.name != "METADATA"}
    for name, patterns in _USED.items():
        used = {path for pattern in patterns for path in (packages / name).glob(pattern)}
        unused |= {path for path in (packages / name).rglob("*") if path.is_file()} - used
    for path in sorted(packages.rglob("*"), reverse=True):  # a folder comes after its files
        if path in unused or (path.is_dir() and not any(path.iterdir())):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
