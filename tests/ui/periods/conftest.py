import pytest

from tests.year import THREE_MONTHS


@pytest.fixture
def year(window, solved):
    """The window with the three months solved."""
    solved(THREE_MONTHS)
    return window
