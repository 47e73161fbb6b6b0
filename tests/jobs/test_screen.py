import math

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import ndimage

from tests.jobs.made import codes, noisy, paint, read_csv, save, wave
from topo.errors import TopoError
from topo.studies.analyse import analyse
from topo.studies.screen import measuring, screen
from topo.surface import Step, Surface
from topo.synthetic.fields import gaussian_field
from topo.tables.sheets import write_sheet

FINE = gaussian_field((360, 360), step=20e-6, krms=30e-6, es=0.2, seed=3)


def sampled(surface, ratio):
    """What a scanner of a coarser step sees if it samples points."""
    places = np.meshgrid(*(np.arange(0, points - 1, ratio) for points in surface.shape), indexing="ij")
    return Surface(ndimage.map_coordinates(surface.heights, places), surface.dx * ratio, surface.dy * ratio)


def binned(surface, ratio):
    """What it sees if it averages over its pixel."""
    rows, columns = (points // ratio for points in surface.shape)
    means = surface.heights.reshape(rows, ratio, columns, ratio).mean(axis=(1, 3))
    return Surface(means, surface.dx * ratio, surface.dy * ratio)


def by_name(result):
    return {coating.name: coating for coating in result.ranking}


def test_coatings_of_known_order_are_ranked_in_it(samples, cli):
    found = cli("screen", samples / "screening", "--ship", "kcs", "--json").json
    ranking = {one["name"]: one for one in found["ranking"]}
    assert list(ranking) == ["silicone", "copolymer", "ablative", "worn"]
    assert [one["tied_with"] for one in ranking.values()] == [[], ["ablative"], ["copolymer"], []]
    assert ranking["silicone"]["probability_best"] > 0.99
    assert sum(one["probability_best"] for one in ranking.values()) == approx(1)
    assert found["order_holds"] is True and "slimy" in found["limits"]


def test_scans_that_are_alike_are_not_filtered_and_agree_with_analyse():
    result = screen({"a": paint(1), "b": paint(2, scale=1.5)}, ship="kcs")
    assert (result.bandwidth.short_cutoff, result.bandwidth.window) == (None, None)
    assert result.ranking[0].delta_cf_percent == approx(analyse(paint(1), ship="kcs").drag.delta_cf_percent)


TWO_SCANNERS = {
    "every second point": lambda: (FINE, sampled(FINE, 2)),
    "averaged over the pixel": lambda: (FINE, binned(FINE, 4)),
    "a ratio of 1.3": lambda: (FINE, sampled(FINE, 1.3)),
    "a ratio of 2.5": lambda: (FINE, sampled(FINE, 2.5)),
    "noise in both": lambda: (noisy(FINE, 4e-6), noisy(sampled(FINE, 3), 4e-6, seed=98)),
    "noise in one, at one step": lambda: (noisy(FINE, 4e-6), FINE),
    "rows far apart": lambda: (FINE, Surface(FINE.heights[::9, ::2], 2 * FINE.dx, 9 * FINE.dy)),
}


@pytest.mark.parametrize("case", TWO_SCANNERS)
def test_one_surface_at_two_pitches_is_tied(case):
    found = by_name(screen(dict(zip("ab", TWO_SCANNERS[case](), strict=True)), ship="kcs"))
    assert found["a"].tied_with == ("b",) and found["b"].tied_with == ("a",)
    assert found["a"].ks == approx(found["b"].ks, rel=0.04)
    assert 0.25 < found["a"].probability_best < 0.75


def test_the_finer_scanners_coating_does_not_lose_for_its_noise():
    smoother = noisy(Surface(0.8 * FINE.heights, FINE.dx, FINE.dy), 5e-6)
    first, second = screen({"smoother": smoother, "rougher": binned(FINE, 3)}, ship="kcs").ranking
    assert first.ks_as_scanned > second.ks_as_scanned
    assert (first.name, first.tied_with) == ("smoother", ())
    assert first.scans[0].verdict == "fit", "the common low-pass has taken the noise away"


def test_the_slope_over_a_step_that_is_no_multiple_of_the_scans_own():
    """A cosine keeps 2^−(λc/λ)² of its amplitude, and its ES over a step h is (4A/λ) sinc(h/λ)."""
    result = screen({"fine": wave(50e-6, step=50e-6), "coarse": wave(50e-6, step=125e-6)}, ship="kcs")
    band = result.bandwidth
    gain = 2 ** -((band.short_cutoff / 2.5e-3) ** 2) * (1 - 2 ** -((band.long_cutoff / 2.5e-3) ** 2))
    fine = by_name(result)["fine"].scans[0]
    assert fine.es_x == approx(4 * 50e-6 / 2.5e-3 * gain * np.sinc(125e-6 / 2.5e-3), rel=0.003)
    assert fine.ka == approx(2 / math.pi * 50e-6 * gain, rel=0.01)


@pytest.mark.parametrize("part", [np.s_[:120, :120], np.s_[100:, 60:]])
def test_one_surface_at_two_sizes_is_tied(part):
    x = np.arange(360) * FINE.dx
    wavy = Surface(FINE.heights + 60e-6 * np.sin(2 * np.pi * x / 12e-3)[:, None], FINE.dx, FINE.dy)
    result = screen({"large": wavy, "small": Surface(wavy.heights[part], FINE.dx, FINE.dy)}, ship="kcs")
    assert result.bandwidth.window is not None and result.ranking[0].tied_with


def test_a_short_profile_is_seldom_told_from_the_area_that_it_crosses():
    """One in twenty is, by the meaning of a tie; three in twelve would happen once in fifty tries."""
    area = Surface(FINE.heights[::20], FINE.dx, 20 * FINE.dy)
    lines = [Surface(row, FINE.dx, FINE.dy) for row in FINE.heights[7::30]]
    assert (
        sum(not screen({"area": area, "line": line}, ship="kcs").ranking[0].tied_with for line in lines) < 3
    )


def test_a_small_scan_that_missed_the_fouling_is_not_the_better_coating():
    y, x = np.mgrid[:360, :360]
    shells = sum(
        400e-6 * np.exp(-((x - i) ** 2 + (y - j) ** 2) / 600) for i, j in ((60, 300), (300, 60), (300, 300))
    )
    large = Surface(FINE.heights + shells, FINE.dx, FINE.dy)
    small = Surface(large.heights[:120, :120], FINE.dx, FINE.dy)
    first, second = screen({"large": large, "small": small}, ship="kcs").ranking
    assert first.name == "small" and second.ks > 1.4 * first.ks and first.tied_with == ("large",)


def test_holes_change_no_rank():
    holes = np.random.default_rng(0).random(FINE.shape) < 0.1
    holed = Surface(np.where(holes, np.nan, FINE.heights), FINE.dx, FINE.dy)
    scans = {"holed": holed, "coarse": sampled(FINE, 2)}
    assert screen(scans, ship="kcs").ranking[0].tied_with
    first, second = screen(scans, ship="kcs", correlation="blend").ranking
    assert first.tied_with and first.ks == approx(second.ks, rel=0.02)


def test_model_error_widens_every_range_but_makes_no_tie():
    better, worse = screen(
        {"a": [paint(1), paint(2)], "b": [paint(n, scale=1.25) for n in (3, 4)]}, ship="kcs"
    ).ranking
    assert better.drag.delta_cf_percent_high > worse.delta_cf_percent
    assert better.scatter_range[1] < worse.scatter_range[0]
    assert better.tied_with == () and better.probability_best > 0.98


def test_scatter_between_panels_makes_a_tie():
    scales = {"a": (0.7, 1.0, 1.4), "b": (0.85, 1.25, 1.75)}
    scans = {name: [paint(n, scale=scale) for n, scale in enumerate(each)] for name, each in scales.items()}
    first, _ = screen(scans, ship="kcs").ranking
    assert (first.name, first.tied_with) == ("a", ("b",)) and 0.55 < first.probability_best < 0.9


def test_small_scans_cannot_tell_what_large_ones_can():
    def tied(side):
        scans = {name: paint(1, scale=scale, shape=(side, side)) for name, scale in (("a", 1), ("b", 1.15))}
        return bool(screen(scans, ship="kcs").ranking[0].tied_with)

    assert (tied(40), tied(400)) == (True, False)


def test_coatings_that_are_all_hydraulically_smooth():
    flat = Surface(np.zeros((160, 160)), 50e-6, 50e-6)
    scans = {"c": flat, "b": paint(1, scale=0.1), "a": paint(2, scale=0.2)}
    assert [one.name for one in screen(scans, ship="vlcc").ranking] == ["c", "b", "a"]
    result = screen(scans, ship="vlcc", correlation="blend")
    assert [one.name for one in result.ranking] == ["c", "b", "a"]
    assert [one.probability_best for one in result.ranking] == approx([1 / 3] * 3)
    assert all(len(one.tied_with) == 2 and one.delta_cf_percent < 0.01 for one in result.ranking)
    assert "hydraulically-smooth" in codes(result)
    assert screen(scans, ship="vlcc", roughness_function="colebrook").ranking[2].tied_with == ()


def test_an_order_that_depends_on_the_correlation_is_reported():
    """Chan's form knows no skewness, and the default model does."""
    base = gaussian_field((200, 200), step=20e-6, krms=1.0, es=8000, seed=1).heights
    peaked = 50e-6 * (base + base**2)
    scans = {"peaked": Surface(peaked, 20e-6, 20e-6), "even": Surface(85e-6 * base, 20e-6, 20e-6)}
    result = screen(scans, ship="kcs")
    assert result.ranking[0].name == "even" and result.correlations["chan"].order[0] == "peaked"
    assert result.order_holds is False and "order-depends-on-correlation" in codes(result)


def test_the_result_is_repeatable_whatever_the_order_and_the_memory(monkeypatch):
    scans = {"a": paint(1), "b": sampled(paint(2), 2)}
    first = screen(scans, ship="kcs").rows()
    monkeypatch.setattr(measuring, "_POINTS_KEPT", 0)
    assert screen(dict(reversed(scans.items())), ship="kcs").rows() == first
    other = screen(scans, ship="kcs", seed=1).ranking[0].probability_best
    assert 0 < abs(other - first[0]["probability_best"]) < 0.02


@pytest.fixture
def folders(tmp_path):
    for name, scale in (("=1+1", 1), ("epoxy", 1.5)):
        save(paint(scale=scale), tmp_path / name / "panel.tif")
    return tmp_path


def test_names_stay_text_in_the_sheets(tmp_path):
    rows = screen({"=1+1": paint(), "<script>": paint(scale=1.5)}, ship="kcs").rows()
    assert [row["coating"] for row in read_csv(write_sheet(rows, tmp_path / "T.csv"))] == [
        "'=1+1",
        "<script>",
    ]
    cells = openpyxl.load_workbook(write_sheet(rows, tmp_path / "T.xlsx")).active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("<script>", "s")]


def test_a_table_beside_the_folders_is_no_coating(folders, cli):
    for name in ("T.xlsx", "T.csv"):
        assert cli("screen", folders / "*", "--ship", "kcs", "-o", folders / name).code == 0
    assert [row["coating"] for row in read_csv(folders / "T.csv")] == ["'=1+1", "epoxy"]


def test_a_folder_may_have_options_of_its_own(folders):
    (other := folders / "other").mkdir()
    np.save(other / "panel.npy", -1e6 * paint().heights[:, ::-1])
    with pytest.raises(TopoError, match=r"No scan of other .* options\.toml"):
        screen(folders, ship="kcs")
    (other / "options.toml").write_text('pixel = "50 um"\nunit = "um"\nimprint = true\nform = "plane"')
    assert by_name(screen(folders, ship="kcs"))["other"].tied_with == ("=1+1",)
    (other / "options.toml").write_text('lowpass = "1 mm"')
    with pytest.raises(TopoError, match="would favour"):
        screen(folders, ship="kcs")


def test_a_damaged_scan_is_left_out_with_a_warning(folders):
    (folders / "=1+1" / "cut.tif").write_bytes(b"II*\0")
    result = screen(folders, ship="kcs")
    assert "cut.tif" in next(w.message for w in result.warnings if w.code == "scan-left-out")


def test_folders_of_one_name_are_told_apart(tmp_path):
    for name in ("2024", "2025"):
        save(paint(), tmp_path / name / "scans" / "a.tif")
    assert set(by_name(screen([tmp_path / "*" / "scans"], ship="kcs"))) == {"2024/scans", "2025/scans"}


def test_what_cannot_be_screened_is_refused(folders, cli):
    (folders / "empty").mkdir()
    for arguments, words in (
        ([folders / "=1+1", "--ship", "kcs"], "two or more coatings"),
        (["--ship", "kcs"], "two or more coatings"),
        ([folders / "=1+1", folders / "epoxy"], "--ship"),
        ([folders / "=1+1", folders / "gone", "--ship", "kcs"], "matches no folder"),
        ([folders / "=1+1", folders / "empty", "--ship", "kcs"], "holds no scan"),
        ([folders, "--ship", "kcs", "-o", "T.pdf"], ".csv or .xlsx"),
    ):
        done = cli("screen", *arguments)
        assert done.code == 2 and words in done.err
    with pytest.raises(TopoError, match="no range of wavelengths in common"):
        screen({"a": paint(), "b": Surface(paint().heights / 100, 0.5e-6, 0.5e-6)}, ship="kcs")


def test_options_under_another_name_are_not_passed_over_in_silence(folders):
    (folders / "epoxy" / "option.toml").write_text("imprint = true")
    result = screen(folders, ship="kcs")
    assert "option.toml" in next(w.message for w in result.warnings if w.code == "options-not-read")


def test_photographs_widen_the_range_as_they_do_in_analyse():
    scan = paint()
    made = {"noise": 1e-6, "noise_slope": 0.03, "resolution": 5e-3, "correlation": 0.9}
    made |= {"views": ["a.jpg"] * 8, "reprojection": 0.2}
    photographed = scan.after(Step("photos", made), scan.heights)
    found = {one.name: one.drag for one in screen({"a": photographed, "b": scan}, ship="ffg7").ranking}
    alone = analyse(photographed, ship="ffg7").drag
    assert alone.ks_high > 1.5 * found["b"].ks_high
    assert (found["a"].ks_low, found["a"].ks_high) == approx((alone.ks_low, alone.ks_high), rel=0.05)
