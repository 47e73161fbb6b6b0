"""What is measured. Each case yields rows of: the work, what was found, the goal, and whether it is met."""

import json
import math
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.runs import Run, checked_out, in_turns, job, made, run, topo

Row = tuple[str, str, str, bool]

SIDE = 4096
GB = 1e9
_ARRAY_OPTIONS = ("--pixel", "20um", "--unit", "um")
_RELEASE = "24e6aa4"
_PEERS = ("surfalize", "SurfaceTopography")


def _peer_python(folder: Path) -> Path:
    """The peers live in an environment of their own: surfalize is under the GPL."""
    python = folder / "peers" / "bin" / "python"
    if not python.exists():
        run(sys.executable, "-m", "venv", folder / "peers")
    run(python, "-m", "pip", "install", "--quiet", *_PEERS)
    return python


def _apart(ours: Run, theirs: Run) -> dict[str, float]:
    """How far each of their answers is from ours, in percent."""
    mine = ours.result["answers"]
    return {name: 100 * abs(value / mine[name] - 1) for name, value in theirs.result["answers"].items()}


def _analyse(folder: Path, side: int, repeats: int = 3) -> Run:
    scan = made("clean", folder / f"clean-{side}.npy", side)
    return topo("analyse", scan, *_ARRAY_OPTIONS, "--ship", "kcs", "--json", repeats=repeats)


def peers(folder: Path) -> Iterator[Row]:
    python = _peer_python(folder)
    for kind, goal in (("clean", 40), ("holed", 40)):
        path = made(kind, folder / f"{kind}-{SIDE}.npy", SIDE)
        ours = job("with_hulltopo", path, repeats=3)
        seconds, arrays = ours.result["seconds"], ours.peak / (8 * SIDE**2)
        work = "plane, high-pass, moments, slope" if kind == "clean" else "the same with 2 % of holes"
        yield work, f"{seconds:.2f} s; peak memory {arrays:.1f} × the array", "at most 3 ×", arrays <= 3
        for peer in _PEERS:
            theirs = job(f"with_{peer.lower()}", path, python=python)
            ratio, apart = theirs.result["seconds"] / seconds, _apart(ours, theirs)
            found = f"{ratio:.1f} × as fast, in 1/{theirs.peak / ours.peak:.1f} of the memory"
            yield (
                f"… against {peer}",
                found,
                *((f"{goal} ×", ratio >= goal) if peer == _PEERS[0] else ("", True)),
            )
            worst = max(apart, key=apart.__getitem__)
            # Points that a peer fills in have slopes of their own.
            limit = 1 if kind == "clean" else 2
            yield "… answers", f"within {apart[worst]:.2f} % ({worst})", f"{limit} %", apart[worst] < limit
            if (kind, peer) == ("clean", _PEERS[0]):
                script = theirs
    whole = _analyse(folder, SIDE)
    ratio = script.seconds / whole.seconds
    found = f"{whole.seconds:.1f} s: {ratio:.1f} × as fast as the surfalize script"
    yield "`topo analyse --ship`, whole process", found, "10 ×", ratio >= 10


def iso(folder: Path) -> Iterator[Row]:
    python = _peer_python(folder)
    for kind, step in (("clean", 20), ("fouled", 50)):
        scan = made(kind, folder / f"{kind}-1000.npy", 1000), step, step
        apart = _apart(job("iso", "hulltopo", *scan), job("iso", "surfalize", *scan, python=python))
        worst = max(apart, key=apart.__getitem__)
        work = f"{len(apart)} ISO 25178 parameters of a {kind} hull, against surfalize"
        yield work, f"within {apart[worst]:.2f} % ({worst})", "1 %", apart[worst] < 1


def text(folder: Path) -> Iterator[Row]:
    for kind, side, options in (
        ("grid", 3600, {"pixel": "20um", "unit": "um"}),
        ("xyz", 1990, {"unit": "mm"}),
    ):
        clean, commas = made(kind, folder / f"{kind}.csv", side), folder / f"{kind}-commas.csv"
        with clean.open("rb") as source, commas.open("wb") as target:
            while block := source.read(2**20):
                target.write(block.translate(bytes.maketrans(b",.", b";,")))
        jobs = (partial(job, "read_text", path, json.dumps(options)) for path in (clean, commas))
        numpy, *runs = in_turns(partial(job, "read_text", clean), *jobs, repeats=7)
        for path, dialect, ours in zip((clean, commas), ("", ", decimal commas"), runs, strict=True):
            ratio, agree = ours.result["seconds"] / numpy.result["seconds"], max(_apart(ours, numpy).values())
            work = f"{path.stat().st_size / 1e6:.0f} MB text {kind.replace('xyz', 'XYZ list')}{dialect}"
            yield (
                work,
                f"{ratio:.2f} × the time of `numpy.loadtxt`",
                "under 1.3 ×",
                ratio < 1.3 and agree < 1e-6,
            )


def start(folder: Path) -> Iterator[Row]:
    for command, goal in (("--help", 0.4), ("drag --ks 325um --ship ffg7", 1)):
        seconds = topo(*command.split(), repeats=5).seconds
        yield f"`topo {command}`", f"{seconds:.2f} s", f"under {goal} s", seconds < goal
    seconds = job("solve").result["seconds"]
    yield "one solve of the boundary layer", f"{seconds * 1e3:.2f} ms", "under 5 ms", seconds < 5e-3


def growth(folder: Path) -> Iterator[Row]:
    small, large = _analyse(folder, SIDE), _analyse(folder, round(SIDE * math.sqrt(10)), repeats=2)
    time, memory = large.seconds / small.seconds, large.peak / small.peak
    found = f"{time:.1f} × the time, {memory:.1f} × the memory ({large.peak / GB:.1f} GB)"
    yield "`topo analyse` at 168 million points", found, "13 ×, 11 ×", time <= 13 and memory <= 11


def cloud(folder: Path) -> Iterator[Row]:
    clouds = [made("cloud", folder / f"cloud-{size}.ply", size) for size in (2 * 10**6, 10**7)]
    ours = (partial(topo, "convert", path, folder / "out.tif", "--unit", "mm", "--force") for path in clouds)
    griddata, small, large = in_turns(partial(job, "with_griddata", clouds[0]), *ours, repeats=2)
    ratio = griddata.seconds / small.seconds
    found = f"{small.seconds:.1f} s: {ratio:.1f} × as fast as `scipy.interpolate.griddata`"
    yield "a cloud of two million points", found, "5 ×", ratio >= 5
    ratio = large.seconds / small.seconds
    found = f"{ratio:.1f} × that time, in {large.peak / GB:.2f} GB"
    yield "a cloud of ten million points", found, "5.5 ×, 1.5 GB", ratio <= 5.5 and large.peak <= 1.5 * GB


def stack(folder: Path) -> Iterator[Row]:
    path = made("stack", folder / "stack.tif", 1000)
    done = topo("convert", path, folder / "out.tif", "--voxel", "20um", "--force")
    yield "a 1000³ CT stack", f"{done.peak / GB:.2f} GB, {done.seconds:.0f} s", "under 1 GB", done.peak < GB


def tile(folder: Path) -> Iterator[Row]:
    command = "tile", made("scan", folder / "scan.tif", 2000), "-o", folder / "out.stl", "--force"
    release = checked_out(_RELEASE, folder)
    before, now = in_turns(partial(topo, *command, source=release), partial(topo, *command), repeats=5)
    ratio = before.seconds / now.seconds
    found = f"{now.seconds:.1f} s in {now.peak / GB:.2f} GB: {ratio:.1f} × as fast as at {_RELEASE}"
    yield "a 2000 × 2000 map to STL", found, "2 ×, under 2 GB", ratio >= 2 and now.peak < 2 * GB


def batch(folder: Path) -> Iterator[Row]:
    command = (
        "batch",
        made("scans", folder / "scans", 100),
        "--ship",
        "kcs",
        "-o",
        folder / "out.csv",
        "--force",
    )
    one, two = (topo(*command, cores=cores).seconds for cores in (1, 2))
    found = f"{one / two:.2f} × as fast as on one"
    yield "a batch of 100 scans of a million points, on two cores", found, "1.7 ×", one / two >= 1.7


def channel(folder: Path) -> Iterator[Row]:
    seconds = job("step_channel").result
    cost, gain = seconds["one core"] / seconds["transforms"], seconds["one core"] / seconds["two cores"]
    work = "advancing the channel's flow once, with a million cells"
    yield work, f"{cost:.2f} × the time of three pairs of FFTs", "at most 1.8 ×", cost <= 1.8
    yield "the same on two cores", f"{gain:.2f} × as fast as on one", "1.6 ×", gain >= 1.6


def page(folder: Path) -> Iterator[Row]:
    scan = made("scan", folder / "scan_4096.tif", 4096)
    command, shown = (
        topo("analyse", scan).seconds,
        run(sys.executable, "-m", "benchmarks.jobs.show_map", scan).result,
    )
    first, ratio = shown["As read"] / command, shown["Prepared"] / command
    found = f"{ratio:.2f} × the time of `topo analyse`; the map as read, {first:.2f} ×"
    yield "the page shows the prepared map of 4096 × 4096 points", found, "at most 2 ×", ratio <= 2
    yield "a frame of panning it", f"{shown['frame']:.0f} ms", "under 50 ms", shown["frame"] < 50


def photos(folder: Path) -> Iterator[Row]:
    sets = (made("photos", folder / f"photos-{width}", width) for width in (2000, 4000))
    jobs = (partial(topo, "photos", one, "-o", folder / "out.tif", "--force", cores=1) for one in sets)
    small, large = in_turns(*jobs, repeats=2)
    found = f"{large.peak / GB:.2f} GB, {large.cpu_seconds:.0f} s of CPU"
    yield "twelve photographs of 12 megapixels", found, "under 2 GB", large.peak < 2 * GB
    ratio = large.cpu_seconds / small.cpu_seconds
    yield "… against a quarter of the pixels", f"{ratio:.1f} × the CPU time", "at most 4 ×", ratio <= 4


_ALL = peers, iso, text, start, growth, cloud, stack, tile, batch, channel, page, photos
CASES = {case.__name__: case for case in _ALL}
