"""Heights for the page to draw. They lie in a file, so that the page can fetch just the part in view."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from topo.pictures.shading import height_limits
from topo.prepare.record import is_inverted, last_step
from topo.report.scans import describe_grid
from topo.surface import Surface

_MOST_POINTS = 4_000_000


def store(surface: Surface, path: Path) -> dict[str, Any]:
    """Write the heights, and describe them. They are counted from ``low``, which keeps a float32 precise."""
    low, high = height_limits(surface)
    np.save(path, np.subtract(surface.heights, low, out=np.empty(surface.shape, np.float32)))
    return {
        "name": path.stem,
        "rows": surface.shape[0],
        "columns": surface.shape[1],
        "dx": surface.dx,
        "dy": surface.dy,
        "low": low,
        "span": high - low,
        "turned": (last_step(surface, "rotate") or {}).get("degrees", 0),
        "mirrored": is_inverted(surface),
        "caption": describe_grid(surface),
    }


def window(path: Path, rows: str, columns: str) -> bytes:
    """A part of stored heights, row by row. ``rows`` and ``columns`` are each ``start:stop:step``."""
    heights = np.load(path, mmap_mode="r")
    part = heights[tuple(slice(*map(int, span.split(":", 2))) for span in (rows, columns))]
    if math.prod(part.shape) > _MOST_POINTS:
        raise ValueError("Too many points were asked for at once.")
    return part.astype("<f4").tobytes()
