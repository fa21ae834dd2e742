"""Carrying out runs in local processes.

A standard process pool fails every pending task when one worker dies, and cannot stop a running one. Here
each worker has one run at a time, so a death costs that run alone, and an interrupt takes effect at once.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from wsplan.progress import Progress, silent
from wsplan.studies.backlog import POLL_S, WORKER_DIED, Backlog
from wsplan.studies.runner import Runner
from wsplan.studies.study import Ground, Outcome, Run, Study

MAX_DEFAULT_WORKERS = 8
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MAX_DEFAULT_WORKERS)


def run_in_processes(
    study: Study, *, workers: int | None = None, progress: Progress = silent
) -> Generator[tuple[Run, Outcome], None, None]:
    """Every run, each as soon as it ends. Closing the iterator stops the workers."""
    backlog = Backlog(study.runs)
    pool: list[_Worker] = []
    try:
        for _ in range(min(workers or default_workers(), len(study.runs))):
            pool.append(_Worker())
        while backlog.ended < backlog.total:
            for slot, worker in enumerate(pool):
                if worker.run is None and backlog:
                    if not worker.process.is_alive():
                        worker.stop()
                        worker = pool[slot] = _Worker()
                    run = backlog.take(slot)
                    worker.start(run, study.grounds[run.ground])
            backlog.report(progress)
            ready = wait([worker.pipe for worker in pool if worker.run], POLL_S)
            for worker in pool:
                if worker.run and worker.pipe in ready:
                    backlog.ended += 1
                    yield worker.run, worker.finish()
    finally:
        for worker in pool:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        # A forked child would inherit the locks of this process's threads.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with _one_thread_each(), _deaf_to_interrupts():
            self.process.start()
        far_end.close()
        self.run: Run | None = None
        self._ground: Ground | None = None

    def start(self, run: Run, ground: Ground) -> None:
        with suppress(OSError):  # a dead worker shows in `finish`
            self.pipe.send((run, None if ground is self._ground else ground))
        self.run, self._ground = run, ground

    def finish(self) -> Outcome:
        self.run = None
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return Outcome(error=WORKER_DIED)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """Workers already fill the cores, so they start with single-threaded linear algebra."""
    added = [name for name in _THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A child inherits this, so Ctrl+C during its imports prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    runner, ground = Runner(), None
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            run, new_ground = pipe.recv()
            ground = new_ground or ground
            assert ground is not None
            pipe.send(runner.outcome(ground, run))
