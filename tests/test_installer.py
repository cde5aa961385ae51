"""The parts of the Windows build that need no Windows. ./check-windows tries the rest."""

import hashlib
import zipfile
from importlib.resources import files

import pytest

from tools.windows import build, dlls, runtime
from tools.windows.user_path import edited


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_only_an_embeddable_zip_with_the_right_checksum_is_taken(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "python.zip", "w") as archive:
        archive.writestr("python313._pth", "")
    runtime.require_checksum(path, hashlib.sha256(path.read_bytes()).hexdigest().upper())
    assert runtime.python_version(path) == "3.13"
    with pytest.raises(SystemExit, match="SHA-256"):
        build.build(path, "0" * 64)
    path.write_text("<html>Not found</html>")
    with pytest.raises(SystemExit, match="not Python's embeddable zip"):
        runtime.python_version(path)


@pytest.mark.parametrize(
    ("place", "is_found"),
    [
        ("", True),
        ("packages/numba.libs", True),
        ("packages/numba/core", True),
        ("packages/PySide6", False),
    ],
)
def test_a_dll_counts_as_shipped_only_where_windows_would_look(tmp_path, place, is_found):
    python = tmp_path / "python"
    program = files("distlib").joinpath("t64.exe").read_bytes()
    touch(python, needy := "packages/numba/core/a.pyd", runtime := f"./{place}/msvcp14.dll")
    (python / needy).write_bytes(program.replace(b"SHLWAPI.dll", b"MSVCP14.dll"))
    (python / runtime).write_bytes(program)
    faults = dlls.missing(tmp_path, python)
    assert ["needs msvcp14.dll" in fault for fault in faults] == ([] if is_found else [True])


def test_the_uninstaller_names_each_file_and_empties_no_folder_but_pythons_cache(tmp_path):
    touch(tmp_path, "python/a$b.py", "python/__pycache__/a.pyc")
    assert build.removals(tmp_path) == [
        r'Delete "$INSTDIR\python\a$$b.py"',
        r'RMDir /r "$INSTDIR\python\__pycache__"',
        r'RMDir "$INSTDIR\python"',
    ]


@pytest.mark.parametrize("path", ["", r"C:\a", r"%USERPROFILE%\b;;C:\ours\bin2;"])
def test_the_users_path_gains_one_entry_and_comes_back_as_it_was(path):
    added = edited(edited(path, "add", r"c:\OURS\bin" + "\\"), "add", r"C:\ours\bin")
    assert added == (f"{path};" if path else "") + r"C:\ours\bin"
    assert edited(added, "remove", r"C:\ours\bin") == path
