"""The fitness check on the user's own high-pass: it should take waviness away, and no texture."""

from collections.abc import Callable

from topo.blocks import thinned
from topo.fitness.finding import Finding
from topo.messages import option
from topo.parameters.band import find_band, in_slope_band
from topo.parameters.height import height_parameters
from topo.parameters.noise import mean_slope
from topo.prepare.filters import highpass, lowpass
from topo.prepare.form import remove_form
from topo.prepare.orient import rotate_to_flow
from topo.surface import Surface
from topo.units import as_option

# Each pair: where the scan becomes doubtful, and where unfit.
SLOPE_LOSS = 0.08, 0.25
HEIGHT_LOSS = 0.2, 0.5

_POINTS = 250_000


def _losses(texture: Surface, waves: float | None) -> Callable[[float], tuple[float, float]]:
    """For any cut-off, the shares that a high-pass takes of ES_x and of the krms that carries the slope."""
    slope = mean_slope([texture])
    fine = texture if waves is None else highpass(texture, cutoff=waves)
    if not slope or (band := find_band(fine, es_x=slope)) is None:
        return lambda _: (0.0, 0.0)
    banded = in_slope_band(fine, band.cutoff)

    def losses(cutoff: float) -> tuple[float, float]:
        cutoff = max(cutoff, 2 * texture.dx)
        heights = height_parameters(highpass(banded, cutoff=cutoff)).krms / height_parameters(banded).krms
        return 1 - mean_slope([highpass(texture, cutoff=cutoff)]) / slope, 1 - heights

    return losses


def _harms(slope: float, heights: float, level: int = 0) -> bool:
    return slope > SLOPE_LOSS[level] or heights > HEIGHT_LOSS[level]


def check_highpass(
    surface: Surface, *, cutoff: float, angle: float = 0, short: float = 0, waves: float | None = None
) -> Finding | None:
    """Fires if a high-pass at ``cutoff`` takes 8 % of ES_x, or 20 % of the heights that carry the slope.

    ``surface`` is not yet filtered or turned to the flow's ``angle``. ``short`` is its low-pass, if any.
    The heights of waviness beyond the wavelength ``waves`` may go, as long as it has little slope.
    """
    coarse = thinned(surface, points=_POINTS)
    if not coarse.measured.any():
        return None
    texture = rotate_to_flow(remove_form(coarse, form="curled"), angle=angle)
    losses = _losses(lowpass(texture, cutoff=short) if short > 2 * texture.dx else texture, waves)
    slope, heights = losses(cutoff)
    if not _harms(slope, heights):
        return None
    trials = (float(f"{cutoff * 1.5**power:.2g}") for power in range(1, 12))
    longer = next((one for one in trials if one < max(surface.size) and not _harms(*losses(one))), None)
    advised = {"highpass": None if longer is None else as_option(longer)}
    fault = (
        f"The high-pass takes {max(slope, 0) * 100:.0f} % of ES_x and {heights * 100:.0f} % of the heights "
        "that carry the slope, so the drag is too low."
    )
    remedy = f"Use {option(**advised)} or longer." if longer else f"Leave out {option('highpass')}."
    remedy += f" A bend or a curled edge is better removed with {option(form='curled')}."
    return Finding("over-filtered", fault, remedy, _harms(slope, heights, 1), advised)
