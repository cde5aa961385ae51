"""What differs on Windows: long paths, letter case, held files and reserved names."""

import os
import sys
from contextlib import contextmanager

import pytest

import mpcplanner
from mpcplanner.files import atomic
from mpcplanner.files.atomic import WriteError
from mpcplanner.files.long_paths import extended, reachable
from tests.files.every_table import EVERY_FEATURE

FORMATS = ("folder", "plan.mpc", "plan.xlsx")
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (r"C:\plans\a.mpc", r"\\?\C:\plans\a.mpc"),
        (r"\\server\share\a.mpc", r"\\?\UNC\server\share\a.mpc"),
        (r"\\?\C:\plans\a.mpc", r"\\?\C:\plans\a.mpc"),
    ],
)
def test_the_extended_form_of_a_path(path, expected):
    assert extended(path) == expected


@pytest.mark.parametrize("name", FORMATS)
def test_a_path_of_over_260_characters_is_saved_to_and_opened(tmp_path, fertiliser, name):
    path = tmp_path.joinpath(*["Planejamento logístico de 2027"] * 9, name)
    for scenario in (EVERY_FEATURE, fertiliser):
        mpcplanner.save(scenario, path)
        assert mpcplanner.load(path) == scenario
    assert os.listdir(reachable(path.parent)) == [name]


def test_an_own_file_that_differs_from_a_table_only_in_case_is_kept(tmp_path, fertiliser):
    mpcplanner.save(fertiliser, tmp_path)
    (tmp_path / "Storage.csv").write_bytes(b"tank,colour\n1,red\n")
    with pytest.warns(UserWarning, match="is kept as"):
        mpcplanner.save(EVERY_FEATURE, tmp_path)
    assert (tmp_path / "Storage (own).csv").read_bytes() == b"tank,colour\n1,red\n"
    assert mpcplanner.load(tmp_path) == EVERY_FEATURE


@contextmanager
def open_as_in_excel(path):
    """For reading and writing, while others may only read."""
    import _winapi as api

    access, share_read = api.GENERIC_READ | api.GENERIC_WRITE, 1
    handle = api.CreateFile(str(path), access, share_read, 0, api.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        api.CloseHandle(handle)


@windows_only
@pytest.mark.parametrize("name", FORMATS)
def test_a_held_file_can_be_opened_but_not_saved_over(tmp_path, monkeypatch, fertiliser, name):
    monkeypatch.setattr(atomic, "PAUSES", (0,))
    mpcplanner.save(fertiliser, path := tmp_path / name)
    with open_as_in_excel(path / "routes.csv" if path.is_dir() else path):
        with pytest.raises(WriteError, match="open in another program"):
            mpcplanner.save(EVERY_FEATURE, path)
        assert mpcplanner.load(path) == fertiliser
    assert os.listdir(tmp_path) == [name]


@pytest.mark.skipif(not hasattr(os.path, "isreserved"), reason="needs Python 3.13 on Windows")
@pytest.mark.parametrize("name", ["plan 10:30.mpc", "why?.xlsx", "nul", "con.mpc"])
def test_a_name_that_windows_reserves_is_refused(tmp_path, fertiliser, name):
    with pytest.raises(WriteError, match="Windows does not allow"):
        mpcplanner.save(fertiliser, tmp_path / name)
    assert os.listdir(tmp_path) == []
