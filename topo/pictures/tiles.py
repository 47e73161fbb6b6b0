"""The preview of a tile. Pillow draws it, since a Matplotlib figure would take as long as the mesh."""

from pathlib import Path

import numpy as np
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from topo.pictures.shading import shaded
from topo.surface import Surface
from topo.tiles.layout import format_size
from topo.units import display_unit

# In pixels: a period's longer side, the margins along x and y, the narrowest page, and the letters.
_PERIOD, _MARGINS, _LEAST_WIDTH, _LETTERS = 500, (240, 150), 1050, 21


def _period_picture(surface: Surface, pixels: tuple[int, int]) -> np.ndarray:
    """One period in so many columns and rows of RGB, shaded as if among its neighbours."""
    rows, columns = surface.shape
    margin = 2 * (max(surface.shape) // _PERIOD + 1)
    among = Image.fromarray(np.pad(surface.heights.astype(np.float32), margin, mode="wrap"))
    period = among.resize(pixels, Image.Resampling.BICUBIC, (margin, margin, margin + columns, margin + rows))
    heights = np.pad(np.asarray(period), 1, mode="wrap")
    colours = shaded(Surface(heights, *np.divide(surface.size, pixels)))[1:-1, 1:-1]
    return (255 * colours[::-1]).astype(np.uint8)


def preview(mesh: Surface, *, repeats: tuple[int, int]) -> Image.Image:
    """Three by three periods of the written mesh. Only the ticks show where they meet."""
    # With a whole number of pixels to a period, nothing is resampled and the repeats compress well.
    wide, high = np.ceil(_PERIOD * np.divide(mesh.size, max(mesh.size))).astype(int).clip(min=2).tolist()
    page = Image.new("RGB", (max(3 * wide + _MARGINS[0], _LEAST_WIDTH), 3 * high + _MARGINS[1]), "white")
    left, top = (page.width - 3 * wide) // 2 + 55, 60
    middle, foot = left + 1.5 * wide, top + 3 * high
    page.paste(Image.fromarray(np.tile(_period_picture(mesh, (wide, high)), (3, 3, 1))), (left, top))

    pen, (unit, factor) = ImageDraw.Draw(page), display_unit(3 * max(mesh.size))
    pen.font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), _LETTERS)
    for n in range(4):
        x, y = left + n * wide, foot - n * high
        pen.line((x, foot, x, foot + 8), "black", 2)
        pen.line((left - 8, y, left, y), "black", 2)
        along, across = (f"{n * side / factor:.4g}" for side in mesh.size)
        # On a narrow strip, only the ends have room for their numbers.
        if n % 3 == 0 or wide > 4 * _LETTERS:
            pen.text((x, foot + 14), along, "black", anchor="mt")
        if n % 3 == 0 or high > _LETTERS:
            pen.text((left - 14, y), across, "black", anchor="rm")
    title = f"3 × 3 {'tiles' if repeats == (1, 1) else 'periods'} of {format_size(mesh.size)}"
    pen.text((middle, top - 20), f"{title}; they meet at the ticks", "black", anchor="ms")
    pen.text((middle, foot + 65), f"x, {unit}  (flow →)", "black", anchor="ms")
    pen.text((left - 85, top + 1.5 * high), f"y, {unit}", "black", anchor="rm")
    return page
