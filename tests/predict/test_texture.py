import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from predict import DEFAULT_LAW, GRANVILLE_LAW, PredictError, delta_u_plus, texture

K_PLUS = np.geomspace(1e-3, 1e5, 200)


@st.composite
def shapes(draw):
    skewness = draw(st.floats(-10, 20))
    return {
        "es_x": draw(st.floats(0, 3)),
        "es_y": draw(st.floats(0, 3)),
        "skewness": skewness,
        "kurtosis": 1 + skewness**2 + draw(st.floats(0, 50)),
        "narrowness": draw(st.floats(0, 1)),
    }


def shift(k_plus, law=DEFAULT_LAW, **shape):
    found = texture.predict(ka=0.8, krms=1.0, **shape)
    return found.function(np.log(found.ks * k_plus), law)


@given(shapes())
def test_the_shift_starts_from_zero_and_never_falls_or_outruns_sand_as_the_surface_is_enlarged(shape):
    found = shift(K_PLUS, **shape)
    growth = np.diff(found) / np.diff(np.log(K_PLUS))
    assert 0 <= found[0] < 1e-4
    assert growth.min() >= 0
    assert growth.max() <= 1 / DEFAULT_LAW.kappa + 1e-9


@pytest.mark.parametrize("law", [DEFAULT_LAW, GRANVILLE_LAW])
def test_a_steep_surface_reaches_the_fully_rough_line_of_its_ks(law):
    ks = texture.predict(ka=0.8, krms=1.0, es_x=0.5).ks
    assert shift(2000 / ks, law, es_x=0.5) == pytest.approx(delta_u_plus(2000, law=law), abs=0.1)


@given(shapes(), st.sampled_from(["es_x", "es_y", "skewness", "kurtosis", "narrowness"]))
def test_the_shift_and_the_range_are_continuous_in_every_input(shape, name):
    nudged = shape | {name: shape[name] + 1e-10}
    assert shift(K_PLUS, **nudged) == pytest.approx(shift(K_PLUS, **shape), abs=1e-3)
    assert texture.predict(ka=1, **nudged).high == pytest.approx(
        texture.predict(ka=1, **shape).high, abs=1e-4
    )


@given(shapes(), st.floats(1e-7, 1e-2))
def test_ks_is_in_proportion_to_size_bounded_and_inside_its_range(shape, krms):
    found = texture.predict(ka=0.8 * krms, krms=krms, **shape)
    assert found.ks == pytest.approx(krms * texture.predict(ka=0.8, krms=1.0, **shape).ks)
    assert 0 < found.low < found.ks <= 16 * krms
    assert found.high >= found.ks * np.exp(texture.PUBLISHED_ERROR) * (1 - 1e-12)


@given(st.floats(-3, 8), st.floats(0.001, 1.5))
def test_a_steeper_isotropic_surface_never_drags_less(skewness, es_x):
    assert all(
        shift(K_PLUS, es_x=1.1 * es_x, skewness=skewness) >= shift(K_PLUS, es_x=es_x, skewness=skewness)
    )


@given(shapes())
def test_heights_that_lie_in_longer_waves_than_the_slope_never_drag_more(shape):
    broader = shape | {"narrowness": 0.8 * shape["narrowness"]}
    assert all(shift(K_PLUS, **broader) <= shift(K_PLUS, **shape) + 1e-12)


def test_what_is_not_known_is_taken_as_on_an_isotropic_gaussian_surface():
    whole = texture.predict(ka=1, krms=np.sqrt(np.pi / 2), skewness=0, kurtosis=3, es_x=0.1, es_y=0.1)
    found = texture.predict(ka=1, es_x=0.1)
    assert (found.ks, found.function) == (whole.ks, whole.function) and found.high > whole.high


def test_the_range_widens_where_only_simulations_or_nothing_stand_behind_it():
    found = [texture.predict(ka=1, es_x=es_x) for es_x in (0.4, 0.05, 0.005)]
    widths = [each.high / each.low for each in found]
    assert widths[0] < widths[1] < widths[2]
    assert [each.simulated_only for each in found] == [False, True, True]


def test_the_tubeworms_of_the_wind_tunnel_are_met_within_a_fifth():
    """They are among the surfaces of the fit. The validation page also has the figure without them."""
    found = texture.predict(ka=94e-6, krms=144e-6, skewness=2.963, kurtosis=14.18, es_x=0.134)
    assert found.ks == pytest.approx(325e-6, rel=0.2)


def test_a_plane_has_no_ks_and_nonsense_is_refused():
    assert texture.predict(ka=0, es_x=0).high == 0
    for nonsense in ({"es_x": -1}, {"skewness": np.nan}, {"kurtosis": np.inf}, {"narrowness": 80}):
        with pytest.raises(PredictError):
            texture.predict(ka=1, **{"es_x": 0.1} | nonsense)


def test_the_function_can_be_a_key_and_be_sent_to_another_process():
    function = texture.predict(ka=1, es_x=0.1).function
    assert {function: "texture"}[pickle.loads(pickle.dumps(function))] == str(function)


def test_the_scores_on_the_validation_page_are_those_of_these_constants():
    scores = json.loads((Path(__file__).parents[2] / "validation" / "texture_scores.json").read_text())
    for name, value in scores["fitted"].items():
        np.testing.assert_allclose(getattr(texture, name), value, err_msg="run: python -m validation.texture")
