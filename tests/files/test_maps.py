import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

import mpcplanner
from mpcplanner.drawing.views import plan_scene
from mpcplanner.drawing.views.network import network_scene
from mpcplanner.files.atomic import WriteError
from mpcplanner.files.pictures import save_map
from tests.building import build


def test_a_png_shows_each_product_in_its_colour(fertiliser, tmp_path):
    plan = mpcplanner.solve(fertiliser, engine="highs")
    save_map(plan_scene(plan, "flows", ["A"]), tmp_path / "map.png")
    pixels = imread(tmp_path / "map.png")[..., :3] * 255

    def count(colour):
        return (abs(pixels - np.array(colour)).max(axis=2) < 30).sum()

    assert count((0x00, 0x72, 0xB2)) > 10_000 and count((0xE6, 0x9F, 0x00)) == 0


@pytest.mark.parametrize(("ending", "start"), [("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_names_stay_text_in_drawings(ending, start, tmp_path):
    scenario = build(sites=r"site,kind,latitude,longitude|$\oops{$,base,50,5|<São>&,factory,48,2")
    save_map(network_scene(scenario), tmp_path / f"map.{ending}")
    assert (tmp_path / f"map.{ending}").read_bytes().startswith(start)


def test_an_unknown_ending_is_refused(fertiliser, tmp_path):
    with pytest.raises(WriteError, match="End the name with"):
        save_map(network_scene(fertiliser), tmp_path / "map.bmp")


def test_saving_a_map_needs_no_qt():
    script = "import sys, mpcplanner.files.pictures; print('PySide6' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
