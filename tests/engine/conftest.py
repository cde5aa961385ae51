import pytest

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned.native.declare import KERNELS
from tests.engine.models import random_programme


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    make_engine("partitioned").solve(random_programme(0))


@pytest.fixture
def interpreted(monkeypatch):
    """Runs the kernels as Python, where a bad index raises and a constant can be patched."""
    for kernel in KERNELS:
        monkeypatch.setattr(kernel, "run", kernel.source)
