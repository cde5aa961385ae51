"""An executor that runs a batch on a Dask cluster. Dask is loaded only when one is asked for."""

import logging
import pickle
import threading
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from mpcplanner.planning.whatifs.batch import TASK_MONITOR
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import refusal

SECONDS_TO_ANSWER = 10.0
_WATCH_SECONDS = 0.2


@contextmanager
def on_cluster(address: str, warn: Callable[[str], None]) -> Iterator[Executor]:
    """Raises InputError if Dask or the address will not do, and OSError if the cluster fails."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        remedy = "Install MPC Planner with its extra “cluster”, or leave --cluster out."
        raise refusal("--cluster", "Dask is not installed.", remedy) from None
    _require_address(address)
    # It would log tracebacks for a lost cluster, which is told below in plain words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=SECONDS_TO_ANSWER, set_as_default=False)
    except OSError:
        raise OSError(
            f"No Dask scheduler answers at “{address}”. Check the address, and that it is running."
        ) from None
    with client:
        _require_this_release(client)
        if not client.nthreads():
            warn("The cluster has no workers yet, so the batch will wait for one.")
        try:
            yield _Cluster(client)
        except KilledWorker:
            raise OSError(
                "Each worker that took one of the solves died. Give the workers more memory."
            ) from None
        except CancelledError:
            raise OSError(f"The cluster at “{address}” was lost. Start it again.") from None


def _require_address(address: str) -> None:
    from distributed.comm import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, KeyError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port < 2**16):
        remedy = "Give the one that the scheduler prints, in the form tcp://HOST:PORT."
        raise refusal("--cluster", f"“{address}” is not the address of a scheduler.", remedy)


def _require_this_release(client: Any) -> None:
    own = metadata.version("mpcplanner")
    try:
        theirs = {client.run_on_scheduler(metadata.version, "mpcplanner")}
        theirs |= set(client.run(metadata.version, "mpcplanner").values())
    except ImportError:
        theirs = set()
    if theirs != {own}:
        raise OSError(
            f"The cluster does not run MPC Planner {own} throughout. "
            "Install that release on its scheduler and on every worker."
        )


class _Cluster(Executor):
    """An argument that is callable holds the model, so it is sent once for all the tasks."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._sent: dict[int, tuple[object, Any]] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future:
        assert not named
        parts = (self._once(part) if callable(part) else _packed(part) for part in arguments)
        return self._executor.submit(_run, self._once(function), *parts)

    def _once(self, value: object) -> Any:
        # As a task's result it is made again if its worker dies. Scattered data would be lost.
        if id(value) not in self._sent:
            self._sent[id(value)] = value, self._client.submit(bytes, _packed(value), pure=False)
        return self._sent[id(value)][1]


def _packed(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), 1)


def _run(*parts: bytes) -> Any:
    """On a worker. Dask cannot end a running task, so this one watches for being given up."""
    from distributed import get_worker

    worker, monitor, finished = get_worker(), Monitor(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            if (task := worker.state.tasks.get(key)) is None or task.state == "cancelled":
                monitor.cancel()

    function, *arguments = (pickle.loads(zlib.decompress(part)) for part in parts)
    threading.Thread(target=watch, daemon=True).start()
    token = TASK_MONITOR.set(monitor)
    try:
        return function(*arguments)
    finally:
        finished.set()
        TASK_MONITOR.reset(token)
