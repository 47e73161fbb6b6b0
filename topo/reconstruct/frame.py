"""The frame of a scanned wall: which way the water is, and which way it flows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from topo.errors import OptionError, SurfaceError
from topo.messages import Notice, option
from topo.prepare.form import fit_polynomial, without_polynomial
from topo.reconstruct.sampling import plane_slope, spread_indices
from topo.surface import Array

# A wall within this many degrees of a file axis is seen along that axis, so that a raster stays one.
SNAP = 5.0
NO_HEIGHT_FIELD = (
    "The shape is closed or bends back on itself, as a cylinder or a sphere does, so it is no height field. "
    "Cut out a patch that bends by less than about 40°, or unroll it, and export that."
)


@dataclass(frozen=True, eq=False)
class Frame:
    """``axes`` holds, as rows in the file's coordinates, x, y and the normal that points into the water."""

    origin: Array
    axes: Array

    @staticmethod
    def along(normal: Array, origin: Array) -> "Frame":
        """The right-handed frame whose x is the file's x, or the file's y if x is about the normal."""
        normal = normal / np.linalg.norm(normal)
        flow = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
        flow = flow - (flow @ normal) * normal
        flow /= np.linalg.norm(flow)
        return Frame(origin, np.array([flow, np.cross(normal, flow), normal]))

    @property
    def normal(self) -> Array:
        return self.axes[2]

    @property
    def side(self) -> str:
        """The nearest side that ``view`` can name."""
        return side_name(self.normal)

    @property
    def tilt(self) -> float:
        """Degrees between the normal and the nearest file axis."""
        return math.degrees(math.acos(min(np.abs(self.normal).max(), 1.0)))

    def __call__(self, points: Array) -> Array:
        local = points @ self.axes.T
        local -= self.origin @ self.axes.T
        return local

    def flipped(self) -> "Frame":
        return Frame.along(-self.normal, self.origin)

    def tilted(self, slope: tuple[float, float]) -> "Frame":
        """The frame in which a plane of this slope is level."""
        return Frame.along(np.array([-slope[0], -slope[1], 1.0]) @ self.axes, self.origin)

    def snapped(self) -> "Frame":
        return Frame.along(parse_view(self.side), self.origin) if self.tilt < SNAP else self

    def details(self) -> dict[str, Any]:
        return {"view": self.side, "normal": self.normal.tolist(), "flow": self.axes[0].tolist()}

    def doubts(self) -> list[Notice]:
        if abs(self.normal[0]) < 0.5:
            return []
        x = ", ".join(f"{part:.2f}" for part in np.round(self.axes[0], 2) + 0.0)
        message = (
            f"The file's x points out of the wall, so the flow was taken along ({x}) in the file's axes. If "
            f"the water runs another way, give {option('flow_angle')}."
        )
        return [Notice("flow-direction", message, {"flow_angle": None})]


def side_name(direction: Array) -> str:
    axis = int(np.abs(direction).argmax())
    return "+-"[bool(direction[axis] < 0)] + "xyz"[axis]


def parse_view(view: str) -> Array:
    """The direction of the water, from ``+z``, ``-x``, ``top`` or ``bottom``.

    >>> parse_view("-y").tolist()
    [0.0, -1.0, 0.0]
    """
    text = str(view).strip().lower().replace("−", "-")
    text = {"top": "+z", "above": "+z", "bottom": "-z", "below": "-z"}.get(text, text)
    axis = text.strip("+-")
    if axis not in ("x", "y", "z") or len(text) > 2:
        raise OptionError(
            f"{option(view=view)} is no side. Name the side of the water: +z, -z, +y, -y, +x or -x."
        )
    return np.eye(3)["xyz".index(axis)] * (-1 if "-" in text else 1) + 0.0


def facing(frame: Frame, view: str) -> Frame:
    """The frame, or its other side, whichever ``view`` looks at."""
    cosine = parse_view(view) @ frame.normal
    if abs(cosine) < 0.05:
        raise OptionError(
            f"{option(view=view)} looks at the wall's edge. Its sides are {frame.side} and "
            f"{frame.flipped().side}: name the one that the water is on."
        )
    return frame if cosine > 0 else frame.flipped()


@dataclass(frozen=True, eq=False)
class DepthMap:
    """A coarse map of what is seen from one side, and whether a second skin lies behind most of it."""

    heights: Array
    step: float
    two_skins: bool = False

    @cached_property
    def middle(self) -> Array:
        """The heights away from the outline, where edges and side walls are."""
        seen = ndimage.binary_fill_holes(np.isfinite(self.heights))
        depth = ndimage.distance_transform_edt(np.pad(seen, 1))[1:-1, 1:-1]
        return np.where(depth > 0.3 * depth.max(), self.heights, np.nan)

    @property
    def roughness(self) -> float:
        """The mean change of slope from node to node, with cliffs cut short."""
        bends = np.abs(np.concatenate([np.diff(self.middle, 2, axis=axis).ravel() for axis in (0, 1)]))
        bends = bends[np.isfinite(bends)]
        return float(np.minimum(bends / self.step, 1.0).mean()) if bends.size else 0.0

    @property
    def relief(self) -> float:
        """The distance from the form within which nearly all of the middle lies."""
        if np.isfinite(self.middle).sum() < 10:
            return math.inf
        return float(np.nanquantile(np.abs(without_polynomial(self.middle, degree=2)), 0.98))

    def bend(self) -> float:
        """Degrees through which the form turns, in the direction in which it turns most."""
        seen = np.isfinite(self.heights)
        if seen.sum() < 30 or min(seen.shape) < 3:
            return 0.0
        slopes = np.array(np.gradient(fit_polynomial(self.heights, degree=2, robust=True).at(), self.step))
        return max(math.degrees(np.ptp(np.arctan(slope[seen]))) for slope in slopes)


Look = Callable[[Frame], DepthMap]


def levelled(frame: Frame, look: Look) -> tuple[Frame, DepthMap]:
    """The frame turned into the mean plane of what is seen, and the last depth map on the way."""
    for _ in range(3):
        depth_map = look(frame)
        heights = depth_map.middle if depth_map.two_skins else depth_map.heights
        if np.isfinite(heights).sum() < 10:
            break
        slope = plane_slope(heights, depth_map.step, depth_map.step)
        frame = frame.tilted(slope)
        if math.hypot(*slope) < 0.02:
            break
    return frame, depth_map


def rough_face(sample: Array, look: Look, view: str | None) -> tuple[Frame, bool]:
    """The face of a solid that ``view`` names, or else its roughest; and whether another is as rough."""
    from trimesh.bounds import oriented_bounds

    few = sample[spread_indices(len(sample), 4000)]
    centre, scale = few.mean(axis=0), few.std(axis=0).max()
    to_box, extents = oriented_bounds((few - centre) / scale)
    frames = [Frame.along(sign * axis, centre) for axis in to_box[:3, :3] for sign in (1, -1)]
    depths = np.repeat(extents, 2) * scale + 1e-12
    if view is not None:
        # Seen obliquely, a plate shows its face rather than its edge.
        shown = np.array([frame.normal @ parse_view(view) for frame in frames]) / depths
        roughness = shown == shown.max()
    else:
        roughness = np.full(6, -1.0)
        for i in np.flatnonzero(depths <= 4 * depths.min()):
            depth_map = look(frames[i])
            # From a plate's edge one sees past the peaks on its face, and that is no roughness of the edge.
            if depths[i] == depths.min() or depth_map.relief < 0.1 * depths[i]:
                roughness[i] = depth_map.roughness
    alike = np.flatnonzero(roughness >= 0.7 * roughness.max() - 1e-6)
    frame, depth_map = levelled(max((frames[i] for i in alike), key=lambda frame: frame.normal[2]), look)
    if depth_map.bend() > 70:
        raise SurfaceError(NO_HEIGHT_FIELD)
    return frame, len(alike) > 1


def main_normal(normals: Array) -> Array:
    """The direction that unit normals of either sign lie nearest to."""
    return np.linalg.eigh(normals.T @ normals)[1][:, 2]
