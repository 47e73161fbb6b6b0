"""``python -m validation.texture PUBLISHED.csv`` fits ``predict.texture``, and scores it on what is left out.

The table has one fully rough surface in a row, with the columns lab, surface_id, ka, krms, skewness,
kurtosis, es_x, es_y and ks, and one unit of length in each row.
The script prints the constants for ``predict/texture.py``, and writes the scores for the validation page.
"""

import csv
import json
import math
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize

from predict import DEFAULT_LAW, delta_u_plus, estimate_ks, texture
from predict.channel.averages import grid_error
from predict.flow import Array
from predict.texture import Constants, TextureFunction, shape_constants
from topo.parameters.band import band_heights
from topo.surface import Surface
from validation.simulations import table
from validation.simulations.recipes import CHECKS, FINER, FITTED_ON, SURFACES, UNSEEN

SCORES = Path(__file__).with_name("texture_scores.json")
TUBEWORMS = "tubeworm"
_PAINTS = ("narrow", "broad", "spray")
_RIVALS = ("blend", "chan")
_START = Constants(a=5, b=0.5, c=0.5, d=0.5, e=0.3, g=20, k1=20, ridges=0.5)
# An error of this much in ln ks counts as much as one of that much in ΔU⁺: each is the scatter of its data.
_KS_SCATTER, _SHIFT_SCATTER = 0.3, 0.35
# A published ks is that of a fully rough flow, so the model must meet it at this ks⁺ and in the limit.
# There its ΔU⁺ is that of the log law which the ks rests on. Only the tubeworms' law is ours.
_FULLY_ROUGH = 100.0
_NINETY_PERCENT = 1.645


@dataclass(frozen=True)
class Data:
    """Columns of surfaces. A ``group`` is a laboratory or a family, and is left out as one."""

    columns: dict[str, Array]

    @classmethod
    def of(cls, rows: list[dict[str, object]]) -> "Data":
        return cls({key: np.array([row[key] for row in rows]) for key in rows[0]})

    def __getattr__(self, column: str) -> Array:
        return self.columns[column]

    def where(self, chosen: Array) -> "Data":
        return Data({key: values[chosen] for key, values in self.columns.items()})

    def function(self, constants: Constants) -> TextureFunction:
        """One function whose fields are arrays, with a value for each surface."""
        narrowness = self.columns.get("narrowness", texture.USUAL_NARROWNESS)
        shape = self.es_x, self.es_y, self.skewness, self.kurtosis, narrowness
        return TextureFunction(*shape_constants(*shape, constants))

    def by(self, correlation: str) -> list:
        return [
            estimate_ks(ka=ka, krms=krms, skewness=skewness, es_x=es_x, correlation=correlation)
            for ka, krms, skewness, es_x in zip(self.ka, self.krms, self.skewness, self.es_x, strict=True)
        ]


def published(path: Path) -> Data:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row | {"es_y": row["es_y"] or row["es_x"]} for row in csv.DictReader(file)]
    numbers = "ka", "krms", "skewness", "kurtosis", "es_x", "es_y", "ks"
    return Data.of(
        [
            {"group": row["lab"], "name": row["surface_id"], **{key: float(row[key]) for key in numbers}}
            for row in rows
        ]
    )


def grid_share(results: dict[str, table.Row]) -> float:
    """How much of the solver's ``grid_error`` is borne out by the walls that ran on two grids."""
    risen = allowed = 0.0
    for recipe in CHECKS + SURFACES:
        if finer := results.get(f"{recipe.name}-finer"):
            usual = float(results[recipe.name]["delta_u_plus"])
            risen += float(finer["delta_u_plus"]) - usual
            allowed += grid_error(*recipe.case(), usual) * (1 - FINER.refinement**-2)
    return risen / allowed


def simulated() -> Data:
    """In wall units, with the heights of the band as a scan of several periods gives them.

    The usual grid reads low, so each ΔU⁺ is raised by ``grid_share`` of its grid error. ``margin`` is half
    its range. The grid drops a wall's shortest waves, and their slope is not counted. Nor is that of the
    faint ripple which this leaves on the plane round a sharp cone.
    """
    results, rows = table.read("checks") | table.read("surfaces"), []
    share = grid_share(results)
    for recipe in FITTED_ON:
        if result := results.get(recipe.name):
            heights = recipe.heights()
            scan = Surface(np.tile(heights[::2, ::2], (4, 2)), dx=2 * recipe.step, dy=2 * recipe.step)
            band = band_heights(scan, es_x=float(result["es_x"]))
            row = {key: float(result[key]) for key in ("delta_u_plus", "averaging_error")}
            for key, slope in table.effective_slopes(heights, recipe.step, recipe.step).items():
                row[key] = min(float(result[key]), slope)
            row["margin"] = float(result["high"]) - row["delta_u_plus"]
            row["delta_u_plus"] += share * grid_error(*recipe.case(), row["delta_u_plus"])
            row |= {key: band[f"band_{key}"] for key in ("skewness", "kurtosis", "narrowness")}
            row |= {
                key: band[f"band_{key}"] * float(result["krms_plus"]) / recipe.krms for key in ("ka", "krms")
            }
            rows.append({"group": recipe.family, "name": recipe.name, **row})
    return Data.of(rows)


def ks_error(constants: Constants, surfaces: Data) -> Array:
    """ln(predicted/published ks)."""
    return np.log(surfaces.function(constants).ks_per_krms * surfaces.krms / surfaces.ks)


def shift(constants: Constants, walls: Data, size: Array | float = 1.0) -> Array:
    """The model's ΔU⁺ for each wall, made ``size`` times as large."""
    function = walls.function(constants)
    return function(np.log(function.ks_per_krms * walls.krms * size), DEFAULT_LAW)


def fit(surfaces: Data, walls: Data) -> Constants:
    """Least squares. A laboratory's surfaces share its errors, so it counts as the root of their number.

    Our solver is one laboratory too.
    """
    count = Counter(surfaces.group)
    weight = np.array([count[lab] ** -0.25 for lab in surfaces.group])
    ours, theirs = (delta_u_plus(_FULLY_ROUGH, law=law) for law in (DEFAULT_LAW, table.LABORATORY_LAW))
    on_the_line = np.where(surfaces.name == TUBEWORMS, ours, theirs)

    def errors(values: Array) -> Array:
        constants = Constants(*values)
        in_shift = (shift(constants, walls) - walls.delta_u_plus) * len(walls.group) ** -0.25
        off_the_line = shift(constants, surfaces, _FULLY_ROUGH / surfaces.ks) - on_the_line
        in_ks = weight * np.array([ks_error(constants, surfaces), DEFAULT_LAW.kappa * off_the_line])
        return np.r_[in_ks.ravel() / math.sqrt(2) / _KS_SCATTER, in_shift / _SHIFT_SCATTER]

    return Constants(*optimize.least_squares(errors, _START, bounds=(0, np.inf)).x.tolist())


def left_out(
    data: Data, fit_on: Callable[[Data], Constants], score: Callable[[Constants, Data], Array]
) -> Array:
    """The score of each row, by the constants fitted without its group."""
    scores = np.zeros(len(data.group))
    for group in set(data.group):
        out = data.group == group
        scores[out] = score(fit_on(data.where(~out)), data.where(out))
    return scores


def _factors(data: Data) -> Array:
    return np.vectorize(texture.range_factor)(data.es_x, data.skewness, data.kurtosis)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def score_published(surfaces: Data, walls: Data) -> tuple[dict[str, object], float]:
    """The scores with each laboratory left out, and the error in ln ks that holds nine in ten."""
    errors = {"texture": left_out(surfaces, lambda rest: fit(rest, walls), ks_error)}
    inside = {"texture": np.abs(errors["texture"]) <= np.log(_factors(surfaces))}
    for name in _RIVALS:
        ks, low, high = np.transpose([(each.ks, each.low, each.high) for each in surfaces.by(name)])
        errors[name], inside[name] = np.log(ks / surfaces.ks), (low <= surfaces.ks) & (surfaces.ks <= high)
    worms = surfaces.name == TUBEWORMS
    scores = {
        "surfaces": len(worms),
        "laboratories": len(set(surfaces.group)),
        "median_error": {name: np.median(np.abs(np.expm1(error))) for name, error in errors.items()},
        "inside_range": {name: np.mean(held) for name, held in inside.items()},
        "tubeworms": {name: np.exp(error[worms]).tolist() for name, error in errors.items()},
        "tubeworms_in_fit": np.exp(ks_error(texture.FITTED, surfaces)[worms]).tolist(),
    }
    return scores, float(np.quantile(np.abs(errors["texture"]), 0.9))


def score_simulated(surfaces: Data, walls: Data) -> tuple[dict[str, object], float, float]:
    """The scores with each family left out, the 90 % error in ln size, and its scatter within paints."""

    def without_own_family(size: Callable[[Data], Array | float]) -> Array:
        return left_out(
            walls, lambda rest: fit(surfaces, rest), lambda found, out: shift(found, out, size(out))
        )

    shifts = {"texture": without_own_family(lambda out: 1.0)}
    shifts |= {
        name: np.array([each.delta_u_plus(u_tau=1, nu=1) for each in walls.by(name)]) for name in _RIVALS
    }
    errors = {name: found - walls.delta_u_plus for name, found in shifts.items()}
    low, high = without_own_family(lambda out: 1 / _factors(out)), without_own_family(_factors)
    unseen = np.isin(walls.name, [recipe.name for recipe in UNSEEN])
    fresh = errors | {"texture": shift(fit(surfaces, walls.where(~unseen)), walls) - walls.delta_u_plus}
    scores = {
        "surfaces": len(walls.group),
        "unseen": {"surfaces": int(unseen.sum())} | {name: _rms(of[unseen]) for name, of in fresh.items()},
        "rms_error": {name: _rms(error) for name, error in errors.items()},
        "inside_range": np.mean((low <= walls.delta_u_plus) & (walls.delta_u_plus <= high)),
        "families": {
            family: {"surfaces": count}
            | {name: _rms(error[walls.group == family]) for name, error in errors.items()}
            for family, count in Counter(walls.group.tolist()).items()
        },
    }
    # An error in ΔU⁺ becomes one in size through the growth of ΔU⁺ with ln k⁺.
    growth = (shift(texture.FITTED, walls, 1.01) - shift(texture.FITTED, walls)) / np.log(1.01)
    margin = np.hypot(_NINETY_PERCENT * errors["texture"], walls.margin)
    paint, families = (
        np.isin(walls.group, _PAINTS),
        [errors["texture"][walls.group == name] for name in _PAINTS],
    )
    scatter = sum(len(error) * np.var(error) for error in families) / (paint.sum() - len(families))
    among_paints = scatter - np.mean(walls.averaging_error[paint] ** 2)
    return scores, _rms(margin) / _rms(growth), float(np.sqrt(among_paints)) / _rms(growth[paint])


def main(path: Path) -> None:
    surfaces, walls = published(path), simulated()
    constants = Constants(*(float(f"{value:.3g}") for value in fit(surfaces, walls)))
    on_published, published_error = score_published(surfaces, walls)
    on_simulated, simulated_error, similar_error = score_simulated(surfaces, walls)
    fitted = {
        "FITTED": constants,
        "PUBLISHED_ERROR": round(published_error, 2),
        "SIMULATED_ERROR": round(math.hypot(published_error, simulated_error), 2),
        "SIMILAR_ERROR": round(similar_error, 2),
    }
    print("\n".join(f"{name} = {value}" for name, value in fitted.items()))
    if any(getattr(texture, name) != value for name, value in fitted.items()):
        print("These differ from predict/texture.py. Put them there, and run this again for the scores.")
    scores = json.dumps({"fitted": fitted, "published": on_published, "simulated": on_simulated})
    rounded = json.loads(scores, parse_float=lambda number: round(float(number), 3))
    SCORES.write_text(json.dumps(rounded, indent=1) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
