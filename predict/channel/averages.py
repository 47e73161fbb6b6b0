"""What a run records, and the roughness function that follows from a rough run and a smooth one.

A run's lengths and velocities are in the wall units that it aimed at. A name that ends in ``plus``
is in those of the friction velocity that it reached.
"""

import math
from dataclasses import dataclass

import numpy as np

from predict.channel.grid import Array, Box
from predict.channel.sizing import coarseness, slope_band

# Walls are compared between these shares of the box's height, and the comparison is checked between those.
_LOG_LAYER, _HIGHER_UP = (0.2, 0.35), (0.35, 0.55)
_BATCHES = 6
# The standard error of U⁺ falls as the root of the wall's area times the time averaged (MacDonald et al.
# 2017). This is its factor in our own long runs, smooth and rough.
_SCATTER = 3800.0
# What the grid may be off by at a coarseness of 1 and a ΔU⁺ of 3. It falls as the square of the steps.
# Our walls on two grids read low by about half of this on average, and few by more than all of it.
_GRID_ERROR = 0.3
_NINETY_PERCENT = 1.645


def averaging_time(box: Box, precision: float) -> float:
    """How long to average for U⁺ to have this standard error: at least two turns of the largest eddies."""
    return max((_SCATTER / precision) ** 2 / (box.length * box.span), 2 * box.height, 300)


def grid_error(box: Box, wall: Array, delta_u_plus: float) -> float:
    """How much a far finer grid may raise ΔU⁺. The two runs' errors cancel as ΔU⁺ vanishes."""
    band = slope_band(wall, box.dx / 2, box.dy / 2, periodic=True)
    return _GRID_ERROR * coarseness(band, box) ** 2 * math.sqrt(abs(delta_u_plus) / 3)


@dataclass(frozen=True)
class Record:
    """Means over consecutive blocks of time, one row for each."""

    box: Box
    wall: Array
    """The heights [y, x] at each half step of the grid."""
    duration: Array
    force: Array
    mean_u: Array
    """The mean of u over each plane of ``z``, the solid included."""
    uw: Array
    """The mean of u w at the top face of each plane: the turbulent and the dispersive flux together."""

    def __getitem__(self, blocks: slice) -> "Record":
        rows = self.duration[blocks], self.force[blocks], self.mean_u[blocks], self.uw[blocks]
        return Record(self.box, self.wall, *rows)

    @property
    def z(self) -> Array:
        faces = self.box.faces(self.wall.min())
        return (faces[1:] + faces[:-1]) / 2

    @property
    def time(self) -> Array:
        """When each block ends."""
        return np.cumsum(self.duration)

    @property
    def drag(self) -> Array:
        """Each block's drag on unit plan area, which balances the force on the fluid above it."""
        return self.force * self.box.height

    @property
    def origin(self) -> float:
        """The height at which the drag acts (Jackson 1981), which is where the outer flow sees the wall.

        Below a height c above the crests, the mean momentum balance integrated twice gives
        drag · (c − origin) = U(c) − ∫ uw dz + f ⟨(c − wall)²⟩/2.
        """
        z = self.z
        c = int(np.searchsorted(z, self.wall.max()))
        flux = self._mean(self.uw)[:c] @ np.diff(z)[:c]
        moment = (
            self._mean(self.mean_u)[c] - flux + self._mean(self.force) * np.mean((z[c] - self.wall) ** 2) / 2
        )
        return float(z[c] - moment / self._mean(self.drag))

    @property
    def u_tau(self) -> float:
        """The friction velocity, from the total stress extended to the origin. The aim is 1."""
        return math.sqrt(self._mean(self.force) * (self.box.height - self.origin))

    @property
    def z_plus(self) -> Array:
        return (self.z - self.origin) * self.u_tau

    @property
    def u_plus(self) -> Array:
        return self._mean(self.mean_u) / self.u_tau

    @property
    def log_layer_u_plus(self) -> float:
        """U⁺ where walls are compared, which is just above the crests.

        Higher up, the largest eddy of the box comes and goes, and doubles the scatter.
        """
        return self.u_plus_between(_LOG_LAYER, self.origin)

    def u_plus_between(self, shares: tuple[float, float], origin: float) -> float:
        """The mean U⁺ between two shares of the box's height, with z⁺ and uτ taken from this origin."""
        u_tau = math.sqrt(self._mean(self.force) * (self.box.height - origin))
        levels = np.linspace(*shares, 20) * self.box.height
        return float(np.interp(levels, (self.z - origin) * u_tau, self._mean(self.mean_u)).mean() / u_tau)

    @property
    def error(self) -> float:
        """The standard error of ``log_layer_u_plus``, from the means of batches.

        A few batches can agree by chance, so it is never put below what is usual for so long a run.
        """
        edges = np.unique(np.linspace(0, len(self.duration), _BATCHES + 1).round().astype(int))
        batches = [self[edges[n] : edges[n + 1]].log_layer_u_plus for n in range(len(edges) - 1)]
        usual = _SCATTER / math.sqrt(self.box.length * self.box.span * self.duration.sum())
        return max(float(np.std(batches, ddof=1)) / math.sqrt(len(batches)), usual)

    @property
    def turbulent_share(self) -> float:
        """The share of the stress at half the height that eddies carry."""
        return float(
            -np.interp(self.box.height / 2, self.z, self._mean(self.uw)) / (self._mean(self.drag) / 2)
        )

    def _mean(self, blocks: Array) -> Array:
        return np.average(blocks, axis=0, weights=self.duration)


@dataclass(frozen=True)
class Run:
    """A finished run over one wall."""

    history: Record
    settled: int
    """The first block that is averaged."""
    side_view: Array
    """The last u [z, x] in the plane y = 0, which stands on ``history.wall[0]``."""

    @property
    def mean(self) -> Record:
        return self.history[self.settled :]


@dataclass(frozen=True)
class Shift:
    """The roughness function of a wall at the friction velocity that its run reached."""

    rough: Run
    smooth: Run

    @property
    def delta_u_plus(self) -> float:
        return self.smooth.mean.log_layer_u_plus - self.rough.mean.log_layer_u_plus

    @property
    def from_mean_height(self) -> float:
        """ΔU⁺ with the wall's mean height as the origin. Many papers take that; it adds a low box's error."""
        return self.smooth.mean.log_layer_u_plus - self.rough.mean.u_plus_between(_LOG_LAYER, 0)

    @property
    def u_tau(self) -> float:
        """The friction velocity reached, as a multiple of the one that set the wall units."""
        return self.rough.mean.u_tau

    @property
    def krms_plus(self) -> float:
        return float(self.rough.mean.wall.std()) * self.u_tau

    @property
    def averaging_error(self) -> float:
        """The standard error of ΔU⁺ from the finite time of both runs."""
        return math.hypot(self.rough.mean.error, self.smooth.mean.error)

    @property
    def grid_error(self) -> float:
        return grid_error(self.rough.mean.box, self.rough.mean.wall, self.delta_u_plus)

    @property
    def level_error(self) -> float:
        """How much ΔU⁺ differs higher up. It does where the wakes of a few tall peaks reach the log layer."""
        smooth, rough = (
            run.mean.u_plus_between(_HIGHER_UP, run.mean.origin) for run in (self.smooth, self.rough)
        )
        return abs(smooth - rough - self.delta_u_plus)

    @property
    def margin(self) -> float:
        """Half the width of the 90 % range of ΔU⁺, from the averaging, the grid and the level."""
        return math.hypot(_NINETY_PERCENT * self.averaging_error, self.grid_error, self.level_error)
