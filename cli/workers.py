"""The processes of `--jobs`."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager
from typing import Any

from ..specs import LimitError
from ..specs.progress import working


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare_worker() -> None:
    # Ctrl-C is the parent's to handle: it ends the workers, wherever they are.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # A user's learner may print; that must not end up in our output.
    os.dup2(2, 1)
    sys.stdout = sys.stderr


class _Workers(ProcessPoolExecutor):
    """A pool whose runs end only with its workers. Python 3.11's prints a traceback if a worker
    ends while a cancelled run is still in the queue."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = super().submit(fn, *args, **kwargs)
        future.cancel = lambda: False
        return future


def _processes(count: int) -> _Workers:
    return _Workers(count, multiprocessing.get_context("spawn"), _prepare_worker)


class _Isolated(ThreadPoolExecutor):
    """Each thread hands its runs to a process of its own, and replaces that if it dies. In one
    pool, a run that crashes would take all the waiting ones with it."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._pools: dict[int, _Workers] = {}

    def _hand_over(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        if (thread := threading.get_ident()) not in self._pools:
            self._pools[thread] = _processes(1)
        try:
            return self._pools[thread].submit(fn, *args, **kwargs).result()
        except BrokenExecutor:
            self._pools.pop(thread).shutdown()
            raise

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._hand_over, fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        for pool in list(self._pools.values()):
            pool.shutdown(wait)


@contextmanager
def _counting(runs: int) -> Iterator[Callable[[], None]]:
    """A bar in a terminal, and otherwise a line now and then."""
    if not sys.stderr.isatty():
        with working("runs", runs) as advance:
            yield advance
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("runs", total=runs)
        yield lambda: bar.advance(task)


@contextmanager
def running(
    jobs: int, runs: int, isolated: bool = False
) -> Iterator[tuple[Executor | None, Callable[[], None]]]:
    """Worker processes if there is more than one job, and a function to call after each run. If
    `isolated`, a worker that dies fails only its own run."""
    executor = None
    if jobs > 1:
        jobs = min(jobs, 61) if sys.platform == "win32" else jobs  # Windows waits on no more.
        executor = _Isolated(jobs) if isolated else _processes(jobs)
    try:
        with _counting(runs) as advance:
            yield executor, advance
    except BrokenExecutor as error:
        raise LimitError(
            "a worker process ended abruptly, perhaps for lack of memory; try fewer --jobs"
        ) from error
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        if executor is not None:
            executor.shutdown()
