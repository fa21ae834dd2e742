"""Carrying out runs on an existing Dask cluster."""

import itertools
import pickle
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from wsplan.errors import WsplanError
from wsplan.progress import Progress, silent
from wsplan.studies.backlog import POLL_S, WORKER_DIED, Backlog
from wsplan.studies.runner import Runner, failure
from wsplan.studies.study import Ground, Outcome, Run, Study
from wsplan.version import __version__

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_TIMEOUT_S = 10.0

# On a worker: the runner of each (study, lane), so that a planner outlives a task.
_runners: dict[tuple[str, int], Runner] = {}


def run_on_cluster(
    study: Study, address: str, *, progress: Progress = silent
) -> Generator[tuple[Run, Outcome], None, None]:
    """Every run, each as soon as it ends. Closing the iterator cancels the rest; the cluster stays up."""
    client = _connect(address)
    token = uuid.uuid4().hex
    try:
        yield from _run_lanes(client, study, token, progress)
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            raise
        raise WsplanError(
            f"The connection to the Dask scheduler at {address} was lost. Restart it, then the sweep."
        ) from None
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.run(_forget, token)
        with suppress(Exception):
            client.close(timeout=CONNECT_TIMEOUT_S)


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise WsplanError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]". '
            "Or leave --scheduler out, to use this computer."
        ) from None
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise WsplanError(
            f"No Dask scheduler answers at {address}. Give its address as tcp://HOST:PORT, "
            "or leave --scheduler out, to use this computer."
        ) from None


def _run_lanes(
    client: "Client", study: Study, token: str, progress: Progress
) -> Iterator[tuple[Run, Outcome]]:
    """Keep one run in flight for each thread of the cluster. A lane stays on its planner's worker."""
    import dask
    from distributed import KilledWorker, wait

    # A task, unlike scattered data, is made again when the worker that held it dies.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        grounds = [client.submit(pickle.loads, pickle.dumps(ground), pure=False) for ground in study.grounds]
    backlog = Backlog(study.runs)
    in_flight: dict[int, tuple[Run, Future]] = {}
    last_worker: dict[int, str] = {}
    while backlog.ended < backlog.total:
        threads = sum(client.nthreads().values())
        free_lanes = (lane for lane in itertools.count() if lane not in in_flight)
        # One run waits even on an empty cluster, which tells an adaptive one to start a worker.
        while backlog and len(in_flight) < max(threads, 1):
            lane = next(free_lanes)
            run = backlog.take(lane)
            where: dict[str, Any] = {}
            if lane in last_worker:
                where = {"workers": [last_worker[lane]], "allow_other_workers": True}
            arguments = (grounds[run.ground], run, token, lane, __version__)
            in_flight[lane] = run, client.submit(_carry_out, *arguments, pure=False, **where)
        backlog.report(progress, "" if threads else "; waiting for the cluster to have a worker")
        with suppress(TimeoutError, CancelledError), client.as_current():
            wait([future for _, future in in_flight.values()], POLL_S, return_when="FIRST_COMPLETED")
        for lane, (run, future) in list(in_flight.items()):
            if not future.done():
                continue
            try:
                outcome, last_worker[lane] = future.result()
            except KilledWorker:
                outcome = Outcome(error=WORKER_DIED)
            except Exception as error:
                if client.status != "running":
                    raise
                outcome = failure(error)
            del in_flight[lane]
            backlog.ended += 1
            yield run, outcome


def _carry_out(ground: Ground, run: Run, token: str, lane: int, version: str) -> tuple[Outcome, str]:
    from distributed import get_worker

    if version != __version__:
        raise WsplanError(f"A worker has wsplan {__version__}. Install wsplan {version} on every worker.")
    return _runners.setdefault((token, lane), Runner()).outcome(ground, run), get_worker().address


def _forget(token: str) -> None:
    for key in list(_runners):
        if key[0] == token:
            del _runners[key]
