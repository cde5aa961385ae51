from tests.depots import WITH_LESS
from tests.ui.hands import click


def run(page, qtbot, hold=None):
    if hold is not None:
        page.decisions.setCurrentIndex(page.decisions.findData(hold))
    qtbot.waitUntil(lambda: not page.lane.busy, timeout=60_000)
    page.has_result = False
    click(page.run_button)
    qtbot.waitUntil(lambda: page.has_result and not page.lane.busy, timeout=60_000)
    assert page.decisions_told.isVisible()
    return page.decisions_told.text()


def test_each_page_offers_the_choice_and_says_which_it_was(window, solved, qtbot):
    solved(WITH_LESS)
    page = window.show_panel("compare")
    assert page.decisions.isVisible() and "afresh" in run(page, qtbot)
    assert [outcome.total_cost for outcome in page.outcomes] == [120, 80]
    assert "were held" in run(page, qtbot, hold=True)
    assert [outcome.total_cost for outcome in page.outcomes] == [120, 110]

    page = window.show_panel("outages")
    assert "were held" in run(page, qtbot) and page.result["lost_firm_demand"].max() == 20
    assert "afresh" in run(page, qtbot, hold=False) and page.result["extra_cost"].max() == 10

    page = window.show_panel("sweep")
    assert "were held" in run(page, qtbot) and page.result["exact"].all()
    assert "afresh" in run(page, qtbot, hold=False) and not page.result["exact"].any()


def test_without_decisions_there_is_no_choice(window, solved, fertiliser):
    solved(fertiliser)
    for key in ("compare", "sweep", "outages"):
        assert not window.show_panel(key).decisions.isVisible()
