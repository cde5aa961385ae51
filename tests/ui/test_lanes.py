import threading
import weakref

import pytest

from mpcplanner.ui.lanes import Lane


class Plan:
    pass


@pytest.mark.parametrize("is_superseded", [False, True])
def test_a_job_that_is_over_lets_go_of_its_plan_without_the_collector(window, qtbot, is_superseded):
    lane, plan, began, results = Lane(window, "trial"), Plan(), threading.Event(), []
    held = weakref.ref(plan)

    def work(monitor):
        began.set()
        while is_superseded:
            monitor.silent().report("Working")
        return "first"

    lane.submit(work, lambda result, plan=plan: results.append(result))
    del plan
    began.wait()
    if is_superseded:
        lane.submit(lambda _: "second", results.append)
    qtbot.waitUntil(lambda: bool(results) and held() is None)
    assert results == ["second" if is_superseded else "first"]
