"""Work on large grids: in cache-sized blocks of rows on all cores, or on a bounded share of the points."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from topo.surface import Array, Surface

S = TypeVar("S")
T = TypeVar("T")

# A grid is cut into so many blocks of rows, within these numbers of points. Threads on small blocks spend
# their time waiting for the interpreter, and large blocks do not fit the processor's cache.
_BLOCKS, _BLOCK_POINTS = 32, (2**16, 2**18)
_MOST_AHEAD = 4  # More threads only wait for the interpreter.

# Once glibc has freed an array this large, it keeps the memory of smaller ones for reuse. Otherwise every
# block's temporary arrays are fetched from the system anew, which can take longer than the work on them.
np.empty(33_000_000, np.uint8)


def threads() -> int:
    """How many threads to use: the cores that this process may run on, or ``HULLTOPO_THREADS``."""
    asked = os.environ.get("HULLTOPO_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_libraries = cache(ThreadpoolController)


@contextmanager
def _pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """While our threads fill the cores, those of the BLAS would only compete with them."""
    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(workers) as pool:
        yield pool


def map_rows(work: Callable[[slice], T], shape: tuple[int, ...], *, breaks: Iterable[int] = ()) -> list[T]:
    """``work(rows)`` for each block of rows, in order. The blocks do not depend on the number of threads.

    A new block starts at each of the rows in ``breaks``.
    """
    points = min(max(shape[0] * shape[1] // _BLOCKS, _BLOCK_POINTS[0]), _BLOCK_POINTS[1])
    starts = {*range(0, shape[0], max(1, points // shape[1])), *breaks}
    blocks = [slice(*ends) for ends in pairwise([*sorted(starts), shape[0]])]
    workers = min(threads(), len(blocks), shape[0] * shape[1] // points // 4)
    if workers < 2:
        return [work(block) for block in blocks]
    with _pool(workers) as pool:
        return list(pool.map(work, blocks))


def map_ahead(work: Callable[[S], T], items: Iterable[S]) -> Iterator[tuple[S, T]]:
    """Each item with its result, in order, while threads work on the next few."""
    workers = min(threads(), _MOST_AHEAD)
    with _pool(workers) as pool:
        started: deque[tuple[S, Future[T]]] = deque()
        for item in items:
            started.append((item, pool.submit(copy_context().run, work, item)))
            if len(started) > workers + 1:
                first, future = started.popleft()
                yield first, future.result()
        yield from ((item, future.result()) for item, future in started)


@contextmanager
def meanwhile(work: Callable[..., T], *arguments: object) -> Iterator[Future[T]]:
    """Do the work on another core during the ``with`` block; with only one thread, before it."""
    with _pool(1) as pool:
        started = pool.submit(copy_context().run, work, *arguments)
        if threads() == 1:
            started.result()
        yield started


def thinned(surface: Surface, *, points: int) -> Surface:
    """Every n-th row and column, with n such that about ``points`` are left. Nothing is smoothed."""
    rows, columns = surface.shape
    across = min(max(1, math.ceil(math.sqrt(rows * columns / points))), max(1, rows // 32))
    along = min(max(1, math.ceil(rows * columns / across / points)), max(1, columns // 32))
    return Surface(surface.heights[::across, ::along], surface.dx * along, surface.dy * across)


def spaced_rows(heights: Array, *, points: int) -> Array:
    """Every n-th row, whole, so that about ``points`` are left; others, if those are all unmeasured."""
    stride = min(math.ceil(heights.size / points), len(heights))
    rows = heights[stride // 2 :: stride]
    if stride == 1 or np.isfinite(rows).any() or not (used := np.isfinite(heights).any(axis=1)).any():
        return rows
    return heights[np.flatnonzero(used)[:: math.ceil(used.sum() / len(rows))]]


def sampled(heights: Array, *, points: int) -> Array:
    """The measured heights: all of them, or a seeded random choice if there are more than ``points``."""
    values = heights.ravel()
    if values.size > points:
        chosen = values[np.sort(np.random.default_rng(0).integers(values.size, size=points))]
        if (known := np.isfinite(chosen)).sum() > points / 100:
            return chosen[known]
    return values[np.isfinite(values)]


def windows(heights: Array, *, points: int) -> list[Array]:
    """The whole grid, or if it has more than ``points``, four windows of one shape that hold so many.

    Of nine places spread over the grid, the four with the most measured points are taken.
    """
    if heights.size <= points:
        return [heights]
    rows = min(len(heights), max(math.isqrt(points // 4), points // 4 // heights.shape[1]))
    columns = min(heights.shape[1], points // 4 // rows)
    spare = len(heights) - rows, heights.shape[1] - columns
    shares = [(1, 1), (5, 5), (1, 5), (5, 1), (3, 3), (1, 3), (5, 3), (3, 1), (3, 5)]
    if not all(spare):
        shares = [(share, share) for share in (0, 2, 4, 6, 3, 1, 5)]
    corners = [(spare[0] * down // 6, spare[1] * along // 6) for down, along in shares]
    found = [heights[j : j + rows, i : i + columns] for j, i in corners]
    return sorted(found, key=lambda window: -round(5 * np.isfinite(window[::4, ::4]).mean()))[:4]
