"""The one table of parameters: the fields of ``Parameters``, each with its label, unit and meaning.

To add a parameter, give it a field here and a value in ``summary.measure``. The JSON, the terminal, the
report, the batch's table and the manual follow.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Flag
from typing import Annotated, Any, Literal, get_args

from topo import units

# Where a parameter is shown besides the JSON and the report: in the table of headline parameters, in the
# terminal's line below that table, and as a column of the batch.
Shown = Flag("Shown", ["HEADLINE", "LINE", "BATCH"])
HEADLINE, LINE, BATCH = Shown.HEADLINE, Shown.LINE, Shown.BATCH
MAIN, DETAIL = HEADLINE | BATCH, Shown(0)

Value = float | None
# Within Parameters, ``str`` is the ISO parameter Str.
_Text = str


@dataclass(frozen=True)
class About:
    """``unit`` is "m" for a length, and "%" for a fraction read in percent. ``areal`` needs a map."""

    label: str
    unit: Literal["m", "%", "°", ""]
    meaning: str
    shown: Shown = LINE | BATCH
    areal: bool = False

    def display_unit(self, value: float) -> tuple[str, float]:
        """The unit in which a value reads best, and the size of that unit."""
        return (
            units.display_unit(value) if self.unit == "m" else (self.unit, 0.01 if self.unit == "%" else 1.0)
        )


@dataclass(frozen=True)
class BasicParameters:
    """The seven numbers that the drag correlations are written in.

    Heights are in metres, about the mean. A value is None where the surface does not define it.
    """

    ka: Annotated[float, About("ka", "m", "mean height", MAIN)]
    krms: Annotated[float, About("krms", "m", "rms height", MAIN)]
    kp: Annotated[float, About("kp", "m", "highest peak to lowest trough", MAIN)]
    skewness: Annotated[Value, About("skewness", "", "above 0: peaks; below 0: pits", MAIN)]
    kurtosis: Annotated[Value, About("kurtosis", "", "3 for a Gaussian surface", MAIN)]
    es_x: Annotated[Value, About("ES_x", "", "effective slope along the flow", MAIN)]
    es_y: Annotated[Value, About("ES_y", "", "effective slope across it", MAIN, areal=True)]


@dataclass(frozen=True, kw_only=True)
class Parameters(BasicParameters):
    """Lengths in metres, ratios as fractions. What is None has its reason in ``unavailable``.

    ``intervals`` holds 90 % sampling intervals, each as its low and its high end.
    """

    intervals: Mapping[_Text, tuple[float, float]]
    unavailable: Mapping[_Text, _Text]
    rt50: Annotated[Value, About("Rt50", "m", "peak to trough in 50 mm", MAIN)]
    gauge_rt50: Annotated[Value, About("gauge Rt50", "m", "Rt50 as a hull gauge would read it", BATCH)]
    ball: Annotated[float, About("ball", "m", "diameter of the hull gauge's stylus", DETAIL)]
    ra: Annotated[Value, About("Ra", "m", "along x", MAIN)]
    rq: Annotated[Value, About("Rq", "m", "rms height along x", DETAIL)]
    rz: Annotated[Value, About("Rz", "m", "peak to trough in a section", MAIN)]
    rsm: Annotated[Value, About("RSm", "m", "width of a hill and a dale", MAIN)]
    rp: Annotated[Value, About("Rp", "m", "highest peak of a section", DETAIL)]
    rv: Annotated[Value, About("Rv", "m", "deepest dale of a section", DETAIL)]
    rt: Annotated[Value, About("Rt", "m", "peak to trough over all sections", DETAIL)]
    rsk: Annotated[Value, About("Rsk", "", "skewness of the filtered traces", DETAIL)]
    rku: Annotated[Value, About("Rku", "", "kurtosis of the filtered traces", DETAIL)]
    rdq: Annotated[Value, About("Rdq", "", "rms slope of the filtered traces", DETAIL)]
    rk: Annotated[Value, About("Rk", "m", "height of their core", DETAIL)]
    rpk: Annotated[Value, About("Rpk", "m", "reduced height of their peaks", DETAIL)]
    rvk: Annotated[Value, About("Rvk", "m", "reduced depth of their dales", DETAIL)]
    rmr1: Annotated[Value, About("Rmr1", "%", "material ratio at the top of their core", DETAIL)]
    rmr2: Annotated[Value, About("Rmr2", "%", "material ratio at the foot of their core", DETAIL)]
    cutoff: Annotated[Value, About("λc", "m", "cut-off of the filter for the R parameters", BATCH)]
    sections: Annotated[int | None, About("sections", "", "number of sections in a trace", DETAIL)]
    evaluation_length: Annotated[Value, About("evaluation length", "m", "length of all the sections", LINE)]
    sa: Annotated[Value, About("Sa", "m", "mean height; the same as ka", DETAIL, areal=True)]
    sq: Annotated[Value, About("Sq", "m", "rms height; the same as krms", DETAIL, areal=True)]
    sp: Annotated[Value, About("Sp", "m", "highest peak above the mean", DETAIL, areal=True)]
    sv: Annotated[Value, About("Sv", "m", "deepest pit below the mean", DETAIL, areal=True)]
    sz: Annotated[Value, About("Sz", "m", "Sp plus Sv; the same as kp", DETAIL, areal=True)]
    ssk: Annotated[Value, About("Ssk", "", "skewness", DETAIL, areal=True)]
    sku: Annotated[Value, About("Sku", "", "kurtosis", DETAIL, areal=True)]
    sk: Annotated[Value, About("Sk", "m", "height of the core", LINE, areal=True)]
    spk: Annotated[Value, About("Spk", "m", "reduced height of the peaks above the core", LINE, areal=True)]
    svk: Annotated[Value, About("Svk", "m", "reduced depth of the dales below the core", LINE, areal=True)]
    smr1: Annotated[Value, About("Smr1", "%", "material ratio at the top of the core", DETAIL, areal=True)]
    smr2: Annotated[Value, About("Smr2", "%", "material ratio at the foot of the core", DETAIL, areal=True)]
    sxp: Annotated[Value, About("Sxp", "m", "height from 50 % to 2.5 % of material", DETAIL, areal=True)]
    vmp: Annotated[Value, About("Vmp", "m", "peaks' material volume over the area", DETAIL, areal=True)]
    vmc: Annotated[Value, About("Vmc", "m", "core's material volume over the area", DETAIL, areal=True)]
    vvc: Annotated[Value, About("Vvc", "m", "core's void volume over the area", DETAIL, areal=True)]
    vvv: Annotated[Value, About("Vvv", "m", "dales' void volume over the area", DETAIL, areal=True)]
    sdq: Annotated[Value, About("Sdq", "", "rms gradient", areal=True)]
    sdr: Annotated[Value, About("Sdr", "%", "true area over plan area, less one", areal=True)]
    sal: Annotated[Value, About("Sal", "m", "shortest correlation length", areal=True)]
    str: Annotated[Value, About("Str", "", "shortest correlation length over the longest", areal=True)]
    std: Annotated[
        Value, About("Std", "°", "direction of the texture; 0 for grooves along y", DETAIL, areal=True)
    ]
    frontal_solidity: Annotated[Value, About("frontal solidity", "", "frontal area over plan area", DETAIL)]
    porosity: Annotated[Value, About("porosity", "", "share of water below the highest peak", DETAIL)]
    correlation_length_x: Annotated[Value, About("Lx", "m", "correlation length along x", DETAIL)]
    correlation_length_y: Annotated[Value, About("Ly", "m", "correlation length along y", DETAIL, areal=True)]
    correlation_length_x_e: Annotated[Value, About("Lx (1/e)", "m", "Lx to 1/e, not to 0.2", DETAIL)]
    correlation_length_y_e: Annotated[Value, About("Ly (1/e)", "m", "Ly to 1/e", DETAIL, areal=True)]
    band_cutoff: Annotated[Value, About("band", "m", "cut-off of the band that carries the slope", DETAIL)]
    band_ka: Annotated[Value, About("band ka", "m", "ka within that band", DETAIL)]
    band_krms: Annotated[Value, About("band krms", "m", "krms within it, which sets the drag", DETAIL)]
    band_skewness: Annotated[Value, About("band skewness", "", "skewness within it", DETAIL)]
    band_kurtosis: Annotated[Value, About("band kurtosis", "", "kurtosis within it", DETAIL)]
    band_narrowness: Annotated[Value, About("band narrowness", "", "1 for a sine, less if broad", DETAIL)]

    def to_dict(self) -> dict[_Text, Any]:
        """The values alone."""
        return {key: getattr(self, key) for key in PARAMETERS}


PARAMETERS = {
    f.name: about for f in fields(Parameters) for about in get_args(f.type) if isinstance(about, About)
}
PARAMETER_NAMES = tuple(PARAMETERS)
BASIC = tuple(field.name for field in fields(BasicParameters))
# The batch's columns, each with its parameter's key. One that ends in ``_um`` is in micrometres.
BATCH_COLUMNS = {key + "_um" * (p.unit == "m"): key for key, p in PARAMETERS.items() if BATCH in p.shown}
