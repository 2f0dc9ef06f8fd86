"""Run one function over many items on this machine's cores. Results come in the items' order."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Self, TypeVar

from docenc.errors import DocencError

T = TypeVar("T")
R = TypeVar("R")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
"""A forked worker has the parent's imports and compiled loops already. Only Linux forks safely."""
_UNGUARDED = 'the workers could not start; in a script, put the code that uses them under `if __name__ == "__main__":`'


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threaded(function: Callable[[T], R], items: Iterable[T], jobs: int) -> list[R]:
    """For work that shares large arrays, and spends its time in compiled loops that let other threads run."""
    items = list(items)
    if jobs == 1 or len(items) < 2:
        return list(map(function, items))
    threads = ThreadPoolExecutor(jobs)
    try:
        return list(threads.map(function, items))
    finally:
        threads.shutdown(cancel_futures=True)


class Workers:
    """A pool of `jobs` processes, started when first needed; with one job, this process. Use it in a `with`."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or cores()
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """The work starts at once. `function`, the items and the results must pickle."""
        items = list(items)
        if self.jobs == 1 or (len(items) < 2 and self._pool is None) or multiprocessing.current_process().daemon:
            return map(function, items)
        if self._pool is None:
            self._pool = _new_pool(self.jobs)
        return _explained(self._pool.map(function, items))


def _new_pool(jobs: int) -> ProcessPoolExecutor:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(START_METHOD), _start_worker)
    if START_METHOD == "spawn":
        try:
            pool.submit(int).result()
        except BrokenProcessPool as error:
            raise DocencError(_UNGUARDED) from error
    return pool


def _explained(results: Iterator[R]) -> Iterator[R]:
    try:
        yield from results
    except BrokenProcessPool as error:
        raise DocencError("a worker process died, perhaps for lack of memory; try fewer --jobs") from error


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    parent, first_parent = multiprocessing.parent_process(), os.getppid()
    assert parent is not None

    def watch() -> None:
        while parent.is_alive() and os.getppid() == first_parent:  # on Windows a parent's number outlives it
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
