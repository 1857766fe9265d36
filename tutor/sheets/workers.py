"""Work shared among all cores."""

import gc
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from tutor import files
from tutor.errors import TutorError

T = TypeVar("T")
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]
Spread = Callable[[Callable[[Any], T], Iterable[Any]], Iterator[T]]


def _with_warnings(task: Callable[[Any], T], item: Any) -> tuple[T, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", files.TutorWarning)
        return task(item), [str(warning.message) for warning in caught]


def _passed_on(outcome: tuple[T, list[str]]) -> T:
    result, messages = outcome
    for message in messages:
        files.warn(message)
    return result


def _start_worker() -> None:
    gc.freeze()  # what was inherited stays, and need not be searched or copied
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent cleans up
    os.environ["RAYON_NUM_THREADS"] = "1"  # every core has a worker, so Typst's own threads would only contend


@contextmanager
def all_cores(tasks: int) -> Iterator[Spread[Any]]:
    """Yields an eager parallel `map`. Its workers live throughout, so each starts its PDF engine once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Forking spares each worker the imports, but only Linux forks safely.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(max(1, min(cores, tasks)), context, _start_worker)

    def spread(task: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        return map(_passed_on, pool.map(partial(_with_warnings, task), items))

    try:
        yield spread
    except BrokenProcessPool:
        raise TutorError("a worker was killed, perhaps for lack of memory. Try again with fewer variants.") from None
    finally:
        pool.shutdown(cancel_futures=True)
