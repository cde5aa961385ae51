import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
SCRIPT = """
import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.cli import main

print(mpcplanner.__file__)
main(["solve", str(resource("examples", "fuel")), "--engine", "highs", "--map", "map.svg"])
"""


def test_a_wheel_holds_every_resource_and_works_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        shipped = set(archive.namelist())
    resources = [path for path in (ROOT / "resources").rglob("*") if path.is_file()]
    assert {f"mpcplanner/{path.relative_to(ROOT).as_posix()}" for path in resources} <= shipped

    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.stdout.startswith(str(tmp_path / "site")), run.stderr
    assert "Status: optimal" in run.stdout
    assert (tmp_path / "map.svg").stat().st_size > 10_000
