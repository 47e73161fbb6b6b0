"""Pictures of a surface."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure

from topo.blocks import sampled, thinned
from topo.pictures.shading import HEIGHT_COLOURS, height_limits, shaded
from topo.pictures.style import BLUE, GREY, new_axes, new_figure
from topo.surface import Surface
from topo.units import display_unit, format_length

_PICTURE_POINTS = 1_200_000


def new_map(surface: Surface) -> tuple[Figure, Axes, tuple[float, float, float, float]]:
    """A figure of the surface's shape with labelled axes, and the extent of its picture in their unit."""
    unit, factor = display_unit(max(surface.size))
    width, height = (side / factor for side in surface.size)
    figure = new_figure(size=(7.0, min(max(5.4 * height / width, 0.8), 4.6) + 0.7))
    return (
        figure,
        figure.add_subplot(xlabel=f"x, {unit}  (flow →)", ylabel=f"y, {unit}"),
        (0, width, 0, height),
    )


def plot_height_map(surface: Surface) -> Figure:
    """The shaded heights, to scale. A scan of one row is drawn as a profile."""
    if surface.is_profile:
        return plot_profile(surface)
    figure, axes, extent = new_map(surface)
    shown = thinned(surface, points=_PICTURE_POINTS)
    low, high = height_limits(shown)
    z_unit, z_factor = display_unit(max(abs(low), abs(high)))
    axes.imshow(shaded(shown), origin="lower", extent=extent)
    scale = ScalarMappable(Normalize(low / z_factor, high / z_factor), HEIGHT_COLOURS)
    figure.colorbar(scale, ax=axes, label=f"height, {z_unit}", shrink=0.85, pad=0.02)
    return figure


def plot_profile(surface: Surface, *, row: int | None = None) -> Figure:
    """One row along the flow; by default the best measured one near the middle."""
    if row is None:
        count = surface.measured.sum(axis=1)
        good = np.flatnonzero(count >= 0.95 * count.max())
        row = int(good[np.abs(good - len(count) / 2).argmin()])
    z = surface.heights[row]
    unit, factor = display_unit(surface.size[0])
    z_unit, z_factor = display_unit(float(np.nanmax(np.abs(z), initial=0)))
    where = "" if surface.is_profile else f", at y = {row * surface.dy / factor:.3g} {unit}"
    figure, axes = new_axes(f"x, {unit}{where}", f"height, {z_unit}")
    axes.plot(np.arange(z.size) * surface.dx / factor, z / z_factor, linewidth=0.8)
    axes.margins(x=0)
    return figure


def plot_height_distribution(surface: Surface) -> Figure:
    """The density of the heights about their mean, beside the normal one of the same rms."""
    z = sampled(surface.heights, points=1_000_000)
    z = z - z.mean()
    unit, factor = display_unit(float(np.abs(z).max()))
    z /= factor
    figure, axes = new_axes(f"height, {unit}", f"share per {unit}")
    axes.hist(z, bins=min(80, math.isqrt(z.size) + 1), density=True, color=BLUE, label="scan")
    if (rms := float(z.std())) > 0:
        x = np.linspace(min(z.min(), -3 * rms), max(z.max(), 3 * rms), 300)
        normal = np.exp(-((x / rms) ** 2) / 2) / (rms * math.sqrt(math.tau))
        axes.plot(x, normal, color=GREY, linestyle="--", label="normal")
    axes.legend(frameon=False)
    return figure


def plot_deviation(deviation: Surface, *, rms: float) -> Figure:
    """The replica less the design: red for too much material, blue for too little, grey if not compared."""
    figure, axes, extent = new_map(deviation)
    limit = float(np.percentile(np.abs(sampled(deviation.heights, points=500_000)), 99.5)) or 1e-9
    z_unit, z_factor = display_unit(limit)
    heights, scale = thinned(deviation, points=1_200_000).heights, CenteredNorm(halfrange=limit / z_factor)
    shown = axes.imshow(heights / z_factor, origin="lower", extent=extent, cmap="RdBu_r", norm=scale)
    axes.set_facecolor("0.75")
    figure.colorbar(shown, ax=axes, label=f"replica − design, {z_unit}", extend="both", shrink=0.85, pad=0.02)
    axes.set_title(f"rms deviation {format_length(rms, digits=3)}", fontsize=10)
    return figure
