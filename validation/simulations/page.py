"""The validation page's section on the channel solver, from the table of its checks."""

import math
from statistics import fmean

from predict import DEFAULT_LAW, LogLaw
from predict.flow import SAND_GRAIN_INTERCEPT
from validation.simulations.table import LABORATORY_LAW, LOG_LAYER, Row, read

_KAPPA, _INTERCEPT = LABORATORY_LAW.kappa, LABORATORY_LAW.intercept
_MACDONALD = 3.72
# ΔU⁺ from a separately written solver of the same method, on other surfaces of the same statistics.
_INDEPENDENT = {"paint-3": 0.1, "paint-4": 0.8, "paint-9": 3.0}


def _table(*rows: tuple[object, ...]) -> str:
    head, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([head, "| --- " + "| ---: " * (len(rows[0]) - 1) + "|", *body])


def _off(difference: float, allowed: float) -> str:
    return f"{difference:+z.2f}" if abs(difference) <= allowed else f"**{difference:+.2f}**"


def _shift(row: Row) -> float:
    return float(row["delta_u_plus"])


def _with_range(row: Row) -> str:
    return f"{_shift(row):.2f} ± {float(row['high']) - _shift(row):.2f}"


def _smooth_walls(rows: dict[str, Row]) -> str:
    def misfit(row: Row, kappa: float, intercept: float) -> str:
        off = (float(row[f"smooth_u_plus_{z}"]) - math.log(z) / kappa - intercept for z in LOG_LAYER)
        return _off(max(off, key=abs), 0.5)

    boxes = {(row["box"], row["grid"].rpartition(" x ")[0]): row for row in rows.values()}
    law = DEFAULT_LAW.kappa, DEFAULT_LAW.intercept
    return _table(
        ("Box", "Cells in plan", f"Against κ {_KAPPA}, A {_INTERCEPT}", "Against κ {}, A {}".format(*law)),
        *((*box, misfit(row, _KAPPA, _INTERCEPT), misfit(row, *law)) for box, row in sorted(boxes.items())),
    )


def _egg_cartons(rows: dict[str, Row]) -> str:
    def line(row: Row) -> tuple[object, ...]:
        k_plus = 2 * float(row["krms_plus"])
        theirs = float(row["delta_u_plus_from_mean_height"]) + math.log(10 / k_plus) / _KAPPA
        return (
            row["box"],
            row["grid"],
            f"{k_plus:.1f}",
            _with_range(row),
            f"{theirs:.2f}",
            _off(theirs - _MACDONALD, 0.35),
        )

    return _table(
        ("Box", "Grid", "k⁺", "ΔU⁺", "From the mean height, at k⁺ 10", f"Against {_MACDONALD}"),
        *(line(row) for row in rows.values() if row["family"] == "egg-carton"),
    )


def _paints(rows: dict[str, Row]) -> str:
    def line(name: str, against: str, reference: float, allowed: float) -> tuple[object, ...]:
        row = rows[name]
        sizes = f"{float(row['krms_plus']):.1f}", f"{float(row['es_x']):.3f}"
        return against, *sizes, _with_range(row), f"{reference:.2f}", _off(_shift(row) - reference, allowed)

    pairs = {
        "paint-9-finer": "a grid 1.5 times as fine",
        "paint-9-small-finer": "the same for a small window",
        "paint-9-small-repeated": "a box twice as large each way",
    }
    return _table(
        ("Check", "krms⁺", "ES", "ΔU⁺", "Reference", "Difference"),
        *(line(name, "an independent solver", value, 0.35) for name, value in _INDEPENDENT.items()),
        *(line(name, check, _shift(rows[name.rpartition("-")[0]]), 0.25) for name, check in pairs.items()),
    )


def _two_grids(rows: dict[str, Row]) -> str:
    rises = [_shift(rows[f"{name}-finer"]) - _shift(rows[name]) for name in rows if f"{name}-finer" in rows]
    return f"""\
Over {len(rises)} walls of all families, a grid 1.5 times as fine raises ΔU⁺ by {fmean(rises):.2f} on average.
Single walls move by {min(rises):+.2f} to {max(rises):+.2f}, which includes a noise of 0.2."""


def _steep(rows: dict[str, Row]) -> str:
    def line(row: Row) -> tuple[object, ...]:
        def ks_per_krms(shift: float, law: LogLaw) -> str:
            ks_plus = math.exp(law.kappa * (shift + SAND_GRAIN_INTERCEPT - law.intercept))
            return f"{ks_plus / float(row['krms_plus']):.1f}"

        ours = ks_per_krms(_shift(row), LABORATORY_LAW), ks_per_krms(_shift(row), DEFAULT_LAW)
        from_mean = ks_per_krms(float(row["delta_u_plus_from_mean_height"]), LABORATORY_LAW)
        return row["box"], row["grid"], row["krms_plus"], _with_range(row), *ours, from_mean

    return _table(
        ("Box", "Grid", "krms⁺", "ΔU⁺", "ks/krms", "On the second log law", "From the mean height"),
        *(line(row) for name, row in rows.items() if name.startswith("steep")),
    )


def section() -> str:
    rows = read("checks")
    return f"""\
## The simulated channel

These are simulations of synthetic walls by the solver of [`topo simulate`](simulate.md), on the grid of the
effort `quick` unless a finer one is named. `make simulations` runs them in some hours, and writes their
tables in `validation/simulations`. Lengths are in wall units, and ranges are 90 % ones. Turbulence is
chaotic, so on another machine a row changes by about 0.2. The tests hold the solver against exact laminar
flows, on which it converges at second order.

**Smooth walls.** The table gives the largest distance of U⁺ from two log laws at z⁺ 50, 100 and 150, in bold
if it is over 0.5. The first law is the usual one at these low Reynolds numbers; the second is ours for ships.
With steps of 11 or less along the flow, the boxes 384 and 512 high meet the first. **With steps of 16, they
lie up to 0.7 below it. The lower boxes lie up to 0.7 above it,** as channels do at so low a Reynolds number.
So a rough wall is compared only with a smooth one that shares its box and its grid.

{_smooth_walls(rows)}

**An egg carton,** z = k cos(2πx/λ) cos(2πy/λ) with λ = 11.3 k. MacDonald et al. 2016 have ΔU⁺ {_MACDONALD} at
k⁺ 10, in a channel 180 high. They measure z from the mean height. We have both at second hand, the origin
from a reproduction of a later channel of theirs. The last two columns take that origin, and move to k⁺ 10
along the slope 1/κ. In the box that is about as high as theirs, all three grids then come within 0.35.
**Our own ΔU⁺ is lower by more than 0.35 in every run,** because we measure z from where the drag acts.
**It also falls by about 0.3 in the highest box,** where the Reynolds number is no longer theirs.

{_egg_cartons(rows)}

**Paints,** as Gaussian surfaces with a narrow spectrum. The independent solver ran other surfaces with the
same statistics, and ours were averaged for longer than `quick` asks. The other rows are held against the
usual grid and box. Bold marks more than 0.35, and in those rows 0.25. The small window has only a few waves,
and its ΔU⁺ is lower at nearly the same krms⁺ and ES: one small window is not a whole paint.

{_paints(rows)}

**The grid.** {_two_grids(read("surfaces") | rows)}

**A steep Gaussian surface** with ES 0.4 should have a ks of 3.5 to 6 krms, as published ones do on the first
log law. Its drag acts 0.8 krms above its mean height, so the origin of z matters here. From the mean height,
ks reads high, and the more so the lower the box is. That is why we do not take that origin.

{_steep(rows)}
"""
