"""What a binary file or a mesh says of itself is believed, or the file is refused."""

import struct
import sys
import zipfile

import numpy as np
import pytest
import scipy.io
import tifffile

import topo
from tests.io import files
from tests.io.surfaces import DX, DY, codes, known, rough
from topo.errors import MissingExtraError, ReadError

KNOWN, WHOLE = known(), np.rint(rough() + 0.004 * rough() ** 2)
X, Y = files.coordinates(KNOWN)


def check(surface, expected=KNOWN, steps=(DX, DY), warns=()):
    np.testing.assert_allclose(surface.heights * 1e6, expected, atol=1e-3)
    assert (surface.dx, surface.dy) == pytest.approx(steps, rel=1e-6)
    assert codes(surface) == list(warns)


def check_statistics(surface, expected=WHOLE):
    found, expected = (
        topo.parameters.height_parameters(topo.load(s))
        for s in (surface, topo.Surface(expected * 1e-6, DX, DY))
    )
    assert (found.krms, found.skewness) == (
        pytest.approx(expected.krms, rel=0.05),
        pytest.approx(expected.skewness, abs=0.15),
    )


def gdal(**roles):
    items = (
        f'<Item sample="{band}" role="{role}">{value}</Item>'
        for role, values in roles.items()
        for band, value in enumerate(values)
    )
    return [(42112, "s", 0, f"<GDALMetadata>{''.join(items)}</GDALMetadata>")]


def test_each_band_has_its_own_scale_and_unit(tmp_path):
    bands = np.dstack([KNOWN / 2, KNOWN * 3937 / 1200, KNOWN])
    tags = gdal(scale=[2, 1, 1], unittype=["metre", "US survey foot", "dB"])
    files.geotiff(
        path := tmp_path / "a.tif", bands, tags=tags, photometric="minisblack", planarconfig="contig"
    )
    check(topo.read(path, channel=1))
    check(topo.read(path, channel=2))
    with pytest.raises(ReadError, match="'dB', not heights"):
        topo.read(path, channel=3)


def test_scale_z_and_a_vertical_system_in_feet(tmp_path):
    keys = [1, 1, 0, 2, 3076, 0, 1, 9001, 4096, 0, 1, 8228]
    tags = [(33550, "d", 3, (DX, DY, 1e-6)), (34735, "H", len(keys), keys)]
    tifffile.imwrite(tmp_path / "a.tif", KNOWN / 0.3048, extratags=tags, metadata=None)
    check(topo.read(tmp_path / "a.tif"))


@pytest.mark.parametrize("name", ["a.tif", "a.tif.msk"])
def test_a_mask_marks_the_holes(tmp_path, name):
    files.geotiff(tmp_path / "a.tif", files.filled(KNOWN, 0))
    tifffile.imwrite(
        tmp_path / name, ~np.isnan(KNOWN), append=True, subfiletype=4, photometric=4, metadata=None
    )
    check(topo.read(tmp_path / "a.tif"))


@pytest.mark.parametrize(
    "arrays",
    [
        {"x": X[0], "z": Y[:, 0], "h": KNOWN.T},
        {"x": X[0], "z": Y[:, 0], "y": KNOWN},
        {"x": X[0], "z": Y[:, 0], "wall": KNOWN.T},
        {"X": X.T, "Z": Y.T, "Y": KNOWN.T},
        {"x": X.ravel(), "z": Y.ravel(), "height": KNOWN.ravel()},
        {"dx": 50, "dz": 80, "nx": 60, "h": KNOWN.T},
    ],
    ids=" ".join,
)
def test_a_simulations_arrays(tmp_path, arrays):
    scipy.io.savemat(tmp_path / "a.mat", arrays)
    check(topo.read(tmp_path / "a.mat", unit="um"))


def test_a_square_wall_has_x_as_its_first_index_and_says_so(tmp_path):
    np.savez(tmp_path / "a.npz", x=X[0, :40], z=Y[:, 0], h=KNOWN[:, :40].T)
    check(topo.read(tmp_path / "a.npz", unit="um"), KNOWN[:, :40], warns=["axes-assumed"])


def rotated(path, rotation):
    files.x3p(path, KNOWN)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    cells = "".join(f"<r{i + 1}{j + 1}>{r}</r{i + 1}{j + 1}>" for (i, j), r in np.ndenumerate(rotation))
    members["main.xml"] = members["main.xml"].replace(
        b"</Axes>", f"<Rotation>{cells}</Rotation></Axes>".encode()
    )
    files.zipped(path, members)
    return topo.read(path)


def test_the_rotation_of_an_x3p_file(tmp_path):
    path = tmp_path / "a.x3p"
    check(rotated(path, np.diag([-1, 1, -1])), -KNOWN[:, ::-1])
    check(rotated(path, [[0, -1, 0], [1, 0, 0], [0, 0, 1]]), KNOWN.T[:, ::-1], (DY, DX))
    check(rotated(path, np.zeros((3, 3))))
    slanted = rotated(path, [[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    check(slanted, warns=["axes-assumed"])
    assert "--flow-angle -36.9" in slanted.warnings[0].message


@pytest.mark.parametrize("shape", [KNOWN.shape, (KNOWN.size,)])
def test_the_positions_of_invalid_x3p_points_count_for_nothing(tmp_path, shape):
    valid = ~np.isnan(KNOWN)
    points = np.where(valid[..., None], np.dstack([X, Y, KNOWN]) * 1e-6, 0.02)
    links = "<DataLink><PointDataLink>p</PointDataLink><ValidPointsLink>v</ValidPointsLink></DataLink>"
    members = {"p": points.tobytes(), "v": np.packbits(valid, bitorder="little").tobytes()}
    files.zipped(
        tmp_path / "a.x3p", members | {"main.xml": files.x3p_xml(shape, links, step=(1, 1), axis="A")}
    )
    check(topo.read(tmp_path / "a.x3p"))


def test_an_x3p_cloud(tmp_path):
    points = files.points(WHOLE) + np.random.default_rng(0).uniform(-40, 40, (WHOLE.size, 3)) * [1, 1, 0]
    main = files.x3p_xml(
        (len(points),), "<PointDataLink>p</PointDataLink>", step=(1, 1), axis="A", feature="PCL"
    )
    files.zipped(tmp_path / "a.x3p", {"p": (points * 1e-6).tobytes(), "main.xml": main})
    assert np.nanstd(topo.load(tmp_path / "a.x3p").heights) == pytest.approx(WHOLE.std() * 1e-6, rel=0.1)


def polygons():
    """Quadrilaterals, of which some are split into triangles."""
    for cell, a in enumerate(np.arange(WHOLE.size).reshape(WHOLE.shape)[:-1, :-1].ravel().tolist()):
        b, c, d = a + 1, a + 61, a + 60
        yield from [(a, b, c, d)] if cell % 70 < 50 else [(a, b, c), (a, c, d)]


def test_obj_indices_count_back_from_their_own_line(tmp_path):
    parts = (
        "".join(f"v {x} {y} {z}\n" for x, y, z in triangle) + "vn 0 0 1\nf -3//-1 -2//-1 -1//-1\n"
        for triangle in files.triangles(WHOLE)
    )
    (tmp_path / "a.obj").write_text("".join(parts))
    check_statistics(topo.read(tmp_path / "a.obj", unit="um"))


@pytest.mark.parametrize("encoding", ["ascii", "binary_big_endian"])
def test_a_ply_of_triangles_and_quadrilaterals(tmp_path, encoding):
    points, faces = files.points(WHOLE), list(polygons())
    header = f"ply\nformat {encoding} 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz") + f"element face {len(faces)}\n"
    header += "property list uchar int vertex_index\nproperty uchar red\nend_header\n"
    rows = [("3f", point) for point in points] + [(f"B{len(f)}iB", (len(f), *f, 9)) for f in faces]
    body = (
        " ".join(map(str, row)).encode() + b"\n" if encoding == "ascii" else struct.pack(f">{layout}", *row)
        for layout, row in rows
    )
    (tmp_path / "a.ply").write_bytes(header.encode() + b"".join(body))
    surface = topo.read(tmp_path / "a.ply", unit="um")
    check_statistics(surface)
    assert surface.valid_fraction > 0.95


@pytest.mark.parametrize(("title", "more"), [("NOFF\n", " 0 0 1"), ("# wall\nCNOFF ", " 0 0 1 9 9 9 255")])
def test_the_kinds_of_off(tmp_path, title, more):
    faces = [" ".join(map(str, (len(face), *face))) + " 200 0 0" for face in polygons()]
    vertices = [f"{x} {y} {z}{more}" for x, y, z in files.points(WHOLE)]
    (tmp_path / "a.off").write_text("\n".join([f"{title}{len(vertices)} {len(faces)} 0", *vertices, *faces]))
    check_statistics(topo.read(tmp_path / "a.off", unit="um"))


@pytest.mark.parametrize(
    "header",
    [
        {"comment": b"\0"},
        {"comment": b""},
        {"comment": b"padded".ljust(24, b"\0")},
        {"comment": b"long " * 900 + b"\0"},
        {"signature": b"Binary Truemap Data File\r\n\0"},
    ],
    ids=["empty", "absent", "padded", "long", "version 1"],
)
def test_the_kinds_of_tmd(tmp_path, header):
    files.tmd(tmp_path / "a.tmd", KNOWN, **header)
    check(topo.read(tmp_path / "a.tmd"))


def test_a_sur_file_of_intensities_is_not_called_damaged(tmp_path):
    pytest.importorskip("SurfaceTopography")
    header = bytearray(b"DIGITAL SURF".ljust(512, b"\0"))
    struct.pack_into("<3H", header, 14, 1, 1, 2)
    struct.pack_into("<H2i3I3f", header, 98, 32, 0, 9, 3, 2, 6, 1, 1, 1)
    names = b"".join(name.ljust(16) for name in (b"X", b"Y", b"Z", *(b"mm", b"mm", b"V") * 2))
    struct.pack_into("<144s3f", header, 132, names, 1, 1, 1)
    (tmp_path / "a.sur").write_bytes(header + np.arange(6, dtype="<i4").tobytes())
    with pytest.raises(ReadError, match="holds no heights"):
        topo.read(tmp_path / "a.sur")


def test_dicom_slices_are_ordered_by_position_and_must_be_whole(tmp_path):
    volume = files.voxels(WHOLE)
    order = np.random.default_rng(0).permutation(len(volume)).tolist()
    for name, level in enumerate(order):
        place = [0, 0, round(level * 0.02, 3)]
        files.dicom_image(
            tmp_path / f"IM{name}", volume[level], ImagePositionPatient=place, RescaleIntercept=-1000
        )
    check_statistics(topo.read(tmp_path, threshold=-880))
    with pytest.raises(ReadError, match="one DICOM slice"):
        topo.read(tmp_path / "IM0")
    (tmp_path / f"IM{order.index(9)}").unlink()
    with pytest.raises(ReadError, match="not evenly spaced"):
        topo.read(tmp_path)


def test_a_volume_without_a_unit_is_in_millimetres_and_says_so(tmp_path):
    files.nrrd(tmp_path / "a.nrrd", WHOLE, spacings=files.VOXEL)
    check_statistics(surface := topo.read(tmp_path / "a.nrrd"))
    assert "unit-assumed" in codes(surface)


def test_the_unit_and_the_rounding_of_a_las_file(tmp_path):
    files.las(
        path := tmp_path / "a.las",
        WHOLE,
        unit=0.3048,
        wkt='PROJCS["a",GEOGCS[UNIT["deg",0.017]],UNIT["ft",0.3048]]',
    )
    check_statistics(topo.read(path))
    files.las(path, WHOLE, scale=1e-5)
    assert "coarse-coordinates" in codes(topo.read(path))
    files.las(path, WHOLE, wkt='GEOGCS["WGS 84",UNIT["degree",0.017]]')
    with pytest.raises(ReadError, match="degrees"):
        topo.read(path)


@pytest.mark.parametrize("count_at", [100, 243], ids=["plain", "extended"])
def test_a_las_file_that_claims_billions_of_records_is_refused_at_once(tmp_path, count_at):
    files.las(path := tmp_path / "a.las", WHOLE)
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, count_at, 2**31)
    path.write_bytes(data)
    with pytest.raises(ReadError, match=r"claims .* bytes of records"):
        topo.read(path)


@pytest.mark.parametrize("byte", [7, 8], ids=["the number of chunks", "their sizes"])
def test_a_laz_file_with_a_damaged_table_of_chunks_gets_a_message(tmp_path, byte):
    files.las(path := tmp_path / "a.laz", WHOLE)
    data = bytearray(path.read_bytes())
    (table,) = struct.unpack_from("<q", data, *struct.unpack_from("<I", data, 96))
    data[table + byte] = 255
    path.write_bytes(data)
    with pytest.raises(ReadError, match="damaged"):
        topo.read(path)


def test_the_scans_of_an_e57_file_and_their_pose(tmp_path):
    files.e57(tmp_path / "a.e57", WHOLE, scans=2, rotation=np.array([0.0, 1, 0, 0]))
    assert "channel-chosen" in codes(topo.read(tmp_path / "a.e57"))
    check_statistics(topo.read(tmp_path / "a.e57", channel=2), -2 * WHOLE)


def test_without_the_extra_the_format_and_the_extra_are_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pydicom", None)
    (tmp_path / "a.tif").write_bytes(b"II*\0".ljust(128) + b"DICM")
    with pytest.raises(MissingExtraError, match=r"DICOM.*'formats' extra"):
        topo.read(tmp_path / "a.tif")


def test_an_option_that_another_makes_idle_is_reported(tmp_path):
    np.save(tmp_path / "a.npy", KNOWN)
    for idle in ({"unit": "mm"}, {"z_unit": "mm"}):
        check(topo.read(tmp_path / "a.npy", pixel=(DX, DY), z_scale="1um", **idle), warns=["option-unused"])
