"""The tables of results. Lengths are in wall units of the friction velocity that each run reached."""

import csv
from pathlib import Path

import numpy as np
from scipy import stats

from predict import LogLaw
from predict.channel import Shift
from predict.channel.grid import Array
from validation.simulations.recipes import CHECKS, SURFACES, Recipe

TABLES = {"checks": CHECKS, "surfaces": SURFACES}
LABORATORY_LAW = LogLaw(kappa=0.4, intercept=5.1)
"""The log law of low Reynolds numbers, on which most published ks rest."""
LOG_LAYER = (50, 100, 150)
"""The z⁺ at which a row gives the smooth run's U⁺."""

Row = dict[str, str]


def effective_slopes(heights: Array, dx: float, dy: float) -> dict[str, float]:
    """Of a periodic map [y, x], with the step across its seam."""
    return {
        key: float(np.abs(np.roll(heights, 1, axis) - heights).mean() / step)
        for key, axis, step in (("es_x", 1, dx), ("es_y", 0, dy))
    }


def row_of(recipe: Recipe, shift: Shift) -> Row:
    """The statistics are those of the wall as the grid resolves it. ``low`` to ``high`` is the 90 % range."""
    rough, smooth = shift.rough.mean, shift.smooth.mean
    box, wall = rough.box, rough.wall
    numbers = {
        "ka_plus": np.abs(wall).mean() * shift.u_tau,
        "krms_plus": shift.krms_plus,
        "skewness": stats.skew(wall, axis=None),
        "kurtosis": stats.kurtosis(wall, axis=None, fisher=False),
        **effective_slopes(wall, box.dx / 2, box.dy / 2),
        "delta_u_plus": shift.delta_u_plus,
        "low": shift.delta_u_plus - shift.margin,
        "high": shift.delta_u_plus + shift.margin,
        "averaging_error": shift.averaging_error,
        "origin_plus": rough.origin * shift.u_tau,
        "delta_u_plus_from_mean_height": shift.from_mean_height,
        "u_tau_over_aim": shift.u_tau,
        **{f"smooth_u_plus_{z}": np.interp(z, smooth.z_plus, smooth.u_plus) for z in LOG_LAYER},
    }
    return {
        "recipe": recipe.name,
        "family": recipe.family,
        "source": "simulated",
        **{key: f"{number:z.{4 if key.startswith('es_') else 2}f}" for key, number in numbers.items()},
        "box": f"{box.length:g} x {box.span:g} x {box.height:g}",
        "grid": f"{box.nx} x {box.ny} x {len(rough.z)}",
    }


def read(table: str) -> dict[str, Row]:
    """A table's rows by the name of their recipe."""
    if not _path(table).exists():
        return {}
    with _path(table).open(encoding="utf-8", newline="") as file:
        return {row["recipe"]: row for row in csv.DictReader(file)}


def write_row(table: str, row: Row) -> None:
    """Add or replace one row. The rows stand in the order of the recipes."""
    rows = read(table) | {row["recipe"]: row}
    partial = _path(table).with_suffix(".part")
    with partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, row, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[recipe.name] for recipe in TABLES[table] if recipe.name in rows)
    partial.replace(_path(table))


def _path(table: str) -> Path:
    return Path(__file__).with_name(f"simulated_{table}.csv")
