"""Running batches on a Dask cluster. Dask itself runs a lost worker's tasks again."""

import queue
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker

from gridrisk_cluster.build import build_id
from gridrisk_cluster.errors import ClusterError, HopelessError, StageError
from gridrisk_cluster.executors import Check
from gridrisk_cluster.plan import Batch, Plan, Stage
from gridrisk_cluster.store import Store
from gridrisk_cluster.work import find_fault, prepare_stage, run_batch

ATTEMPTS = 3
_LEAST_IN_FLIGHT = 128
"""An adaptive cluster grows only for work that its scheduler can see."""
_IN_FLIGHT_PER_THREAD = 2
_MOST_PLANS_AT_ONCE = 32
_POLL_S = 0.25


class DaskExecutor:
    def __init__(self, client: Client) -> None:
        self.client = client

    @property
    def dashboard(self) -> str | None:
        services = self.client.scheduler_info().get("services", {})
        return self.client.dashboard_link if "dashboard" in services else None

    @property
    def plans_at_once(self) -> int:
        return min(2 * max(self._threads(), 1), _MOST_PLANS_AT_ONCE)

    def check(self, store: Store | None) -> None:
        answers = self.client.run(find_fault, build_id(), store, on_error="return")
        for worker, fault in answers.items():
            if isinstance(fault, ImportError | AttributeError):
                fault = f"it lacks this gridrisk ({fault}). Install the same on both."
            # A worker that is lost at this moment is no fault of the cluster.
            if fault is not None and not isinstance(fault, OSError):
                raise ClusterError(f"Worker {worker} cannot take part: {fault}")

    def run(
        self, store: Store, plan: Plan, stage: Stage, batches: Iterable[Batch], check: Check
    ) -> Generator[Batch, None, None]:
        tasks, waiting = _Tasks(self.client, stage.name, check), iter(batches)
        try:
            # A task, not scattered data: each worker fetches it once, and a lost copy is made anew.
            arguments = (build_id(), store, stage, plan.before(stage), plan.inputs)
            tasks.submit(None, prepare_stage, arguments)
            shared = tasks.next_finished()[1]
            while True:
                for batch in islice(waiting, max(self._window() - len(tasks), 0)):
                    tasks.submit(batch, run_batch, (build_id(), store, stage, batch, shared))
                if not len(tasks):
                    return
                yield tasks.next_finished()[0]
        finally:
            tasks.cancel()

    def _threads(self) -> int:
        return sum(self.client.nthreads().values())

    def _window(self) -> int:
        """Only so many batches are known to the scheduler at once, so its memory stays flat."""
        return max(_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD * self._threads())


class _Tasks:
    """The tasks of one stage that are in flight. A batch of None is the stage's preparation."""

    def __init__(self, client: Client, stage: str, check: Check) -> None:
        self._client, self._stage, self._check = client, stage, check
        self._running: dict[Any, tuple[Any, ...]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._running)

    def submit(
        self,
        batch: Batch | None,
        work: Callable[..., Any],
        arguments: tuple[Any, ...],
        attempt: int = 1,
    ) -> None:
        # The dashboard groups tasks by the words of their key before the first that has a digit.
        key = f"{'' if batch else 'prepare-'}{self._stage}-0{uuid.uuid4().hex[1:]}"
        # In order, so that a stage that stops at a precision wastes little.
        priority = -batch.index if batch else 1
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(work, *arguments, key=key, priority=priority)
        self._running[future.key] = (future, batch, work, arguments, attempt)
        future.add_done_callback(lambda ended: self._ended.put(ended.key))

    def next_finished(self) -> tuple[Any, Any]:
        """Its batch and its future. A task that fails is tried again."""
        while True:
            self._check()
            try:
                key = self._ended.get(timeout=_POLL_S)
            except queue.Empty:
                if self._client.status == "closed":
                    raise ClusterError("The connection to the scheduler was lost.") from None
                continue
            future, batch, work, arguments, attempt = self._running.pop(key)
            if (cause := _cause_of_failure(future)) is None:
                return batch, future
            if attempt == ATTEMPTS or isinstance(cause, HopelessError | KilledWorker):
                raise StageError(self._stage, batch.cases if batch else None) from cause
            self.submit(batch, work, arguments, attempt + 1)

    def cancel(self) -> None:
        with suppress(OSError, RuntimeError, AttributeError):  # The cluster may be gone.
            if self._running and self._client.status == "running":
                self._client.cancel([task[0] for task in self._running.values()])


def _cause_of_failure(future: Any) -> BaseException | None:
    """Without fetching the result, which may be large."""
    if future.status in ("finished", "lost", "pending"):
        return None  # It did finish. If its worker has gone since, Dask makes it again on demand.
    try:
        return future.exception()
    except CancelledError as cancelled:
        raise ClusterError(f"The cluster dropped the study's tasks: {cancelled}") from None
