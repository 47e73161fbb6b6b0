import json

import numpy as np
import pytest
from pytest import approx

import predict
import topo
from tests.parameters.surfaces import MM, STEP, UM, changed, on_table, paint, sine, with_noise
from topo.errors import OptionError, SurfaceError
from topo.studies.analyse import analyse
from topo.studies.drag import drag
from topo.surface import Surface


@pytest.fixture
def saved(tmp_path):
    def save(surface):
        topo.write(surface, tmp_path / "scan.tif")
        return tmp_path / "scan.tif"

    return save


def test_the_tubeworm_sample_gives_the_published_penalty(cli, samples):
    result = cli("analyse", samples / "tubeworm.tif", "--ship", "ffg7", "--json").json
    assert (result["schema"], result["warnings"]) == ("hulltopo.analyse/1", [])
    assert result["scan"] == {
        "shape": [760, 1280],
        "dx": approx(STEP),
        "dy": approx(STEP),
        "valid_fraction": 1,
    }
    assert [step["name"] for step in result["steps"]][-2:] == ["read", "form"]
    found = result["parameters"]
    assert [found[name] for name in ("ka", "krms", "es_x")] == approx([94 * UM, 144 * UM, 0.134], rel=0.05)
    assert result["intervals"]["ka"][0] < found["ka"] < result["intervals"]["ka"][1]
    assert result["drag"]["correlations"]["chan"]["delta_cf_percent"] == approx(48, abs=1.5)
    assert result["drag"]["ks"] == approx(325 * UM, rel=0.2)
    assert result["drag"]["delta_cf_percent_low"] < 46 < result["drag"]["delta_cf_percent_high"]
    assert result["drag"]["methods"].keys() >= {"townsin", "bowden-davison", "international-paint", "chugoku"}
    assert result["fitness"]["verdict"] == result["drag"]["verdict"] == "fit"


def test_the_drag_is_that_of_the_measured_parameters():
    result = analyse(paint((100, 1100)), ship="kcs", correlation="chan")
    found = result.parameters
    given = {name: getattr(found, name) for name in ("ka", "krms", "skewness", "rt50", "rz", "rsm")}
    scanned, stated = (
        result.drag.to_dict(),
        drag(**given, es=found.es_x, ship="kcs", correlation="chan").to_dict(),
    )
    of_band = "ka", "krms", "skewness", "kurtosis", "narrowness"
    in_band = {name: getattr(found, f"band_{name}") for name in of_band}
    modelled = drag(**in_band, es=found.es_x, es_y=found.es_y, ship="kcs").to_dict()
    stated["drag"]["correlations"]["texture"] = modelled["drag"]["correlations"]["texture"]
    assert scanned == stated


def test_the_penalty_and_the_verdict_come_first(cli, samples):
    lines = cli("analyze", samples / "orange_peel.tif", "--ship", "vlcc").out.splitlines()
    assert lines[0].startswith("Friction drag +") and "range" in lines[0]
    assert "is FIT" in lines[1]
    assert any(line.split()[:3] == ["ka", "35.0", "µm"] for line in lines)
    assert any(line.split()[:1] == ["ks"] for line in lines)


def test_an_unfit_verdict_stands_beside_the_figure_and_its_remedy_works(cli, saved):
    path = saved(with_noise(paint(), 10 * UM))
    outcome = cli("analyse", path, "--ship", "ffg7")
    first, _, remedy = outcome.out.splitlines()[:3]
    assert outcome.code == 0 and "%" in first and "UNFIT" in first
    assert "Warning [noisy-slope]" in outcome.err
    again = cli("analyse", path, "--ship", "ffg7", *remedy.rstrip(".").split()[-2:], "--json").json
    assert again["fitness"]["verdict"] == "fit"
    assert again["drag"]["delta_cf_percent"] == approx(
        analyse(paint(), ship="ffg7").drag.delta_cf_percent, abs=1
    )


def test_every_step_is_told_and_recorded(cli, saved):
    typed = "--box 0mm,24mm --crop --imprint --despike --flow-angle 90 --highpass 9mm --lowpass 0.1mm"
    options = typed.split()
    path = saved(on_table(paint()))
    names = [step["name"] for step in cli("analyse", path, *options, "--json").json["steps"]]
    assert names[-8:] == ["box", "crop", "imprint", "despike", "form", "rotate", "highpass", "lowpass"]
    text = " ".join(cli("analyse", path, *options).out.split())
    for phrase in (
        "cropped to",
        "imprint inverted",
        "0 spikes",
        "quadratic removed",
        "90° to the flow",
        "low-pass at",
    ):
        assert phrase in text


def test_without_a_ship_there_is_no_drag_and_what_is_null_has_a_reason(cli, saved):
    path = saved(sine(shape=(1, 600)))
    result = cli("analyse", path, "--json").json
    assert result["drag"] is None
    assert {name for name, value in result["parameters"].items() if value is None} == result[
        "unavailable"
    ].keys()
    text = cli("analyse", path).out
    assert "Rt50 needs 50 mm" in text and "--ship" in text


def test_a_flat_scan_gives_zeros_and_no_nan(cli, saved):
    path = saved(Surface(np.zeros((20, 1200)), STEP, STEP))
    outcome = cli("analyse", path, "--ship", "ffg7", "--json")
    result = json.loads(outcome.out, parse_constant=pytest.fail)
    assert (result["parameters"]["ka"], result["parameters"]["skewness"]) == (0, None)
    assert result["drag"]["delta_cf_percent"] == approx(0, abs=1e-9)
    assert "nan" not in cli("analyse", path, "--ship", "ffg7").out


def test_an_infinite_height_is_unmeasured():
    heights = paint((60, 80)).heights.copy()
    heights[3, 4] = np.inf
    holed = changed(paint((1, 1)), np.where(np.isinf(heights), np.nan, heights))
    assert analyse(changed(holed, heights)).parameters == analyse(holed).parameters


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lowpas": "1mm"}, "Did you mean 'lowpass'"),
        ({"cutoff": "8"}, "--cutoff"),
        ({"length": "100m"}, "--speed"),
    ],
)
def test_a_wrong_option_is_refused_before_the_file_is_read(options, message):
    with pytest.raises(OptionError, match=message):
        analyse("no such file.tif", **options)


def test_a_scan_without_a_slope_along_the_flow_gives_no_drag():
    with pytest.raises(SurfaceError, match="--flow-angle 90"):
        analyse(Surface(paint((300, 1)).heights, STEP, STEP), ship="ffg7")


def test_wrong_units_are_blamed_when_the_solver_gives_up():
    huge = Surface(paint((100, 100)).heights * 1e6, 50, 50)
    with pytest.raises(SurfaceError, match="--z-unit") as caught:
        analyse(huge, ship="ffg7")
    assert isinstance(caught.value.__cause__, predict.PredictError)


@pytest.mark.reference_scans
def test_a_real_scan_goes_on_to_a_drag_figure(cli, scans):
    path = scans / "measured" / "nanovea.txt"
    result = cli("analyse", path, "--unit", "mm", "--z-unit", "um", "--ship", "ffg7", "--json").json
    found = [result["parameters"][name] for name in ("ka", "krms", "skewness", "es_x")]
    assert found == approx([9.4866 * UM, 11.6325 * UM, -1.2238, 0.3131], rel=1e-3)
    assert 0 < result["drag"]["ks"] < MM
    assert result["drag"]["verdict"] != "fit"


@pytest.mark.reference_scans
def test_an_atomic_force_scan_is_measured_but_is_no_hull(cli, scans):
    result = cli("analyse", scans / "measured" / "matrix-3.txt", "--json").json
    assert (result["parameters"]["krms"], result["parameters"]["es_x"]) == approx(
        (35.223e-9, 0.0908), rel=1e-3
    )
    assert result["fitness"]["verdict"] == "unfit"


@pytest.mark.reference_scans
@pytest.mark.parametrize(
    "options", ["", "--cutoff none --sections 4", "--cutoff none --sections 4 --form plane"]
)
def test_the_mitutoyo_workbook_gives_what_its_instrument_prints(cli, scans, options):
    found = cli("analyse", scans / "measured" / "mitutoyo_2_mock.xlsx", *options.split(), "--json").json
    assert (found["parameters"]["ra"], found["parameters"]["rz"]) == approx(
        (3.308 * UM, 18.485 * UM), rel=1e-3
    )


def test_a_large_scan_names_its_stages_on_stderr(cli, saved, monkeypatch):
    scan = saved(paint())
    assert cli("analyse", scan).err == ""
    monkeypatch.setattr("topo.progress.MANY_POINTS", 1000)
    outcome = cli("analyse", scan, "--json")
    assert [line.split()[0] for line in outcome.err.splitlines()] == ["Preparing", "Measuring", "Checking"]
    assert outcome.json["warnings"] == []


def test_an_array_needs_its_steps_which_may_have_units():
    with pytest.raises(OptionError, match=r"topo\.Surface"):
        analyse(paint().heights)
    assert Surface(paint().heights, "80um", "0.1 mm").size == approx((400 * 80 * UM, 300 * 100 * UM))
