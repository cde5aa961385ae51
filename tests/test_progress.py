from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from mpcplanner.progress import Cancelled, Monitor


def test_paused_work_waits_until_it_is_resumed_or_cancelled():
    monitor = Monitor()
    inner = monitor.until(None).silent()
    with ThreadPoolExecutor(1) as pool:
        monitor.set_paused(True)
        waiting = pool.submit(inner.report, "Working")
        assert not wait([waiting], 0.1).done
        monitor.set_paused(False)
        waiting.result(10)
        monitor.set_paused(True)
        waiting = pool.submit(inner.report, "Working")
        monitor.cancel()
        with pytest.raises(Cancelled):
            waiting.result(10)
