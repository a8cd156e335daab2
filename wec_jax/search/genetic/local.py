"""Running a job on this machine: a batch on each core, or one batch over all the GPUs."""

import itertools
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent import futures

import numpy as np

from wec_jax.devices import describe, find_devices
from wec_jax.search.genetic.engine import Engine
from wec_jax.search.genetic.job import Chunk, Job
from wec_jax.threads import usable_cores


class _Stopped(Exception):
    """Ends a thread's batch when nobody waits for it any more."""


def split(numbers: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """Consecutive parts of at most `size` runs."""
    return (numbers[at : at + size] for at in range(0, len(numbers), size))


class LocalRunner:
    """Hands out chunks of runs to threads; XLA releases the interpreter's lock while it computes."""

    def __init__(self, job: Job, device: str, chunk: int | None = None, cores: int | None = None) -> None:
        devices = find_devices(device)
        self.platform: str = devices[0].platform
        self._threads = (cores or usable_cores()) if self.platform == "cpu" else 1
        self.description = describe(devices, self._threads)
        self._most = chunk or -(-job.settings.runs // self._threads)
        self._engine = Engine(job, devices, self._most)

    @property
    def compile_seconds(self) -> float:
        return self._engine.compile_seconds

    def chunks(self, numbers: np.ndarray, report: Callable[[int], None]) -> Generator[Chunk, None, None]:
        """Yield the numbered runs as they finish, in any order. Closing the iterator stops the work."""
        if not len(numbers):
            return
        self._engine.prepare()
        report(0)
        parts, stop = split(numbers, min(self._most, self._engine.batch.lanes)), threading.Event()

        def report_or_stop(evaluations: int) -> None:
            if stop.is_set():
                raise _Stopped
            report(evaluations)

        pool = futures.ThreadPoolExecutor(self._threads)
        running: set[futures.Future[Chunk]] = set()
        try:
            while True:
                for part in itertools.islice(parts, 2 * self._threads - len(running)):
                    running.add(pool.submit(self._engine.run, part, report_or_stop))
                if not running:
                    return
                finished, running = futures.wait(running, return_when=futures.FIRST_COMPLETED)
                # What succeeded is handed over before any failure is raised.
                for future in sorted(finished, key=lambda done: done.exception() is not None):
                    yield future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
