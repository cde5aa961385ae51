import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import mpcplanner
from mpcplanner.assets import resource

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["MPCPLANNER_NO_BACKGROUND_COMPILE"] = "1"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public cases that may stand beside the checkout."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("the public cases in ../shared are not here")
    return SHARED


@pytest.fixture(scope="session")
def fertiliser():
    return mpcplanner.load(resource("examples", "thesis-fertiliser"))


@pytest.fixture(scope="session")
def two_products():
    return mpcplanner.load(resource("examples", "thesis-two-products"))


@pytest.fixture(scope="session")
def brazil(shared):
    return mpcplanner.load(shared / "cases/public/brazil-diesel")


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MPCPLANNER_STATE", str(tmp_path_factory.mktemp("state")))
