"""What all plots share. Figures are made without pyplot, so no window opens and no global state is left."""

import io
import warnings
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL.Image import Image

from topo.errors import WriteError
from topo.files import PathLike, replacing
from topo.messages import printed_width

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
GREY = "#6b7280"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
_FONT = "DejaVu Sans"
# Fonts for Chinese, Japanese and Korean, which Matplotlib's own lacks: of Linux, of Windows and of macOS.
_ASIAN_FONTS = ("Noto Sans CJK JP", "Yu Gothic", "Malgun Gothic", "Microsoft YaHei", "Arial Unicode MS")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def new_figure(*, size: tuple[float, float] = (6.4, 4.0)) -> Figure:
    """An empty figure; ``size`` is in inches."""
    figure = Figure(figsize=size, dpi=150, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def figure_of(picture: Image) -> Figure:
    """A finished picture as a figure, pixel for pixel."""
    figure = new_figure()
    figure.figimage(np.asarray(picture), resize=True)
    return figure


def new_panels(*labels: tuple[str, str], size: tuple[float, float] = (4.8, 3.8)) -> tuple[Figure, list[Axes]]:
    """A figure with plots of this size side by side, one for each pair of an x and a y label."""
    figure = new_figure(size=(size[0] * len(labels), size[1]))
    for place, (xlabel, ylabel) in enumerate(labels, 1):
        axes = figure.add_subplot(1, len(labels), place, xlabel=xlabel, ylabel=ylabel, axisbelow=True)
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e5e7eb", linewidth=0.6)
    return figure, figure.axes


def new_axes(xlabel: str, ylabel: str, *, size: tuple[float, float] = (4.6, 3.2)) -> tuple[Figure, Axes]:
    """A figure with one labelled plot."""
    figure, (axes,) = new_panels((xlabel, ylabel), size=size)
    return figure, axes


def plain_log_x(axes: Axes) -> None:
    """A logarithmic x axis with its numbers written out. Call it after the data are drawn."""
    axes.set_xscale("log")
    low, high = sorted(axes.get_xlim())
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def literal(text: str, *, longest: int = 32) -> str:
    """A user's text as a label: never read as mathematics, and short enough to leave room for the plot."""
    text = "".join(letter for letter in " ".join(text.split()) if letter.isprintable())
    fitting = sum(width <= longest for width in accumulate(map(printed_width, text)))
    return (text if fitting == len(text) else text[: max(fitting - 1, 0)] + "…").replace("$", r"\$")


def _foreign(figure: Figure) -> list[Text]:
    """The texts with a letter that Matplotlib's font cannot draw."""
    letters = font_manager.get_font(font_manager.findfont(_FONT)).get_charmap()
    return [
        text
        for text in figure.findobj(Text)
        if any(ord(letter) not in letters for letter in text.get_text().replace("\n", ""))
    ]


def _save(figure: Figure, target: Path | io.BytesIO, *, format: str | None = None) -> None:
    installed = set(font_manager.get_font_names())
    for text in _foreign(figure):
        text.set_fontfamily([_FONT, *(name for name in _ASIAN_FONTS if name in installed), "sans-serif"])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(target, format=format)


def png(figure: Figure) -> bytes:
    """The figure as the content of a PNG file."""
    _save(figure, buffer := io.BytesIO(), format="png")
    return buffer.getvalue()


def for_browser(figure: Figure) -> tuple[str, bytes]:
    """The kind of image and its content: a PNG, or an SVG whose foreign letters the browser draws."""
    if not _foreign(figure):
        return "png", png(figure)
    with rc_context({"svg.fonttype": "none"}):
        _save(figure, buffer := io.BytesIO(), format="svg")
    return "svg+xml", buffer.getvalue()


def check_picture_name(path: PathLike) -> None:
    """Refuse a name whose suffix is no picture format."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise WriteError(f"{path} is not a picture's name. End it with {', '.join(PICTURE_SUFFIXES)}.")


def save_figure(
    figure: Figure, path: PathLike, *, force: bool = False, inputs: Iterable[PathLike] = ()
) -> Path:
    """Write a figure in the format that the suffix names."""
    check_picture_name(path)
    with replacing(path, force=force, inputs=inputs) as temporary:
        _save(figure, temporary)
    return Path(path)
