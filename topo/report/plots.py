"""The plots of the reports. Those of experiments are in ``lab_plots``."""

from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

import predict
from predict.flow import LAMINAR_REYNOLDS
from predict.plate import FULLY_ROUGH_KS_PLUS, SMOOTH_KS_PLUS
from predict.roughness_functions import SAND_FUNCTIONS
from topo.parameters import bearing_curve, es_by_direction, es_by_scale, power_spectrum
from topo.pictures import surfaces, tiles
from topo.pictures.shading import shaded
from topo.pictures.style import BLUE, GREY, RED, SKY, figure_of, literal, new_axes, new_figure, plain_log_x
from topo.pictures.surfaces import plot_height_distribution as plot_height_distribution
from topo.pictures.surfaces import plot_height_map as plot_height_map
from topo.pictures.surfaces import plot_profile as plot_profile
from topo.report.phrases import percent
from topo.studies.compare import Comparison
from topo.studies.screen.result import Screening
from topo.studies.survey.result import Survey
from topo.studies.tile.result import TileResult
from topo.surface import Surface
from topo.units import display_unit, format_length

# A side view with the bow at the left. The keel is at 0 and the waterline at 1.
_HULL = ((0, 1), (0.012, 0.45), (0.03, 0.12), (0.06, 0), (0.93, 0), (0.96, 0.2), (1, 0.5), (1, 1))
_KS_SCALE = (10, 10_000)
_LOW_WORDS, _HIGH_WORDS = ("bottom", "keel", "flat"), ("boot", "top", "waterline")


def plot_spectrum(surface: Surface, *, noise: float | None = None) -> Figure:
    """The profiles' power density against wavelength, and the level of white noise of rms ``noise``."""
    figure, axes = new_axes("wavelength, mm", "power density, µm² mm")
    for along, label in (("x", "along the flow"), ("y", "across")):
        frequency, density = power_spectrum(surface, along="x" if along == "x" else "y")
        if (known := density > 0).any():
            axes.loglog(1e3 / frequency[known], density[known] * 1e15, label=label)
    if axes.lines:
        if noise:
            axes.axhline(2e15 * noise**2 * surface.dx, color=GREY, linestyle="--", label="noise")
        plain_log_x(axes)
        axes.legend(frameon=False, fontsize="small")
    return figure


def plot_es_by_scale(surface: Surface) -> Figure:
    """ES along the flow, between points ever farther apart."""
    distance, slope = es_by_scale(surface)
    unit, factor = display_unit(float(distance[0]))
    figure, axes = new_axes(f"distance between the points, {unit}", "effective slope")
    axes.plot(distance / factor, slope, "o-", markersize=4)
    axes.set_xlim(0.8 * distance[0] / factor, 1.25 * distance[-1] / factor)
    axes.set_ylim(0, 1.1 * np.nanmax(slope, initial=0) or 1)
    plain_log_x(axes)
    return figure


def plot_es_by_direction(surface: Surface) -> Figure:
    """The ES that a flow would meet at each angle from x."""
    angle, slope = es_by_direction(surface)
    figure, axes = new_axes("flow angle, degrees", "effective slope")
    axes.plot(np.append(angle, 180), np.append(slope, slope[0]), "o-", markersize=4)
    axes.set(ylim=(0, 1.1 * np.nanmax(slope, initial=0) or 1), xticks=range(0, 181, 30))
    return figure


def plot_bearing_curve(surface: Surface) -> Figure:
    """The share of the surface that stands above each height."""
    ratio, height = bearing_curve(surface)
    unit, factor = display_unit(float(np.abs(height).max()))
    figure, axes = new_axes("share above this height, %", f"height, {unit}")
    axes.plot(100 * ratio, height / factor)
    return figure


def plot_roughness_function(penalty: predict.Penalty) -> Figure:
    """ΔU⁺ against ks⁺: the function in use beside the usual ones, and where the hull runs on it."""
    figure, axes = new_axes("ks⁺", "ΔU⁺")
    here, law = penalty.ks_plus or 0.0, penalty.flow.law
    ks_plus = np.geomspace(min(1, here / 2 or 1), max(1e3, 3 * here), 200)
    axes.axvspan(SMOOTH_KS_PLUS, FULLY_ROUGH_KS_PLUS, color="#f3f4f6", zorder=0, label="transitionally rough")
    for name, style in zip(SAND_FUNCTIONS, ("-.", ":", "--"), strict=True):
        if name != penalty.function:
            shift = predict.delta_u_plus(ks_plus, function=name, law=law)
            axes.plot(ks_plus, shift, color=GREY, linestyle=style, linewidth=1, label=name)
    shift = predict.delta_u_plus(ks_plus, function=penalty.function, law=law)
    axes.plot(ks_plus, shift, color=BLUE, label=f"{penalty.function} (used)")
    if here:
        shift = predict.delta_u_plus(here, function=penalty.function, law=law)
        axes.plot(here, shift, "o", color=RED, label="this hull")
    axes.margins(x=0)
    plain_log_x(axes)
    axes.legend(frameon=False, fontsize="small")
    return figure


def plot_friction(penalty: predict.Penalty) -> Figure:
    """CF against Re for hulls of other lengths at the same speed, with the ship's point."""
    flow, roughness = penalty.flow, penalty.roughness
    figure, axes = new_axes("Reynolds number", "CF × 1000")
    shortest = max(0.01, 1.01 * LAMINAR_REYNOLDS / flow.reynolds)
    flows = [replace(flow, length=flow.length * share) for share in np.geomspace(shortest, 2, 40)]
    reynolds = [other.reynolds for other in flows]

    def line(ks: float) -> list[float]:
        fitting = [other for other in flows if ks <= other.largest_ks]
        known = [1e3 * predict.friction(other, ks, function=penalty.function) for other in fitting]
        return [np.nan] * (len(flows) - len(known)) + known

    if roughness.ks:
        axes.plot(reynolds, line(roughness.ks), color=BLUE, label="rough")
    if roughness.ks_range:
        low, high = map(line, roughness.ks_range)
        axes.fill_between(reynolds, low, high, color=SKY, alpha=0.3, linewidth=0, label="range")
    axes.plot(reynolds, line(0), color=GREY, label="smooth")
    axes.plot(flow.reynolds, 1e3 * penalty.headline.cf_rough, "o", color=RED, label="this ship")
    axes.set_xscale("log")
    axes.margins(x=0)
    axes.legend(frameon=False, fontsize="small")
    return figure


def plot_methods(penalty: predict.Penalty) -> Figure:
    """Each method's penalty as a bar; the headline has its range."""
    figure, axes = new_axes("rise in friction, %", "")
    for row, (name, method) in enumerate(penalty.methods.items()):
        value, headline = method.delta_cf_percent, name == penalty.method
        axes.barh(row, value, height=0.6, color=BLUE if headline else "#b6bcc6")
        if headline and penalty.percent_range:
            axes.plot(penalty.percent_range, [row, row], "|-", color="black", linewidth=1)
        end = max(penalty.percent_high if headline else value, 0)
        axes.annotate(percent(value), (end, row), (4, 0), textcoords="offset points", va="center")
    axes.set_yticks(range(len(penalty.methods)), list(penalty.methods))
    axes.set_ylim(max(len(penalty.methods), 4) - 0.5, -0.5)
    axes.margins(x=0.35)
    axes.grid(False, axis="y")
    return figure


def _level(strip: str) -> int:
    """Where a strip is drawn, as far as its name tells."""
    name = strip.lower()
    return any(word in name for word in _HIGH_WORDS) - any(word in name for word in _LOW_WORDS)


def plot_hull(survey: Survey) -> Figure:
    """A schematic side view, each zone coloured by its ks. Strips lie one above another."""
    strips = sorted(dict.fromkeys(zone.strip for zone in survey.zones), key=_level)
    figure = new_figure(size=(7.0, 1.9 + 0.55 * len(strips)))
    axes = figure.add_subplot(xlabel="from the bow, m  (flow →)")
    length, band = survey.setup.flow.length, 1 / len(strips)
    outline = Polygon(np.array(_HULL) * (length, 1), fill=False, linewidth=1.2, zorder=3, clip_on=False)
    axes.add_patch(outline)
    scale = ScalarMappable(LogNorm(*_KS_SCALE, clip=True), colormaps["YlOrRd"])
    for number, zone in enumerate(survey.zones, 1):
        corner, run = (zone.start * length, strips.index(zone.strip) * band), zone.end - zone.start
        shade = np.asarray(scale.norm(np.maximum(zone.ks * 1e6, _KS_SCALE[0]))).item()
        patch = Rectangle(corner, run * length, band, facecolor=scale.cmap(shade), edgecolor="white")
        axes.add_patch(patch).set_clip_path(outline)
        ks = format_length(zone.ks, digits=2) if zone.ks else "smooth"
        name = literal(f"{number}. {zone.name}", longest=int(run * 70))
        middle = corner[0] + run * length / 2, corner[1] + band / 2
        label = f"{name}\n{ks}" if run >= 0.09 else str(number)
        axes.text(*middle, label, ha="center", va="center", size=9, color="w" if shade > 0.7 else "k")
    axes.set(xlim=(0, length), ylim=(-0.06, 1))
    axes.set_yticks((np.arange(len(strips)) + 0.5) * band, [literal(strip, longest=14) for strip in strips])
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.colorbar(scale, ax=axes, location="bottom", label="ks, µm", shrink=0.5, aspect=30, format="%g")
    return figure


def plot_thumbnail(surface: Surface) -> Figure:
    """A scan as a small shaded picture without axes, or a profile as a line."""
    figure = new_figure(size=(2.4, min(max(2.4 * surface.size[1] / surface.size[0], 0.8), 1.8)))
    axes = figure.add_axes((0, 0, 1, 1), anchor="SW")
    axes.set_axis_off()
    if surface.is_profile:
        axes.plot(surface.heights[0], color=BLUE, linewidth=0.6)
    else:
        axes.imshow(shaded(surface), origin="lower", extent=(0, surface.size[0], 0, surface.size[1]))
    figure.set_layout_engine("none")
    return figure


def plot_ranking(screening: Screening) -> Figure:
    """Each coating's penalty, best on top: with the scatter that ranks it, and with the model's error too."""
    ranking = screening.ranking
    figure, axes = new_axes("rise in friction, %", "", size=(7.0, 1.4 + 0.38 * len(ranking)))
    rows = range(len(ranking))
    full = [(coating.drag.delta_cf_percent_low, coating.drag.delta_cf_percent_high) for coating in ranking]
    scatter = [coating.scatter_range for coating in ranking]
    axes.hlines(rows, *zip(*full, strict=True), color=SKY, label="with the model's error, common to all")
    axes.hlines(rows, *zip(*scatter, strict=True), color=BLUE, linewidth=9, label="scatter of the scans")
    axes.plot([coating.delta_cf_percent for coating in ranking], rows, "|", color="black", markersize=16)
    axes.set_yticks(rows, [literal(coating.name, longest=24) for coating in ranking])
    axes.set_ylim(len(ranking) - 0.4, -0.6)
    axes.grid(False, axis="y")
    figure.legend(frameon=False, fontsize="small", loc="outside upper right", ncols=2)
    return figure


def plot_preview(result: TileResult) -> Figure:
    """Three by three periods of the written mesh. Only the ticks show where they meet."""
    return figure_of(tiles.preview(result.mesh, repeats=result.repeats))


def plot_deviation(result: Comparison) -> Figure:
    """The replica less the design: red for too much material, blue for too little."""
    return surfaces.plot_deviation(result.deviation, rms=result.rms_deviation)
