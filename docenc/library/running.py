"""Spread a library's books over this machine's cores, or over a cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from docenc.errors import OutputError, UsageError
from docenc.library.job import RECORDS, Order, Outcome, work_on
from docenc.library.shelf import Volume, find_volumes
from docenc.runtime import workers
from docenc.runtime.cluster import Cluster
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import cores

DIED = "its process died, perhaps for lack of memory"


def _child(work: Callable[[Volume], Outcome], volume: Volume, answer: Connection) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    answer.send(work(volume))


def _each_apart(order: Order, volumes: list[Volume], jobs: int) -> Iterator[tuple[Volume, Outcome | None]]:
    """Give each book a process of its own: in a pool, one that crashed would take the others with it."""
    context: Any = multiprocessing.get_context(workers.START_METHOD)
    waiting = volumes[::-1]
    running: dict[Any, tuple[Volume, multiprocessing.Process]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                share = -(-jobs // min(len(waiting), jobs))  # the last books spread over the cores that fall idle
                volume, (receiver, sender) = waiting.pop(), context.Pipe(duplex=False)
                process = context.Process(target=_child, args=(partial(work_on, order, share), volume, sender))
                process.start()
                sender.close()
                running[receiver] = volume, process
            ready: list[Any] = wait(running)
            for receiver in ready:
                try:
                    outcome = receiver.recv()
                except (EOFError, OSError):
                    outcome = None
                volume, process = running.pop(receiver)
                process.join()
                yield volume, outcome
    finally:
        for _, process in running.values():
            process.terminate()


def _lock(descriptor: int) -> None:
    """A lock that forked processes do not inherit, so that one which outlives a killed run keeps nobody out."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def _claimed(output: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and clear away what a killed one left half written."""
    with ExitStack() as stack:
        try:
            (output / RECORDS).mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(open(output / RECORDS / "lock", "w"))
        except OSError as error:
            raise OutputError(f"{output}: cannot be written: {error.strerror}") from error
        try:
            _lock(lock.fileno())
        except (BlockingIOError, PermissionError) as error:
            raise OutputError(f"{output}: another `docenc batch` is writing there") from error
        except OSError:
            pass  # some network file systems have no locks
        for scrap in output.rglob(".docenc-*.part"):
            scrap.unlink(missing_ok=True)
        yield


def run_library(
    order: Order, jobs: int | None = None, scheduler: str | None = None, progress: Progress = silent
) -> dict[Volume, Outcome]:
    """Carry out `order` for every book, and give the outcomes in the books' natural order."""
    if order.output == order.scans:
        raise UsageError(f"{order.output}: holds the scans; name another folder for the results")
    volumes, outcomes = find_volumes(order.scans, order.output), {}
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster(scheduler)) if scheduler else None
        stack.enter_context(_claimed(order.output))
        progress("Books", 0, len(volumes))
        results: Any = (
            cluster.each(partial(work_on, order, 1), volumes)
            if cluster
            else _each_apart(order, volumes, jobs or cores())
        )
        for volume, outcome in stack.enter_context(closing(results)):
            outcomes[volume] = outcome or Outcome(error=DIED)
            progress("Books", len(outcomes), len(volumes))
    return {volume: outcomes[volume] for volume in volumes}
