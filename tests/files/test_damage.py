"""Damaged and fuzzed files are read or refused. They never raise anything else, hang or write."""

import io
import os
import random
import zipfile
from contextlib import suppress

import pytest

import mpcplanner
from mpcplanner import InputError
from tests.files.every_table import EVERY_TABLE, SAMPLES

ROUNDS = int(os.environ.get("MPCPLANNER_FUZZ_ROUNDS", 40))
ZIPPED = ["format-1.mpc", "every-table.xlsx", "every-table.ods"]
SPLINTERS = [
    *(b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"<", b"/>", b"&", b"-1", b"0", b"'", b"="),
    *(b"99999999999", b"1e999", b"1,000", b"#N/A", b"\xef\xbb\xbf", b"ZZZ", b"../", b"[" * 2000),
]


def mangled(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 6])):
        at = chance.randrange(len(data) + 1)
        match chance.randrange(5):
            case 0:
                del data[at : at + chance.randrange(1, 30)]
            case 1:
                data[at:at] = chance.choice(SPLINTERS)
            case 2:  # a figure is likelier than markup to change the meaning and still be read
                at = max(data.find(chance.choice(b"0123456789"), at), 0)
                data[at : at + 1] = chance.choice(SPLINTERS)
            case _:
                data[at : at + 1] = chance.randbytes(1)
    return bytes(data)


def repacked(name, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / name) as source, zipfile.ZipFile(packed, "w") as target:
        for member, data in change({m: source.read(m) for m in source.namelist()}).items():
            target.writestr(member, data)
    return packed.getvalue()


@pytest.mark.parametrize("name", [*ZIPPED, "every-table.xls"])
@pytest.mark.parametrize("part", [0, 0.01, 0.5, 0.95])
def test_a_truncated_file_is_refused(tmp_path, name, part):
    data = (SAMPLES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(part * len(data))])
    with pytest.raises(InputError, match=f"{name}.*damaged"):
        mpcplanner.load(tmp_path / name)


@pytest.mark.parametrize("name", ZIPPED)
def test_damage_to_a_zip_never_gives_another_scenario(tmp_path, name):
    chance, data = random.Random(name), (SAMPLES / name).read_bytes()
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(mangled(data, chance))
        with suppress(InputError):
            assert mpcplanner.load(tmp_path / name) == EVERY_TABLE


@pytest.mark.parametrize("name", [*ZIPPED, "every-table.xls", "folder"])
def test_fuzzed_content_is_read_or_refused(tmp_path, name):
    chance, path, refused = random.Random(name), tmp_path / name, 0

    def mangle_one(members):
        read = [m for m in members if m.endswith((".csv", ".json", "content.xml")) or "xl/" in m]
        member = chance.choice(read)
        return members | {member: mangled(members[member], chance)}

    if name == "folder":
        mpcplanner.save(EVERY_TABLE, path)
        tables = {file.name: file.read_bytes() for file in sorted(path.iterdir())}
    for _ in range(ROUNDS):
        if name == "folder":
            for file, data in mangle_one(tables).items():
                (path / file).write_bytes(data)
        elif name in ZIPPED:
            path.write_bytes(repacked(name, mangle_one))
        else:
            data = (SAMPLES / name).read_bytes()
            path.write_bytes(mangled(data, chance).ljust(len(data))[: len(data)])
        try:
            mpcplanner.check(mpcplanner.load(path))
        except InputError:
            refused += 1
    assert 0 < refused < ROUNDS
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "change",
    [
        lambda members: {m: data for m, data in members.items() if m != "handling.csv"},
        lambda members: {m: data for m, data in members.items() if m != "manifest.json"},
        lambda members: members | {"manifest.json": b'{"format": "one"}'},
        lambda members: members | {"../../outside.csv": b"site\nA\n"},
    ],
)
def test_an_mpc_file_with_wrong_members_is_refused(tmp_path, change):
    path = tmp_path / "a/b/plan.mpc"
    path.parent.mkdir(parents=True)
    path.write_bytes(repacked("format-1.mpc", change))
    with pytest.raises(InputError, match="damaged"):
        mpcplanner.load(path)
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]


def test_what_is_no_scenario_says_so(tmp_path):
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    for name, message in (("", "no table"), ("gone", "no such file"), ("photo.png", "kind of")):
        with pytest.raises(InputError, match=message):
            mpcplanner.load(tmp_path / name)
