"""Blocks of array work, shared among the processor's cores.

NumPy releases Python's global lock while it works on a large array, so threads can run such blocks side by side.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .feedback import Feedback

Block = TypeVar("Block")
Value = TypeVar("Value")

THREADS = min(os.cpu_count() or 1, 4)  # more would mostly wait for the lock and for memory
_NAME = "parkride block"


def in_threads(
    work: Callable[[Block], Value], blocks: Iterable[Block], feedback: Feedback | None = None
) -> Iterator[Value]:
    """Apply `work` to each block, and yield the values in the order of the blocks.

    The order makes sums over the blocks independent of the number of threads. Progress and Cancel are handled in the
    calling thread, so `work` must not use the feedback.
    """
    waiting, feedback = list(blocks), feedback or Feedback()
    if len(waiting) < 2 or THREADS == 1 or threading.current_thread().name.startswith(_NAME):
        for done, block in enumerate(waiting):
            feedback.progress(done / len(waiting))
            yield work(block)
        return
    pool = ThreadPoolExecutor(THREADS, _NAME)
    try:
        for done, value in enumerate(pool.map(work, waiting)):
            feedback.progress(done / len(waiting))
            yield value
    finally:
        pool.shutdown(cancel_futures=True)
