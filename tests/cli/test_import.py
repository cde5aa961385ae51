import pytest

import mpcplanner
from mpcplanner.files.importing.saved_mappings import SavedImport, save_mapping
from tests.files.importing.trial import Import

JANUARY = "Freight;Corve;Dunmo\nAlby;4;-\n\nCustomer;Product;Sales 01\nCorve;Urea;1.500\n"
FEBRUARY = (
    "Freight;Corve;Dunmo\nAlby;5;-\nBrun;-;7\n\nCustomer;Product;Sales 02\nDunmo;Urea;2.500\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("01.csv", JANUARY), ("02.csv", FEBRUARY)):
        (tmp_path / name).write_text(text)
    done = Import(tmp_path / "01.csv").accept("It is 1500").accept("Leave those out")
    done.accept("Alby → Corve")
    save_mapping(SavedImport.of("01.csv", done.steps), tmp_path / "monthly.json")
    mpcplanner.save(done.result, tmp_path / "plan.mpc")
    return tmp_path


def test_a_saved_mapping_is_replayed_with_its_answers(command, folder):
    words = "import 02.csv --mapping monthly.json --into plan.mpc --out next.mpc"
    status, printed = command(*words.split())
    assert (status, "02.csv A1:C3: Routes: 1 new, 1 changed." in printed) == (0, True)
    scenario = mpcplanner.load("next.mpc")
    assert scenario["demand"]["quantity"].tolist() == [1500, 2500]
    assert scenario["routes"]["cost"].tolist() == [5, 7]


def test_an_open_question_writes_nothing(command, folder):
    status, printed = command("import", "02.csv", "--out", "next.mpc")
    assert (status, (folder / "next.mpc").exists()) == (2, False)
    assert "“2.500” in “Sales 02” could have" in printed


def test_a_table_that_has_gone_writes_nothing(command, folder):
    (folder / "02.csv").write_text(FEBRUARY.split("\n\n")[0])
    status, printed = command("import", "02.csv", "--mapping", "monthly.json", "--out", "next.mpc")
    assert (status, (folder / "next.mpc").exists()) == (2, False)
    assert "No table is headed “Customer”, “Product” and “Sales 01”" in printed


def test_a_table_that_the_mapping_does_not_know_is_mentioned(command, folder):
    (folder / "02.csv").write_text(FEBRUARY + "\nPlant;Product;Capacity\nAlby;Urea;9\n")
    status, printed = command("import", "02.csv", "--mapping", "monthly.json")
    assert (status, "Not imported: 02.csv A8:C9." in printed) == (0, True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"format": 1', '"format": 2'),
        ('"factor": 1.0', '"factor": "x"'),
        ('"demand"', '"x"'),
        ("{", ""),
    ],
)
def test_a_damaged_mapping_is_refused(command, folder, old, new):
    (folder / "monthly.json").write_text((folder / "monthly.json").read_text().replace(old, new))
    status, printed = command("import", "02.csv", "--mapping", "monthly.json")
    assert (status, "This is no saved mapping" in printed) == (2, True)


def test_the_imported_file_is_not_written_over(command, folder):
    assert command("import", "02.csv", "--mapping", "monthly.json", "--out", "02.csv")[0] == 2
    assert (folder / "02.csv").read_text() == FEBRUARY
