"""Our own model of a wall's roughness function, from the statistics of its texture.

Two kinds of drag combine. Steep flanks shed the flow, which gives the fully rough limit ks. Gentle ones keep
it attached, and the drag of their sheltered lee sides, w, stops growing once they stand out of the viscous
layer. With k⁺ = r krms uτ/ν:

    ΔU⁺ = ln(1 + (ks⁺² + w⁺²)/K²)/(2κ)            K = exp(κ (8.5 − A)) puts the limit on the sand-grain line
    ks  = krms F √((a p F)² + (2 r min(p, 1))²)   with F = S/√(S² + e² (P/3)^2c) and p = exp(b asinh Sk)
    w⁺  = g k⁺ ES √(Ku/3) exp(d asinh max(Sk, 0))/√(1 + k⁺²/(k₁² ES))

Sk is the skewness and Ku the kurtosis. P = Ku − Sk² is 1 for a surface of two levels and 3 for a Gaussian
one. ES is that along the flow, and S is ES raised for ridges that a shed flow cannot go round. A sparse
texture has the same ES as a dense one on steeper flanks, which √(Ku/3) allows for.

Gentler hills of one height are longer, and so stand out of the viscous layer at a lower k⁺. In w, neither ES
nor the flanks' slope counts for more than 0.3, since steeper flanks shed the flow.

Attached flow feels each wave by its own slope and length, so heights count for less if they lie in longer
waves than the slope does. r is the narrowness of the spectrum over that of a paint with one size of hill.

The term with the factor 2 is our choice, and not fitted. No datum fixes the limit of a gentle slope, and
this term keeps its ks near the sand grain that has the same drag on a ship.

``python -m validation.texture`` fits the constants on published ks and on our own simulations.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from predict.checks import check_not_negative
from predict.errors import PredictError
from predict.flow import SAND_GRAIN_INTERCEPT, Array, LogLaw


class Constants(NamedTuple):
    """The constants of the equations above. ``ridges`` is ln(S/ES) for ridges straight across the flow."""

    a: float
    b: float
    c: float
    d: float
    e: float
    g: float
    k1: float
    ridges: float


FITTED = Constants(a=4.89, b=0.765, c=0.591, d=0.528, e=0.273, g=24.7, k1=23.9, ridges=0.881)

LIMITS: Mapping[str, tuple[float, float]] = {
    "es_x": (0.019, 1.2),
    "skewness": (-2.9, 4.8),
    "kurtosis": (1.4, 26),
}
"""What the surfaces of the fit span."""
PUBLISHED_ERROR = 0.55
"""Nine in ten errors in ln ks were smaller, on laboratories left out of the fit."""
SIMULATED_ERROR = 0.85
"""The same where our simulations are the only laboratory, with their range and their errors left out."""
SIMILAR_ERROR = 0.18
"""The standard deviation of the error in ln ks within a family of simulated paints, net of their noise."""

# Published surfaces thin out between these slopes, and none is gentler.
_LEAST_PUBLISHED_ES, _WELL_PUBLISHED_ES = 0.13, 0.2
# Beyond its data the model keeps to these, and its range widens by so much for each factor of e.
_MOST_KS_PER_KRMS = 16.0
_SKEWNESS_HELD, _KURTOSIS_HELD, _PEAKEDNESS_HELD = (-3, 8), (1, 70), (1, 5.5)
_GENTLE_LIMIT, _STEEPEST = 2.0, 0.3
USUAL_NARROWNESS, _NARROWNESS_HELD = 0.87, (0.4, 1)
# Where the skewness is not given, the range also covers this much in asinh Sk: from -1.2 to 1.2 in Sk.
_UNKNOWN_PEAKS = 1.0
# (Ku − 3)/Sk² of the measured tubeworms. It is under 1 for equal bumps, and 1.5 for a gamma distribution.
_KURTOSIS_BY_SKEWNESS = 1.27
_WIDENING = 0.3
# Two coatings that differ by so much in ln ES, asinh Sk and ln ks err independently: about the spread of the
# simulated paints. A small share of the variance is each one's own, however alike. Both are our choice.
_UNLIKE, _OWN_SHARE = (0.6, 0.5, 1.0), 0.02
_LEAST_ES = 1e-6


@dataclass(frozen=True)
class TextureFunction:
    """ΔU⁺ against ln ks⁺ for one shape. ``attached`` is w/krms while krms⁺ is far below ``k1``."""

    ks_per_krms: float
    attached: float
    k1: float

    def __str__(self) -> str:
        return "texture"

    def __call__(self, log_ks_plus: Array, law: LogLaw) -> Array:
        log_k_plus = log_ks_plus - np.log(self.ks_per_krms)
        saturation = np.logaddexp(0, 2 * (log_k_plus - np.log(self.k1))) / 2
        log_w_plus = np.log(self.attached) + log_k_plus - saturation
        log_size = np.logaddexp(2 * log_ks_plus, 2 * log_w_plus) / 2
        log_onset = law.kappa * (SAND_GRAIN_INTERCEPT - law.intercept)
        return np.logaddexp(0, 2 * (log_size - log_onset)) / (2 * law.kappa)


@dataclass(frozen=True)
class Prediction:
    """A texture's fully rough ``ks``, in the unit of its heights, and the function that goes with it.

    A gentle texture reaches that limit on no ship, and drags more than sand of its ks would.
    The 90 % range, ``low`` to ``high``, is the ks of the same shape made smaller and larger.
    """

    ks: float
    low: float
    high: float
    function: TextureFunction
    simulated_only: bool


def shape_constants(
    es_x: Array | float,
    es_y: Array | float,
    skewness: Array | float,
    kurtosis: Array | float,
    narrowness: Array | float,
    constants: Constants = FITTED,
) -> tuple[Array, Array, Array]:
    """The fields of the ``TextureFunction``, for one surface or for arrays of them."""
    a, b, c, d, e, g, k1, ridges = constants
    r = np.clip(narrowness, *_NARROWNESS_HELD) / USUAL_NARROWNESS
    along = np.maximum(es_x, _LEAST_ES)
    lean = (along - es_y) / (along + es_y)
    slope = along * np.exp(ridges * lean * (1 + lean) / 2)
    peaks = np.arcsinh(np.clip(skewness, *_SKEWNESS_HELD))
    peakedness = np.clip(kurtosis - np.square(skewness), *_PEAKEDNESS_HELD)
    shedding, by_peaks = slope / np.hypot(slope, e * (peakedness / 3) ** c), np.exp(b * peaks)
    ks = shedding * np.hypot(a * by_peaks * shedding, _GENTLE_LIMIT * r * np.minimum(by_peaks, 1))
    flanks = along * np.sqrt(np.clip(kurtosis, *_KURTOSIS_HELD) / 3) * np.exp(d * np.maximum(peaks, 0))
    attached, levels_off = g * np.minimum(flanks, _STEEPEST), k1 * np.sqrt(np.minimum(along, _STEEPEST))
    return np.minimum(ks, _MOST_KS_PER_KRMS), attached * r, levels_off / r


def range_factor(es_x: float, skewness: float, kurtosis: float, *, shape_known: bool = True) -> float:
    """By how many times the 90 % range reaches up and down in size."""
    by_slope = np.interp(es_x, (_LEAST_PUBLISHED_ES, _WELL_PUBLISHED_ES), (SIMULATED_ERROR, PUBLISHED_ERROR))
    error = math.hypot(by_slope, 0 if shape_known else FITTED.b * _UNKNOWN_PEAKS)
    beyond = sum(
        abs(scale(value) - scale(np.clip(value, *LIMITS[name])))
        for name, value, scale in (
            ("es_x", max(es_x, _LEAST_ES), math.log),
            ("skewness", skewness, math.asinh),
            ("kurtosis", max(kurtosis, 1), math.log),
        )
    )
    return math.exp(error + _WIDENING * min(beyond, 3))


def predict(
    *,
    ka: float,
    es_x: float,
    krms: float | None = None,
    skewness: float | None = None,
    kurtosis: float | None = None,
    es_y: float | None = None,
    narrowness: float = USUAL_NARROWNESS,
) -> Prediction:
    """The model for one surface, whose heights should be those of the band that carries its slope.

    What is not known is taken to be as on an isotropic Gaussian surface with one size of hill, and without
    the skewness the range is wider. A missing kurtosis follows the skewness as it does on the one real
    fouling among the data.

    >>> tubeworms = predict(ka=94e-6, krms=144e-6, skewness=2.96, kurtosis=14.2, es_x=0.134)
    >>> tubeworms.low < 325e-6 < tubeworms.high  # the ks measured in a wind tunnel
    True
    """
    check_not_negative(ka=ka, krms=krms, ES=es_x, kurtosis=kurtosis, es_y=es_y)
    shape_known, skewness = skewness is not None, skewness or 0.0
    if not abs(skewness) < 1e6:
        raise PredictError(f"skewness cannot be {skewness:g}. Leave it out if it is not known.")
    if not 0 <= narrowness <= 1 + 1e-9:
        raise PredictError(f"narrowness lies between 0 and 1, and cannot be {narrowness:g}. Check it.")
    krms = math.sqrt(math.pi / 2) * ka if krms is None else krms
    kurtosis = 3 + _KURTOSIS_BY_SKEWNESS * skewness**2 if kurtosis is None else kurtosis
    es_y = es_x if es_y is None else es_y
    function = TextureFunction(*map(float, shape_constants(es_x, es_y, skewness, kurtosis, narrowness)))
    ks, factor = krms * function.ks_per_krms, range_factor(es_x, skewness, kurtosis, shape_known=shape_known)
    return Prediction(ks, ks / factor, ks * factor, function, simulated_only=es_x < _LEAST_PUBLISHED_ES)


def error_covariance(es_x: Array, skewness: Array, ks: Array) -> Array:
    """The covariance of the model's errors in ln ks among coatings, each with the sd ``SIMILAR_ERROR``.

    The model and the truth both vary smoothly with slope, skewness and size. So the more alike two coatings
    are, the more of their error they share, and the less it can change their order.
    """
    places = (
        np.transpose([np.log(np.maximum(es_x, _LEAST_ES)), np.arcsinh(skewness), np.log(ks + 1e-12)])
        / _UNLIKE
    )
    likeness = np.exp(-np.sum(np.square(places[:, None] - places), axis=2) / 2)
    return SIMILAR_ERROR**2 * ((1 - _OWN_SHARE) * likeness + _OWN_SHARE * np.eye(len(places)))
