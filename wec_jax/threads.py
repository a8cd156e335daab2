"""Independent jobs side by side, where each is too fine-grained for XLA to share out."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import jax
from threadpoolctl import threadpool_limits

Job = TypeVar("Job")
Result = TypeVar("Result")


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our products of matrices are small, and BLAS's idle threads would spin on the cores that ours need."""
    with threadpool_limits(1, "blas"):
        yield


def in_order(work: Callable[[Job], Result], jobs: Iterable[Job], threads: int) -> Iterator[Result]:
    """`map`, on threads. It runs only a little ahead, so results do not pile up and Ctrl-C acts soon."""
    device = jax.config.jax_default_device  # type: ignore[attr-defined]

    def on_device(job: Job) -> Result:
        with jax.default_device(device):  # a new thread does not inherit the caller's choice
            return work(job)

    pool = ThreadPoolExecutor(threads)
    started: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            started.append(pool.submit(on_device, job))
            if len(started) > threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
