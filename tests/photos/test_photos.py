"""From synthetic photographs to heights, and from there to the verdict and the range of ks."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skimage.data
from PIL import Image
from pytest import approx

cv2 = pytest.importorskip("cv2")

import topo  # noqa: E402
from tests.photos import scene  # noqa: E402
from topo.reconstruct.photos import sheet  # noqa: E402
from topo.reconstruct.photos.cameras import calibrate  # noqa: E402
from topo.reconstruct.photos.sighting import Sighting  # noqa: E402
from topo.reconstruct.photos.stereo import View, match  # noqa: E402
from topo.studies.analyse import roughness_of  # noqa: E402
from topo.studies.scans.paths import find_scans  # noqa: E402

LEFT_OUT = {
    "3.jpg": "at another zoom",
    "blurred.jpg": "blurred",
    "copy.jpg": "a copy of another",
    "cut.jpg": "unreadable",
    "hazy.jpg": "hazy",
    "part.jpg": "under half of the frame found",
    "small.jpg": "of another size",
    "water.jpg": "no frame found",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Eight good photographs, stored as phones store them, and one with each fault."""
    good = list(scene.photographs(9, zooms={3: 0.85}))
    folder = scene.save(tmp_path_factory.mktemp("dive") / "bøw", good)
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(good[1]).save(folder / "1.jpg", exif=exif, quality=95)
    Image.fromarray(np.rot90(good[4])).save(folder / "4.jpg", quality=95)
    for name, picture in {
        "blurred": cv2.GaussianBlur(good[0], (0, 0), 3),
        "hazy": good[0] // 8 + 150,
        "part": good[0][:330],
        "small": good[0][10:-10],
        "water": good[0] * 0,
    }.items():
        Image.fromarray(picture).save(folder / f"{name}.jpg")
    shutil.copy(folder / "0.jpg", folder / "copy.jpg")
    (folder / "cut.jpg").write_bytes((folder / "0.jpg").read_bytes()[:5000])
    return folder


@pytest.fixture(scope="module")
def result(folder, tmp_path_factory):
    return topo.photos(folder, tmp_path_factory.mktemp("out") / "patch.tif", check_length="204mm")


def test_the_heights_are_metric_and_lie_along_the_frames_axes(result):
    surface = topo.read(result.files["heights"])
    y, x = ((np.arange(count) - (count - 1) / 2) * surface.dx * 1e3 / 1.02 for count in surface.shape)
    truth = scene.domes(x, y[:, None]) - scene.DEPTH
    found = surface.heights * 1e3 / 1.02
    assert surface.size == approx((0.168 * 1.02, 0.108 * 1.02), rel=0.01)
    assert surface.valid_fraction > 0.95
    assert np.nanstd(found - truth) < 0.12
    assert np.nanmean(found) == approx(truth.mean(), abs=0.2)
    assert np.nanstd(found) == approx(truth.std(), rel=0.07)
    with Image.open(result.files["photograph"]) as picture:
        assert np.array_equal(picture, result.picture[::-1]) and picture.size == surface.shape[::-1]


def test_each_photograph_left_out_is_named_with_its_reason(result):
    assert result.to_dict()["left_out"] == LEFT_OUT
    assert [warning.code for warning in result.surface.warnings] == ["photos-left-out", "photos-limits"]
    assert all(name in result.warnings[0].message for name in LEFT_OUT)
    assert "slope of the noise" in topo.report.as_text(result)
    assert topo.report.as_html(result).count("data:image") >= 2


def test_the_record_widens_the_range_of_ks_after_two_files(result, tmp_path):
    again = topo.write(topo.read(result.files["heights"]), tmp_path / "again.tif")
    found = topo.analyse(again)
    told, untold = roughness_of(found.parameters, found.surface), roughness_of(found.parameters)
    assert told.ks == untold.ks
    assert told.ks_range[0] < untold.ks_range[0] and told.ks_range[1] > untold.ks_range[1]


@pytest.mark.parametrize(
    ("change", "grave"),
    [
        ({"correlation": 0.4}, True),
        ({"resolution": 5e-3}, False),
        ({"views": ["a"] * 7}, False),
        ({"reprojection": 0.7}, False),
    ],
)
def test_poor_photographs_lower_the_verdict(result, change, grave):
    read, made = result.surface.steps
    steps = read, replace(made, details={**made.details, **change})
    corner = replace(result.surface, heights=result.surface.heights[:100, :100], steps=steps)
    assert [f.grave for f in topo.fitness.check_fitness(corner).findings if f.code == "poor-photos"] == [
        grave
    ]


@pytest.mark.parametrize(("steps", "flattened"), [(20, True), (200, False)])
def test_relief_near_the_resolution_is_doubted(result, steps, flattened):
    """For a sine, krms/ES_x is 0.18 of its wavelength; the resolution is 14 steps."""
    waves = np.tile(2e-3 * np.sin(2 * np.pi * np.arange(400) / steps), (40, 1))
    found = topo.fitness.check_fitness(replace(result.surface, heights=waves)).findings
    assert any(finding.code == "photo-flattened" for finding in found) == flattened


def test_a_flat_wall_is_unfit_and_its_noise_is_stated_truly(tmp_path):
    found = topo.analyse(scene.save(tmp_path, scene.photographs(6, width=900, shape=scene.flat)))
    assert any(f.code == "photo-noise" and f.grave for f in found.fitness.findings)
    assert found.surface.steps[1].details["noise_slope"] == approx(found.parameters.es_x, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"count": 3}, "Too few usable photographs: 3.*12 or more"),
        ({"tilt": 1}, "from one place.*Move round"),
        ({"texture": 0}, "no texture.*imprint"),
    ],
)
def test_a_set_that_cannot_be_measured_says_how_to_take_it_again(cli, tmp_path, options, words):
    folder = scene.save(tmp_path / "dive", scene.photographs(**{"count": 6, "width": 700, **options}))
    outcome = cli("photos", folder, "-o", tmp_path / "patch.tif")
    assert outcome.code == 2 and re.search(words, outcome.err)
    assert list(tmp_path.iterdir()) == [folder]


def test_a_folder_of_photographs_is_one_scan_and_snapshots_are_none(folder, tmp_path):
    patch = shutil.copytree(folder, tmp_path / "patch")
    scene.save(tmp_path / "snapshots", [np.zeros((60, 80), "u1")] * 5)
    (scan := tmp_path / "imprint.csv").write_text("1,2\n3,4\n", encoding="utf-8")
    assert find_scans([tmp_path]) == [scan, patch]
    for made in "patch.tif", "patch_photo.png":
        Image.new("L", (8, 8)).save(patch / made)
    assert find_scans([patch]) == [patch / "patch.tif"]
    assert find_scans([tmp_path / "snapshots"]) == [tmp_path / "snapshots"]
    with pytest.raises(topo.TopoError, match="no frame found"):
        topo.read(tmp_path / "snapshots")


def test_the_frame_is_an_a4_page(cli, tmp_path):
    assert cli("photos", "--frame", tmp_path / "frame.pdf").code == 0
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", (tmp_path / "frame.pdf").read_bytes())
    assert [float(points) * 25.4 / 72 for points in box.groups()] == approx([297, 210])
    assert "--frame" in cli("photos").err


def test_calibration_finds_a_distorting_lens_over_a_bent_sheet():
    flat = sheet.CORNERS.reshape(-1, 2)
    corners = np.c_[flat, 3 * ((flat[:, 0] / 124) ** 2 - np.mean((flat[:, 0] / 124) ** 2))]
    lens, sightings = np.array([[1500.0, 0, 1010], [0, 1500, 740], [0, 0, 1]]), []
    for turn in np.arange(8) * np.pi / 4:
        rotation = np.array([np.pi + 0.4 * np.cos(turn), 0, 0.6 * np.sin(turn)])
        pixels, _ = cv2.projectPoints(
            corners, rotation, np.array([0, 0, 330.0]), lens, np.r_[-0.2, 0.05, 0, 0]
        )
        sightings.append(Sighting(np.arange(96), pixels.reshape(-1, 2), (2000, 1500), 0.2, 0.2, 1))
    for camera in calibrate(sightings, zoom=0.003):
        assert camera.error < 0.05 and np.linalg.norm(camera.position) == approx(330, rel=0.005)


@pytest.mark.slow
def test_the_matcher_finds_the_disparity_of_real_photographs():
    if not (Path(skimage.data.__file__).parent / "motorcycle_disp.npz").exists():
        pytest.skip("this scikit-image would download its stereo pair")
    *pair, disparity = skimage.data.stereo_motorcycle()
    left, right = (np.log(cv2.cvtColor(one, cv2.COLOR_RGB2GRAY).astype("f4") + 8) for one in pair)
    # From far away, straight above and at 45°, a height is a disparity.
    found = match([View(left, (0, 0, 1e9)), View(right, (1e9, 0, 1e9))], low=0, high=70, halvings=1)
    assert np.median(np.abs(found.heights - disparity)[np.isfinite(disparity)]) < 0.3


def test_the_squares_that_the_matcher_works_in_leave_no_seams(monkeypatch):
    texture = cv2.GaussianBlur(np.random.default_rng(0).random((90, 110), "f4"), (0, 0), 1)
    cameras = (0, 0, 300), (110, 0, 300), (110, 90, 300), (0, 90, 300)
    views = [View(View(texture, camera).on(np.full_like(texture, -4)), camera) for camera in cameras]
    whole = match(views, low=-8, high=8, halvings=1)
    monkeypatch.setattr("topo.reconstruct.photos.stereo._SQUARE", 40)
    assert np.allclose(match(views, low=-8, high=8, halvings=1), whole, atol=1e-3)
    assert np.median(whole.heights) == pytest.approx(4 * 300 / 304, abs=0.1)  # undoes a drape at -4
