"""Spreading a plan's jobs over local cores, or over an existing Dask cluster."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from itertools import islice
from operator import methodcaller
from typing import Any

from bjcore.allocator import keep_freed_memory
from bjcore.errors import UserError
from bjcore.plan.jobs import IssuedForecast, Job, run_jobs

_LOCAL_CHUNK, _CLUSTER_CHUNK = 4, 20
_WORTH_A_POOL = 40  # fewer series take less time than starting the workers
_CONNECT_SECONDS, _WORKER_SECONDS = 5, 20
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def local_cores() -> int:
    """Count the cores that this process may use."""
    from loky import cpu_count

    return int(cpu_count())


def release_workers() -> None:
    """End the local workers now, and so free their memory. Idle ones end by themselves in time."""
    if "loky" in sys.modules:
        sys.modules["loky"].get_reusable_executor(reuse=True).shutdown()


def _wait_for_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        message = (
            f"The scheduler at {address} has no live worker. Start a dask worker, and run again."
        )
        raise UserError(message) from None


def _cluster(
    address: str, stack: ExitStack
) -> tuple[Callable[..., Any], Callable[[Any], Any], int]:
    """Connect, and return how to submit work, how to wait for it, and the count of threads."""
    try:
        from distributed import Client
    except ImportError:
        raise UserError('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        client = stack.enter_context(
            Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        )
    except (OSError, ValueError):
        raise UserError(
            f"No Dask scheduler answers at {address}. Check the address, such as tcp://host:8786, "
            "or leave out --scheduler to use this machine."
        ) from None
    _wait_for_a_worker(client, address)
    found = {"The scheduler": client.run_on_scheduler(find_spec, "bjcore")}
    found |= {f"The worker {name}": spec for name, spec in client.run(find_spec, "bjcore").items()}
    if lacking := next((name for name, spec in found.items() if spec is None), None):
        raise UserError(f"{lacking} lacks bjcore. Install the same version on every machine.")

    def result(future: Any) -> Any:
        while True:
            try:
                return future.result(_WORKER_SECONDS)
            except TimeoutError:
                _wait_for_a_worker(client, address)

    return partial(client.submit, pure=False), result, sum(client.nthreads().values())


def _lost_work() -> tuple[type[BaseException], ...]:
    """Return the errors by which a pool or a cluster says that its workers are gone."""
    from concurrent.futures import BrokenExecutor, CancelledError

    errors: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError, OSError, ImportError)
    if "distributed" in sys.modules:
        errors += (sys.modules["distributed"].KilledWorker,)
    return errors


def forecast_all(
    jobs: Iterable[Job | IssuedForecast],
    count: int,
    processes: int | None = None,
    scheduler: str | None = None,
) -> Generator[IssuedForecast]:
    """Yield the forecasts of `count` jobs in their order. Only a few chunks are out at a time."""
    source = iter(jobs)
    size = _LOCAL_CHUNK if scheduler is None else _CLUSTER_CHUNK
    chunks = iter(lambda: list(islice(source, size)), [])
    workers = min(processes or (local_cores() if count >= _WORTH_A_POOL else 1), -(-count // size))
    if scheduler is None and workers <= 1:
        yield from (issued for chunk in chunks for issued in run_jobs(chunk))
        return
    with ExitStack() as stack:
        if scheduler is None:
            from loky import get_reusable_executor

            submit = get_reusable_executor(
                workers, timeout=30, env=_ONE_THREAD, initializer=keep_freed_memory
            ).submit
            result: Callable[[Any], Any] = methodcaller("result")
        else:
            submit, result, workers = _cluster(scheduler, stack)
        waiting: deque[Any] = deque()
        stack.callback(lambda: [future.cancel() for future in waiting])
        try:
            for chunk in chunks:
                waiting.append(submit(run_jobs, chunk))
                if len(waiting) > 3 * workers:
                    yield from result(waiting.popleft())
            while waiting:
                yield from result(waiting.popleft())
        except _lost_work() as error:
            raise UserError(
                f"The workers stopped ({type(error).__name__}). Check their memory, and that they "
                "have this version of bjcore, then run again."
            ) from None
