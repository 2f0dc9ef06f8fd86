"""`Workers` on a Dask cluster. The same functions run on the same items, so the results are the same bytes."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from docenc.errors import DocencError, UsageError
from docenc.runtime.workers import R, T, Workers

PATIENCE = 30
"""Seconds to wait for the scheduler, and then for its first worker."""
_NOISY = ("distributed", "distributed.client", "distributed.utils", "tornado", "tornado.application", "asyncio")
"""These log tracebacks of what is then raised. Dask gives some a level of their own, so the parent's is not enough."""


def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Workers:
    """The cluster at the address `scheduler`, or without one this machine's cores. Use it in a `with`."""
    return Cluster(scheduler, jobs) if scheduler else Workers(jobs)


class Cluster(Workers):
    """Dask gives a dead worker's items to the others. `jobs` is for the stages that stay on this machine."""

    def __init__(self, scheduler: str, jobs: int | None = None) -> None:
        super().__init__(jobs)
        try:
            from distributed import Client
        except ImportError as error:
            raise UsageError("--scheduler needs Dask: install docenc with its extra `cluster`") from error
        for name in _NOISY:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self.address = scheduler
        try:
            self._client = Client(scheduler, timeout=PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DocencError(f"{scheduler}: no Dask scheduler answers there ({error})") from error
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise DocencError(f"{self.address}: the scheduler has no workers; start some with `dask worker`") from error
        for worker, theirs in self._client.run(version, "docenc", on_error="return").items():
            if theirs != version("docenc") and not isinstance(theirs, OSError):  # the latter has just left
                found = f"has docenc {theirs}" if isinstance(theirs, str) else "has no docenc"
                raise DocencError(f"{worker}: this worker {found}, and needs {version('docenc')}")

    def close(self) -> None:
        self._client.close()

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        futures = self._submit(function, items)

        def results() -> Iterator[R]:
            while futures:  # a future that is let go frees its result on the cluster
                result = self._result(futures.popleft())
                if result is _KILLED:
                    raise DocencError(f"{self.address}: one task killed several workers, perhaps for lack of memory")
                yield result

        return results()

    def each(self, function: Callable[[T], R], items: list[T]) -> Iterator[tuple[T, R | None]]:
        """The items with their results, as they finish. None is the result of one that kills every worker it meets."""
        from distributed import as_completed

        item_of = dict(zip(self._submit(function, items), items))
        for future in as_completed(item_of, loop=self._client.loop):
            result = self._result(future)
            yield item_of.pop(future), None if result is _KILLED else result

    def _submit(self, function: Callable[[T], R], items: Iterable[T]) -> deque[Any]:
        with self._connected():
            return deque(self._client.map(_Call.run, [_Call(function, item) for item in items], pure=False))

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            with self._connected():
                return future.result()
        except KilledWorker:
            return _KILLED

    @contextmanager
    def _connected(self) -> Iterator[None]:
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError

        try:
            yield
        except (CancelledError, ClosedClientError, CommClosedError) as error:
            raise DocencError(f"{self.address}: the connection to the scheduler was lost") from error


_KILLED = object()


class _Call:
    """Hides an item from Dask, which would search its tuples, lists and dataclasses for tasks, and rebuild them."""

    def __init__(self, function: Callable[[Any], Any], item: object) -> None:
        self.function, self.item = function, item

    def run(self) -> object:
        return self.function(self.item)
