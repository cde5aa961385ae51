"""Proves from the import tables that a folder needs no DLL beyond those of a bare Windows 10.

Running the program cannot show that: Wine, and any developer's Windows, has the C++ runtime.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pefile

_CPP_RUNTIME = ("msvcp140", "vcruntime140")
_IN_WINDOWS = {
    f"{name}.dll"
    for names in (
        "advapi32 authz bcrypt bcryptprimitives comctl32 comdlg32 crypt32 d3d9 d3d11 d3d12 dwmapi",
        "dwrite dxgi gdi32 icuuc imm32 iphlpapi kernel32 mpr mscms netapi32 ntdll ole32",
        "oleaut32 propsys psapi rpcrt4 setupapi shell32 shlwapi uiautomationcore user32 userenv",
        "uxtheme version winmm ws2_32 wtsapi32",
    )
    for name in names.split()
}


def share_cpp_runtime(source: Path, python: Path) -> None:
    """Put it beside python.exe, where every library finds it. The newer of two copies stays."""
    for file in (file for name in _CPP_RUNTIME for file in source.glob(f"{name}*.dll")):
        target = python / file.name
        if not target.exists() or _version(target) < _version(file):
            shutil.copyfile(file, target)


def _version(file: Path) -> tuple[int, int]:
    with pefile.PE(file) as image:
        (about,) = image.VS_FIXEDFILEINFO
        return about.FileVersionMS, about.FileVersionLS


def missing(folder: Path, python: Path) -> list[str]:
    """A sentence for each DLL that a file in the folder imports, and Windows would not find."""
    faults = []
    for file in sorted(folder.rglob("*")):
        if file.suffix.lower() in (".exe", ".dll", ".pyd"):
            places = _searched(file, python)
            at_hand = {dll.name.lower() for place in places for dll in place.glob("*.dll")}
            faults += [
                f"{file.relative_to(folder)} needs {name}, which is not shipped."
                for name in _imports(file)
                if name not in at_hand | _IN_WINDOWS and not name.startswith("api-ms-win-")
            ]
    return faults


def _searched(file: Path, python: Path) -> list[Path]:
    """Its own folder, python.exe's, and those that its package adds when it is imported."""
    if python not in file.parents:
        return [file.parent]
    places = [file.parent, python]
    if len(parts := file.relative_to(python).parts) > 2:
        packages, package = python / parts[0], parts[1]
        added = ["PySide6", "shiboken6"] if package == "PySide6" else [f"{package}.libs"]
        places += [packages / name for name in added]
    return places


def _imports(file: Path) -> Iterator[str]:
    tables = "IMPORT", "DELAY_IMPORT"
    with pefile.PE(file, fast_load=True) as image:
        numbers = [pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{table}"] for table in tables]
        image.parse_data_directories(numbers, import_dllnames_only=True)
        for table in tables:
            for entry in getattr(image, f"DIRECTORY_ENTRY_{table}", []):
                yield entry.dll.decode().lower()
