"""Whole runs of the command. Every figure is measured afresh on the STL that it wrote."""

import json

import numpy as np
import pytest

import topo
from tests.tiles.meshes import over_limits, read_solid, statistics, top_heights, wall_profile
from topo.pipeline import load


def checked_run(cli, folder, scan, scale, **reading):
    """Make a tile, check all that holds for any scan, and return its JSON and what is over the limits."""
    flags = [part for name, value in reading.items() for part in (f"--{name}", value)]
    stl, tif = folder / "T.stl", folder / "T.tif"
    said = cli("tile", scan, "-o", stl, "--scale", scale, "--heightmap", tif, "--json", *flags).json
    mesh, heightmap = read_solid(stl), topo.read(tif)

    assert said["schema"] == "hulltopo.tile/1" and said["tile"]["scale"] == scale
    assert said["tile"]["triangles"] == len(mesh.faces) < 2_000_000
    assert mesh.bounds[0].tolist() == [0, 0, 0]
    assert mesh.bounds[1] == pytest.approx(1e3 * np.array(said["tile"]["size"]), rel=1e-7)
    assert heightmap.size == pytest.approx(said["tile"]["size"][:2], rel=1e-12)
    for axis in (0, 1):
        assert np.array_equal(wall_profile(mesh, axis, 0), wall_profile(mesh, axis, 1))

    closed = top_heights(mesh, heightmap.dx, heightmap.dy)
    heights = closed[:-1, :-1]
    assert heights.min() == pytest.approx(3e-3, rel=1e-5)
    for z in (closed, closed.T):
        steps = np.abs(np.diff(z, axis=1)).mean(axis=0)
        assert max(steps[0], steps[-1]) <= steps.mean()
    assert np.ptp(heights - heightmap.heights) <= 2.02 * said["tile"]["thinning"]["tolerance"]

    source = load(scan, **reading)
    before, after = statistics(scale * source.heights, scale * source.dx), statistics(heights, heightmap.dx)
    for name in before:
        assert said["source_parameters"][name] == pytest.approx(before[name], rel=1e-6)
        assert said["tile_parameters"][name] == pytest.approx(after[name], rel=1e-3, abs=1e-9)
    assert json.loads((folder / "T.stl.record.json").read_text(encoding="utf-8")) == said
    assert (folder / "T.stl.preview.png").read_bytes().startswith(b"\x89PNG")
    return said, over_limits(before, after)


@pytest.mark.parametrize(("name", "scale"), [("tubeworm.tif", 1.5), ("orange_peel.tif", 3.0)])
def test_the_samples_give_true_tiles(cli, samples, tmp_path, name, scale):
    said, over = checked_run(cli, tmp_path, samples / name, scale)
    assert not over
    assert said["warnings"] == []
    assert all(joint["slope"] <= 1 for joint in said["tile"]["joints"].values())
    assert [step["name"] for step in said["steps"]] == ["read", "form", "periodic", "scale", "thin"]
    assert said["source"]["files"] == [str(samples / name)] and said["source"]["verdict"] == "fit"


@pytest.mark.reference_scans
@pytest.mark.parametrize(("name", "reading"), [("rock_joint.stl", {"unit": "mm"}), ("frt-1.frt", {})])
def test_real_scans_give_true_tiles_or_say_what_is_off(cli, scans, tmp_path, name, reading):
    if name.endswith(".frt"):
        pytest.importorskip("SurfaceTopography")
    said, over = checked_run(cli, tmp_path, scans / "measured" / name, 10.0, **reading)
    warnings = {warning["code"]: warning["message"] for warning in said["warnings"]}
    assert "tile-cropped" in warnings and "crop-to-rectangle" in [step["name"] for step in said["steps"]]
    assert ("tile-statistics" in warnings) == bool(over)
    for parameter in over:
        assert f"{parameter} " in warnings["tile-statistics"].lower()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("jpg", b"\xff\xd8"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_preview_is_written_in_the_format_that_its_name_asks_for(tmp_path, suffix, start):
    y, x = np.ogrid[:60, :60]
    waves = topo.Surface(1e-4 * np.sin(x * np.pi / 10) * np.sin(y * np.pi / 10), 1e-4, 1e-4)
    topo.tile(waves, preview=tmp_path / f"look.{suffix}")
    assert (tmp_path / f"look.{suffix}").read_bytes().startswith(start)
