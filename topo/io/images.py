"""Grey images as height maps: what PNG and TIFF share, and the PNG reader.

Only Gwyddion's PNGs state their scales; the pHYs chunk is a printer's dots per inch.
"""

import struct
from pathlib import Path

import imagecodecs
import numpy as np

from topo.io.gsf import gwyddion_scales
from topo.io.limits import check_holds, check_points, check_unpacked, parsing, picture_error, quiet
from topo.io.options import ReadOptions
from topo.io.raw import RawGrid, to_surface
from topo.messages import Notice
from topo.surface import Surface

_SAMPLES = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}  # by colour type


def has_alpha(image: np.ndarray) -> bool:
    """Whether a picture is grey or RGB with an opacity. A volume's second channel is not one."""
    return image.ndim == 3 and image.shape[2] in (2, 4)


def grey(image: np.ndarray, path: Path, *, alpha: bool) -> np.ndarray:
    """One value a pixel from [y, x] or [y, x, sample]. Transparent pixels become NaN; colour is refused."""
    if image.ndim == 2:
        return image
    samples = image.shape[2] - alpha
    values = image[..., 0]
    if not all(np.array_equal(values, image[..., i], equal_nan=True) for i in range(1, samples)):
        raise picture_error(path)
    if alpha and not image[..., -1].all():
        values = values.astype(np.result_type(values.dtype, np.float32))
        values[image[..., -1] == 0] = np.nan
    return values


def depth_warnings(dtype: np.dtype, path: Path) -> tuple[Notice, ...]:
    if dtype.itemsize > 1:
        return ()
    message = (
        f"{path.name} has at most 256 grey levels, as a photograph or a CT slice has. They were taken as "
        "heights. If they are heights, export 16 bits for finer steps; for CT, name the folder of slices."
    )
    return (Notice("eight-bit-image", message),)


def read_png(path: Path, options: ReadOptions) -> Surface:
    data = path.read_bytes()
    with parsing(path, "a PNG"), quiet("imagecodecs"):
        keys = _gwyddion_keys(data, path)
        columns, rows, bits, colour = struct.unpack_from(">2I2B", data, 16)
        check_unpacked(
            path, check_points((rows, columns), path) * _SAMPLES.get(colour, 1) * max(bits // 8, 1)
        )
        image = imagecodecs.png_decode(data)
        values = grey(image, path, alpha=has_alpha(image))
        fields = gwyddion_scales(keys, values.shape)
        fields["z_step"] = None
        if "ZMin" in keys and "ZMax" in keys:
            low, high = float(keys["ZMin"]), float(keys["ZMax"])
            fields |= {"z_step": (high - low) / (256**image.itemsize - 1), "z_offset": low}
    raw = RawGrid(values=values, format="png", warnings=depth_warnings(image.dtype, path), **fields)
    return to_surface(raw, path, options)


def _gwyddion_keys(data: bytes, path: Path) -> dict[str, str]:
    """Walks all the chunks, and so finds a file that ends early."""
    keys, start, kind = {}, 8, b""
    while kind != b"IEND":
        check_holds(path, claimed=start + 12, held=len(data), what="bytes")
        length, kind = struct.unpack_from(">I4s", data, start)
        if not kind.isalpha():
            raise ValueError("a chunk has no name")
        if kind == b"tEXt" and data.startswith(b"Gwy::", start + 8):
            name, _, value = data[start + 13 : start + 8 + length].decode("latin-1").partition("\0")
            keys[name] = value
        start += 12 + length
    return keys
