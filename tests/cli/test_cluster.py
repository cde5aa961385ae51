"""Batches on a Dask cluster that these tests start on this computer."""

import os
import socket
import sys
import time
from functools import partial

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.planning.whatifs import cluster as clusters
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.progress import Cancelled, Monitor
from tests.building import build
from tests.depots import CHANGES, DEPOTS

distributed = pytest.importorskip("distributed")
cloudpickle = pytest.importorskip("cloudpickle")
QUANTITIES = range(8, 28, 4)


@pytest.fixture
def depots(tmp_path):
    changes = "|".join(f"{q} units,demand,,quantity,set,{q}" for q in QUANTITIES)
    mpcplanner.save(build(DEPOTS, changes=f"{CHANGES}|{changes}"), tmp_path / "depots")
    return tmp_path / "depots"


def test_batches_outlast_a_worker_and_can_be_cancelled(command, depots, tmp_path):
    died = tmp_path / "died"

    class DieOnce(distributed.WorkerPlugin):
        """Ends the worker's process, without a goodbye, as it takes up its third solve.

        The model that was sent is lost with it, and the cluster starts another worker.
        """

        solves = 0

        def transition(self, key, start, finish, **_):
            self.solves += finish == "executing" and key.startswith("_run")
            if self.solves == 3 and not died.exists():
                died.touch()
                os._exit(1)

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        client.register_plugin(DieOnce())
        there = "--cluster", cluster.scheduler_address, "--engine", "highs", "--out", tmp_path / "o"
        assert command("compare", depots, *there)[0] == 0 and died.exists()
        costs = pd.read_csv(tmp_path / "o/comparison.csv")["total_cost"]
        assert costs.tolist() == [min(100 + q, 30 + 5 * q) for q in (20, *QUANTITIES)]

        assert command("outages", depots, *there)[0] == 0
        assert pd.read_csv(tmp_path / "o/outages.csv")["total_cost"].tolist() == [130, 120]
        swept = "--table demand --column quantity --from 10 --to 20 --samples 2"
        assert command("sweep", depots, *swept.split(), *there)[0] == 0
        assert pd.read_csv(tmp_path / "o/sweep.csv")["total_cost"].tolist() == [80, 120]
        cancel_a_running_task(cluster.scheduler_address, tmp_path)


def cancel_a_running_task(address, folder):
    def endless(folder, item, engine, monitor):
        (folder / "began").touch()
        for _ in range(400):
            if monitor.cancelled:
                return (folder / "ended").touch()
            time.sleep(0.05)
        return None

    class Sent:
        """Plain pickle cannot name a test's own function to a worker."""

        __call__ = None

        def __reduce__(self):
            return cloudpickle.loads, (cloudpickle.dumps(partial(endless, folder)),)

    monitor = Monitor(lambda _: (folder / "began").exists() and monitor.cancel())
    with pytest.raises(Cancelled), clusters.on_cluster(address, print) as executor:
        run_batch(Sent(), [0], "Solving", "highs", executor, monitor)
    deadline = time.monotonic() + 15
    while not (folder / "ended").exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_address_that_does_not_answer(command, depots, monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_TO_ANSWER", 0.3)
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        status, printed = command("compare", depots, "--cluster", address)
    assert status == 1 and "No Dask scheduler answers" in printed and "Traceback" not in printed


@pytest.mark.parametrize("address", ["", "tcp://", "127.0.0.1:port"])
def test_what_is_no_address(command, depots, address):
    status, printed = command("outages", depots, "--cluster", address)
    assert status == 2 and "tcp://HOST:PORT" in printed


def test_without_dask(command, depots, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, printed = command("compare", depots, "--cluster", "")
    assert status == 2 and "Dask is not installed" in printed
