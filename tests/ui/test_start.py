import pytest
from PySide6.QtCore import Qt

from mpcplanner.ui.start import EXAMPLES, ExampleCard, StartPage


@pytest.mark.parametrize("position", range(len(EXAMPLES)))
def test_an_example_opens_as_a_copy_and_solves(window, qtbot, solved, position):
    card = window.findChildren(ExampleCard)[position]
    assert card.example.preview(dark=True).exists()
    qtbot.mouseClick(card, Qt.MouseButton.LeftButton)
    assert (window.document.title, window.document.path) == (card.example.title, None)
    assert solved().is_optimal


def test_new_leads_to_an_empty_map(window, qtbot):
    qtbot.mouseClick(window.findChild(StartPage).new_button, Qt.MouseButton.LeftButton)
    assert window.panel("map").isVisible()
    assert len(window.document.scenario["sites"]) == 0
