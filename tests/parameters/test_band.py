"""The band that carries the slope belongs to the texture, not to the window."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from topo.parameters import basic_parameters, measure
from topo.parameters.band import band_heights
from topo.surface import Surface
from topo.synthetic.fields import gaussian_field

PAINT = gaussian_field((120, 1200), step=100e-6, krms=30e-6, es=0.07, seed=3)


def band(surface):
    return band_heights(surface, es_x=basic_parameters(surface).es_x)


@given(st.floats(40e-3, 120e-3), st.floats(0, 80e-6), st.integers(400, 1200))
def test_long_shallow_waves_leave_the_heights_of_the_band_as_they_are(wavelength, amplitude, columns):
    plain = PAINT.heights[:, :columns]
    waves = amplitude * np.sin(2 * np.pi * np.arange(columns) * PAINT.dx / wavelength)
    with_waves, without = (band(Surface(z, PAINT.dx, PAINT.dy)) for z in (plain + waves, plain))
    assert with_waves["band_krms"] == pytest.approx(without["band_krms"], rel=0.03)


def test_a_steep_long_wave_is_within_the_band():
    x = np.arange(6000) * 10e-6
    both = 5e-6 * np.sin(2 * np.pi * x / 0.3e-3) + 100e-6 * np.sin(2 * np.pi * x / 6e-3)
    found = measure(Surface(both, 10e-6, 10e-6))
    assert found.band_krms == pytest.approx(np.hypot(5e-6, 100e-6) / np.sqrt(2), rel=0.02)


@pytest.mark.parametrize("height", [0, 3, 8])
def test_the_narrowness_of_two_sines(height):
    """The longer is 8 times as long and ``height`` times as high. A sine adds a² kⁿ/2 to the moment mₙ."""
    x = np.arange(16000)
    both = Surface(1e-6 * (np.sin(2 * np.pi * x / 50) + height * np.sin(2 * np.pi * x / 400)), 1e-5, 1e-5)
    m0, m1_5, m2 = (1 + height**2 / 8**order for order in (0, 1.5, 2))
    assert measure(both).band_narrowness == pytest.approx(m1_5**2 / np.sqrt(m0 * m2**3), rel=0.03)


def test_ridges_along_the_flow_have_no_band():
    found = measure(Surface(np.tile(1e-5 * np.sin(np.arange(60) / 3)[:, None], (1, 60)), 1e-4, 1e-4))
    assert found.band_krms is None and "no slope" in found.unavailable["band_krms"]
