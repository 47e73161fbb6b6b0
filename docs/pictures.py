"""``make pictures`` draws the manual's pictures from the samples, into ``docs/images``.

``python -m docs.pictures hull ranking`` draws only those. The last two need Chromium.
"""

import io
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import predict
import topo
from docs.screenshot import browser_page, opened_page
from topo import report
from topo.blocks import thinned
from topo.pictures.shading import shaded
from topo.pictures.style import BLUE, GREY, ORANGE, new_axes, new_figure, new_panels, plain_log_x, png
from topo.synthetic.fields import gaussian_field
from topo.units import KNOT

SAMPLES = Path(__file__).parent.parent / "sample_scans"
TUBEWORMS, SURVEY = SAMPLES / "tubeworm.tif", SAMPLES / "survey" / "survey.toml"


def _map(axes: Axes, surface: topo.Surface, title: str) -> None:
    width, height = (1e3 * side for side in surface.size)
    axes.imshow(shaded(surface), origin="lower", extent=(0, width, 0, height))
    axes.set(title=title, xlabel="x, mm  (flow →)")


def _solid(axes: Axes, period: topo.Surface) -> None:
    """Four tiles, seen from the front and above, and moved apart."""
    top = thinned(period, points=120_000)
    y, x = np.indices(top.shape) * np.array([top.dy, top.dx])[:, None, None]
    for along, across in np.array([(0, 1.15), (1.06, 1.15), (0, 0), (1.06, 0)]) * top.size:
        right, up = x + along + 0.3 * (y + across), 0.95 * (y + across)
        for edge, grey in (np.s_[0], "0.6"), (np.s_[:, -1], "0.4"):
            sides = np.r_[up[edge] + top.heights[edge], up[edge][::-1] - 4e-3]
            axes.fill(np.r_[right[edge], right[edge][::-1]], sides, grey, linewidth=0, zorder=1)
        axes.pcolormesh(right, up + top.heights, shaded(top), shading="gouraud")
    axes.set_aspect("equal")
    axes.set_axis_off()


def overview() -> Figure:
    figure = new_figure(size=(10.5, 2.6))
    scan, tiles, drag = figure.subplots(1, 3, width_ratios=(1, 1.15, 0.9))
    _map(scan, topo.load(TUBEWORMS), "A scan of the hull")
    _solid(tiles, topo.tile(TUBEWORMS).periodic)
    tiles.set_title("Test tiles that join without a seam")
    roughness, knots = topo.analyse(TUBEWORMS, ship="ffg7").drag.penalty.roughness, np.arange(8, 31)
    found = [predict.assess(predict.Flow(length=124.4, speed=u * KNOT, nu=8.97e-7), roughness) for u in knots]
    ends = np.transpose([(one.percent_low, one.percent_high) for one in found])
    drag.fill_between(knots, *ends, color=BLUE, alpha=0.18, linewidth=0, label="90 % range")
    drag.plot(knots, [one.percent for one in found], color=BLUE)
    drag.set(
        title="The drag on the ship", xlabel="speed, knots", ylabel="rise in friction, %", ylim=(0, None)
    )
    drag.legend(frameon=False, loc="lower right")
    drag.spines[["top", "right"]].set_visible(False)
    return figure


def imprint() -> Figure:
    path, reading = SAMPLES / "raw_imprint.csv", {"pixel": "100um", "unit": "um"}
    figure = new_figure(size=(8.4, 2.5))
    before, after = figure.subplots(1, 2)
    _map(before, topo.read(path, **reading), "The imprint as it was scanned")
    _map(after, topo.load(path, **reading, imprint=True, auto=True), "The paint, after --imprint --auto")
    return figure


def shapes() -> Figure:
    """Surfaces of one mean height, each with its penalty."""
    gentle, steep = (
        gaussian_field((500, 1500), step=40e-6, krms=60e-6, es=es, seed=2) for es in (0.05, 0.25)
    )
    kinds = {"gentle waves": gentle, "steep waves": steep, "tubeworms": topo.load(TUBEWORMS)}
    figure = new_figure(size=(7.6, 3.9))
    for axes, (name, surface) in zip(
        figure.subplots(3, sharex=True, sharey=True), kinds.items(), strict=True
    ):
        heights = surface.heights * 50e-6 / topo.parameters.basic_parameters(surface).ka
        result = topo.analyse(topo.Surface(heights, surface.dx, surface.dy), ship="kcs")
        found, row = result.parameters, heights[150] * 1e6
        axes.fill_between(np.arange(row.size) * surface.dx * 1e3, row, -250, color=BLUE, linewidth=0)
        title = f"{name}: ka {found.ka * 1e6:.0f} µm, ES {found.es_x:.2f}, skewness {found.skewness:z.0f}"
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_title(
            f"friction {result.drag.delta_cf_percent:+.0f} %", loc="right", fontsize=10, weight="bold"
        )
        axes.set(xlim=(0, 40), ylim=(-250, 500))
        axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlabel("x, mm  (flow →)")
    figure.supylabel("height, µm", fontsize=10)
    return figure


def shift() -> Figure:
    """The roughness functions of the samples' shapes, beside that of fully rough sand."""
    figure, axes = new_axes("ks⁺", "ΔU⁺", size=(6.0, 3.3))
    ks_plus = np.geomspace(1, 500, 200)
    axes.plot(ks_plus, predict.delta_u_plus(ks_plus), "--", color=GREY, label="fully rough sand")
    for name, file, colour in ("paint", "orange_peel.tif", ORANGE), ("tubeworms", "tubeworm.tif", BLUE):
        penalty = topo.analyse(SAMPLES / file, ship="kcs").drag.penalty
        curve = predict.delta_u_plus(ks_plus, function=penalty.roughness.function)
        axes.plot(ks_plus, curve, color=colour, label=name)
        axes.plot(penalty.ks_plus, np.interp(penalty.ks_plus, ks_plus, curve), "o", color=colour)
    axes.plot([], "o", color=GREY, label="on a container ship at 24 knots")
    plain_log_x(axes)
    axes.legend(frameon=False)
    return figure


def penalty() -> Figure:
    """The penalty against ks, with the hull conditions."""
    figure, (axes,) = new_panels(("ks, µm", "rise in friction, %"), size=(6.0, 3.3))
    flow, ks = topo.drag(ks=0, ship="kcs").penalty.flow, np.geomspace(15e-6, 12e-3, 80)
    axes.plot(ks * 1e6, predict.penalty_percent(flow, ks))
    for name in list(predict.CONDITIONS)[1:]:
        size = predict.from_condition(name).ks
        place, fouled = (size * 1e6, predict.penalty_percent(flow, size)), size >= 1e-3
        axes.plot(*place, "o", color=BLUE)
        side = {"xytext": (-7, 2), "ha": "right"} if fouled else {"xytext": (7, -7)}
        axes.annotate(name, place, textcoords="offset points", fontsize=9, **side)
    plain_log_x(axes)
    return figure


def hull() -> Figure:
    return report.plot_hull(topo.survey(SURVEY))


def ranking() -> Figure:
    return report.plot_ranking(topo.screen(SAMPLES / "screening", ship="kcs"))


def tile() -> Figure:
    return report.plot_preview(topo.tile(TUBEWORMS, scale=1.5))


def deviation() -> Figure:
    """Of a synthetic print, whose detail is blurred."""
    design = topo.tile(TUBEWORMS, scale=1.5).periodic
    printed = topo.prepare.lowpass(topo.Surface(design.heights, design.dx, design.dy), cutoff="1.2mm")
    return report.plot_deviation(topo.compare(design, printed))


def owner() -> bytes:
    """The top of a survey's report."""
    with tempfile.TemporaryDirectory() as folder, browser_page(900, 810) as page:
        report.write_report(topo.survey(SURVEY), path := Path(folder, "survey.html"))
        page.goto(path.as_uri())
        return page.screenshot()


def app() -> bytes:
    with opened_page() as page:
        page.get_by_role("button", name="Tubeworms").click()
        page.get_by_role("button", name="KCS").click()
        inputs = page.locator(".job:not([hidden]) aside")
        inputs.get_by_label("Type", exact=True).select_option("container")
        for label, text in ("Fuel price", "600"), ("Speed", "20kn"):
            inputs.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")
        page.locator("iframe").wait_for()
        # The reload clears the figure from before the last change.
        page.reload()
        page.get_by_role("img", name="Prepared").and_(page.locator("[data-drawn]")).hover()
        page.wait_for_timeout(1000)
        return page.screenshot()


PICTURES: dict[str, Callable[[], Figure | bytes]] = {
    draw.__name__: draw
    for draw in (overview, imprint, shapes, shift, penalty, hull, ranking, tile, deviation, owner, app)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PICTURES:
        drawn = PICTURES[name]()
        picture = Image.open(io.BytesIO(drawn if isinstance(drawn, bytes) else png(drawn))).convert("RGB")
        picture.thumbnail((1400, 900), Image.Resampling.LANCZOS)
        picture.save(Path(__file__).parent / "images" / f"{name}.webp", quality=75, method=6)
