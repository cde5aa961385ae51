import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import mpcplanner
from mpcplanner import InputError, Scenario
from mpcplanner.scenario import capacity
from mpcplanner.scenario.table import Table
from tests.files.every_table import SAMPLES

UNDER_A_CAP = """
import resource, sys
from mpcplanner.cli import main
import mpcplanner.files.workbooks.sheets, mpcplanner.files.workbooks.xlsx

in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 200_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    assert main(["convert", path, path + ".out.mpc"]) == 2
"""


def numbered(table, column, count):
    return Table.of(table, {column: [f"N{number}" for number in range(count)]})


def nested(depth):
    names = [f"P{number}" for number in range(depth + 1)]
    return Scenario([Table.of("recipes", {"blend": names[:-1], "component": names[1:]})])


def edited(path, old, new):
    sample = zipfile.ZipFile(SAMPLES / f"error-cells{path.suffix}")
    with sample, zipfile.ZipFile(path, "w") as copy:
        for member in sample.namelist():
            copy.writestr(member, sample.read(member).replace(old, new))


def test_the_limits_are_above_the_tenfold_workload():
    tenfold = [numbered("products", "product", 4), numbered("sites", "site", 196_400)]
    routes = Table.of("routes", {"cost": np.zeros(1_100_000)})
    assert list(capacity.too_large(Scenario([*tenfold, routes]))) == []


@pytest.mark.parametrize(("table", "column"), [("sites", "site"), ("routes", "route")])
def test_a_scenario_built_in_memory_is_refused_before_it_is_compiled(table, column):
    scenario = Scenario([numbered("products", "product", 4000), numbered(table, column, 4000)])
    with pytest.raises(InputError, match="times products come to 16,000,000"):
        mpcplanner.solve(scenario)


def test_recipe_depth():
    assert list(capacity.too_large(nested(capacity.DEEPEST_RECIPE))) == []
    assert "5,000 deep" in str(next(capacity.too_large(nested(5000))))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on memory")
def test_each_refusal_comes_under_a_cap_on_memory_and_time(tmp_path):
    for name, filling, count in (("bomb", b"aa", 61), ("lines", b"a\n", 25), ("line", b"aa", 25)):
        packing = {"compression": zipfile.ZIP_DEFLATED, "compresslevel": 1}
        with zipfile.ZipFile(tmp_path / f"{name}.mpc", "w", **packing) as archive:
            archive.writestr("manifest.json", '{"format": 1}')
            with archive.open("sites.csv", "w") as member:
                for _ in range(count):
                    member.write(filling * 5_000_000)
    far = b'<table:table-row table:number-rows-repeated="900000000">'
    edited(tmp_path / "repeats.ods", b'<table:table-row table:style-name="ro1">', far)
    edited(tmp_path / "stray.xlsx", b'<c r="D6"', b'<c r="XFD1048576"')
    texts = {"long": "site\n" + "a\n" * 4_000_000, "wide": "site" + "," * 5_000_000 + "\n"}
    texts["ragged"] = "site,kind\n" + "a\n" * 50_000 + "," * 10_000
    for name, text in texts.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "sites.csv").write_text(text)
    pairs = Scenario([numbered("products", "product", 50_000), numbered("sites", "site", 50_000)])
    mpcplanner.save(pairs, tmp_path / "pairs.mpc")

    paths = sorted(tmp_path.iterdir())
    run = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *paths],
        cwd=Path(mpcplanner.__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert run.returncode == 0, run.stderr
    assert ["the limit is" in line for line in run.stderr.splitlines()] == [True] * len(paths)
