"""The processes of `--jobs`."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..specs import LimitError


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


@contextmanager
def running(jobs: int, runs: int) -> Iterator[tuple[Executor | None, Callable[[], None]]]:
    """Worker processes if there is more than one job, and a function that advances a progress
    bar."""
    from rich.console import Console
    from rich.progress import Progress

    executor = None
    if jobs > 1:
        jobs = min(jobs, 61) if sys.platform == "win32" else jobs  # Windows waits on no more.
        executor = _Workers(jobs, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        with Progress(
            console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
        ) as bar:
            task = bar.add_task("runs", total=runs)
            yield executor, lambda: bar.advance(task)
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
