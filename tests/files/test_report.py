import re

import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.atomic import WriteError
from mpcplanner.files.report import write_charts, write_report
from mpcplanner.scenario.edits import set_cells


def pages_of(scenario, path):
    write_report(mpcplanner.solve(scenario, "highs"), path, make_engine("highs"), title=r"$\bad{$")
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_with_no_plan_the_report_has_only_the_cause(fertiliser, tmp_path):
    short = set_cells(fertiliser, "production", 2, {"capacity": 15})
    short = set_cells(short, "sites", 2, {"site": r"$\nothing{$"})
    firm = set_cells(short, "products", [0, 1, 2], {"shortage_penalty": None})
    assert pages_of(short, tmp_path / "short.pdf") > 2
    assert pages_of(firm, tmp_path / "firm.pdf") == 1


def test_only_the_charts_that_suit_are_written(two_products, tmp_path):
    paths = write_charts(mpcplanner.solve(two_products, "highs"), tmp_path, "png")
    assert tmp_path / "chart-costs.png" in paths and tmp_path / "chart-blending.png" not in paths
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths)


def test_an_unknown_ending_is_refused(two_products, tmp_path):
    with pytest.raises(WriteError, match="End the name with"):
        write_charts(mpcplanner.solve(two_products, "highs"), tmp_path, "doc")
