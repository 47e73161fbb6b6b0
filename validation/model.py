"""The validation page's part on the default model, and on the gauge and barnacle rules beside it."""

import json
from collections.abc import Iterator, Sequence

import numpy as np

import predict
from topo.parameters import measure
from topo.report.phrases import counted
from topo.studies.analyse import roughness_of
from topo.surface import Array, Surface
from topo.synthetic.fields import gaussian_field
from validation.simulations import table
from validation.simulations.recipes import SURFACES
from validation.texture import SCORES

_FRIGATE = predict.Flow(length=124.4, speed=7.7, nu=8.97e-7)
_MODELS = ("texture", "blend", "chan")
_FAMILIES = {
    "narrow": "paints with a narrow spectrum",
    "broad": "paints with a broad spectrum",
    "across": "ridges across the flow",
    "along": "ridges along the flow",
    "spray": "dry spray",
    "tubes": "tubeworms",
    "wavy": "paints on long waves",
}
# Sprayed paint as waves at three scales: each one's share of the rms height, and its ES for each µm of that.
_PAINT = ((0.15, 2.5e-3), (0.6, 1.7e-3), (0.78, 0.5e-3))


def _table(heading: Sequence[str], rows: Iterator[Sequence[str]] | list[Sequence[str]]) -> str:
    lines = (heading, ["---"] + ["---:"] * (len(heading) - 1), *rows)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _scores() -> str:
    scores = json.loads(SCORES.read_text(encoding="utf-8"))
    published, simulated = scores["published"], scores["simulated"]
    unseen = simulated["unseen"]

    def row(label: str, values: dict[str, float], form: str) -> list[str]:
        return [label, *(form.format(values[name]).replace("%", " %") for name in _MODELS)]

    worms = {name: ratios[0] for name, ratios in published["tubeworms"].items()}
    rows = [
        row("Median error in ks, each laboratory left out", published["median_error"], "{:.0%}"),
        row("Published ks inside the 90 % range", published["inside_range"], "{:.0%}"),
        row(
            "Tubeworms, predicted over measured ks",
            worms | {"texture": published["tubeworms_in_fit"][0]},
            "{:.2f}",
        ),
        row("The same, with the tubeworms left out of the fit", worms, "{:.2f}"),
        row("rms error in ΔU⁺, each simulated family left out", simulated["rms_error"], "{:.2f}"),
        *(
            row(f"… {_FAMILIES.get(name, name)} ({counted(of['surfaces'], 'run')})", of, "{:.2f}")
            for name, of in simulated["families"].items()
        ),
        row(f"rms error in ΔU⁺ on {unseen['surfaces']} walls run after the form was fixed", unseen, "{:.2f}"),
    ]
    return f"""\
### The default model

`python -m validation.texture TABLE.csv` fits the `texture` model and writes these scores. It was fitted on
{published["surfaces"]} published surfaces from {published["laboratories"]} laboratories,
the measured tubeworms among them, and on {simulated["surfaces"]} of our own simulations.
The published table is not in this repository. It was compiled by the project sr_rough_ks
(ChengAo21) from Jouybari et al. 2021, Forooghi et al. 2017, Flack et al. 2016 and 2020, and Cheng et al.

{_table(("Score", *(f"`{name}`" for name in _MODELS)), rows)}

Each group is predicted by a fit of `texture` that has not seen it. The other two are not fitted again.
Parts of `blend` were fitted on these very surfaces, which flatters it. The form of `texture` and the width of
its range were chosen with these scores in view, which flatters it somewhat too. The last row had no part in
that choice. It is an easier test, though, because other walls of the same families were in the fit.
No measured paint is among the data. The simulations read low on their [grid](#the-simulated-channel), so
each is raised by about 0.25 before it is fitted or scored. That is what our runs on two grids give for a far
finer one.

**Over all families left out, the rms error in ΔU⁺ only just meets the target of 0.4. Cones, tubeworms and
ridges across the flow miss it on their own.** At the same statistics, tubes drag more than cones, even with
thirty or more in a box. Their drag also depends on where each stands and which way it lies. One unit of
ΔU⁺ is about six points of a ship's penalty.

The range of `blend`, which every correlation but `texture` takes, was set on 110 published surfaces
(Jouybari et al. 2021, Cheng et al. 2026 and the tubeworms). None had an ES below 0.097. On those its median
error is 19 %, against 25 to 42 % for the single correlations, with nothing left out of any fit.
"""


def _paint(krms: float) -> Surface:
    fields = (
        gaussian_field((60, 1200), step=100e-6, krms=share * krms, es=share * slope * krms * 1e6, seed=seed)
        for seed, (share, slope) in enumerate(_PAINT)
    )
    return Surface(sum(field.heights for field in fields), 100e-6, 100e-6)


def _windows() -> str:
    paint = _paint(45e-6).heights
    wavy = paint + 57e-6 * np.sin(2 * np.pi * np.arange(paint.shape[1]) / 450)
    cases = {
        "krms 45 µm, 120 mm long": paint,
        **{f"the same on waves, {length} mm long": wavy[:, : 10 * length] for length in (120, 60, 30)},
        **{f"krms {krms} µm, 120 mm long": paint * krms / 45 for krms in (12, 16, 20)},
    }

    def row(name: str, heights: Array) -> list[str]:
        found = measure(Surface(heights, 100e-6, 100e-6))
        penalties = (predict.assess(_FRIGATE, roughness_of(found, correlation=each)) for each in _MODELS)
        return [name, f"{found.ka * 1e6:.0f} µm", *(f"{each.percent:+.1f} %" for each in penalties)]

    heading = ("Paint", "ka", *(f"`{name}`" for name in _MODELS))
    return f"""\
### Long waves and very smooth paints

A synthetic paint on the frigate. Its penalty should not depend on the length of the scan, nor change when
shallow waves, 45 mm long and of 40 µm rms, are added. The last three rows are smooth paints, which a model
must tell apart if it is to rank them.

{_table(heading, [row(name, heights) for name, heights in cases.items()])}
"""


def _gauge() -> str:
    def row(krms: float) -> list[str]:
        found = measure(_paint(krms))
        model, rule = (
            predict.assess(_FRIGATE, each)
            for each in (roughness_of(found), predict.from_rt50(found.gauge_rt50 or 0))
        )
        townsin = rule.methods["townsin"].delta_cf_percent
        ends = f"{rule.percent_low:+.0f} to {rule.percent_high:+.0f}"
        penalties = f"{model.percent:+.1f} %", f"{rule.percent:+.1f} % ({ends})", f"{townsin:+.1f} %"
        return [f"{(found.gauge_rt50 or 0) * 1e6:.0f} µm", f"{found.es_x:.3f}", *penalties]

    heading = ("Gauge reading", "ES", "`texture`, from the scan", "Gauge rule", "Townsin")
    return f"""\
### The gauge rule

The gauge rule and Townsin's formula both know only a gauge reading. Here they are held against the
default model, on synthetic paints of one shape and growing height on the frigate. The model is not a
measurement. On paint the two are about equally near it. The gauge rule is the default because it gives a ks
that a zone can have. It also meets the one hull with both measured: for those tubeworms' 607 µm it gives a
ks of 308 µm, and the publication has 325 µm and +46 %.

{_table(heading, [row(krms * 1e-6) for krms in (20, 35, 50, 70, 100, 140)])}
"""


def _barnacles() -> str:
    results = table.read("surfaces")

    def rows() -> Iterator[list[str]]:
        for recipe in (each for each in SURFACES if each.family == "cones" and each.name in results):
            run, heights = results[recipe.name], recipe.heights()
            height = float(np.ptp(heights)) * float(run["krms_plus"]) / recipe.krms
            cover = 100 * float(np.mean(heights > heights.min()))
            rule = predict.from_barnacles(height, cover_percent=cover)
            best, low, high = predict.delta_u_plus([rule.ks, *(rule.ks_range or ())], function="grigson")
            yield [
                f"{height:.0f}",
                f"{cover:.0f} %",
                run["delta_u_plus"],
                f"{best:.1f} ({low:.1f} to {high:.1f})",
            ]

    return f"""\
### The barnacle rule

`--barnacles` against our simulated cones. These are flatter and far smaller in wall units than barnacles on a
ship. **The rule reads high on all of them.** The low end of its range was set to reach the cones of 22 %
cover, so only the others test it, and about half of those lie below it: the sparsest and the flattest.

{_table(("Height, wall units", "Cover", "ΔU⁺, simulated", "ΔU⁺ by the rule"), rows())}
"""


def sections() -> list[str]:
    return [_scores(), _windows(), _gauge(), _barnacles()]
