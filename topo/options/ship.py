"""The options that describe a ship, its water and its roughness, and that choose the drag model."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypedDict

import predict
from predict.checks import known_name
from predict.cii import REDUCTION
from predict.fouling import IMO_COVER, NAVY_RATINGS
from predict.particulars import ship_type
from topo import units
from topo.errors import OptionError
from topo.options import Amount, File, Option, Text
from topo.options.parsers import Parser, checked, height, positive, size, text, whole
from topo.units import GRAM_PER_KWH


def named(what: str, names: Mapping[str, Any], help: str, **more: Any) -> Option:
    """An option that takes one of the names in a table of ``predict``."""
    return Option(help, lambda value, *, name: known_name(what, value, names), choices=names, **more)


_ship = partial(Option, group="Ship")
_water = partial(Option, group="Water")
_fuel = partial(Option, group="Power and fuel")
_hull = partial(Option, group="Particulars")
_year = partial(Option, group="CII and cleaning")
_model = partial(Option, group="Drag model")
_rough = partial(Option, group="Roughness")
_days = checked(units.days, lambda days: 0 <= days <= 366, "is for one year, from 0 to 366; not {:g}.")
_price = checked(units.price_per_tonne, lambda price: price >= 0, "cannot be negative. Give that of a tonne.")
_sfoc = checked(
    units.consumption,
    lambda sfoc: 50 <= sfoc / GRAM_PER_KWH <= 1000,
    "lies between 50 and 1000 g/kWh. Write it like 175g/kWh.",
)
_tonnes = checked(units.mass, lambda kg: kg >= 1e5, "is under 100 t. Write it like 5200t, with no separator.")
_tonnage = checked(units.gross_tonnage, lambda gt: gt >= 100, "is only {:g}. Write it like 25000.")
_miles = checked(
    units.voyage, lambda metres: metres >= 5e5, "is too short. Write it like 61000nmi, with no separator."
)
_block = checked(units.fraction, lambda block: 0.3 < block < 0.93, "lies between 0.3 and 0.93; not {:g}.")
_scope = checked(units.fraction, lambda share: 0 <= share <= 1, "is a share, such as 50% or 0.5; not {:g}.")
_cii_year = checked(whole(0), REDUCTION.__contains__, "must be a year from 2023 to 2030, not {}.")


def _leg(value: Any, *, name: str) -> tuple[float, float, float | None]:
    """The share of the time, the speed and the draught, if any. Their units tell them apart."""
    if isinstance(value, tuple | list) and len(value) == 3:
        return value[0], value[1], value[2]
    wanted = {"share": units.fraction, "speed": units.speed, "draught": units.length}
    words = [word.strip() for word in re.findall(r"[-+]?[\d.]+(?:,\d+)?\s*[^\d\s,;:@]*", str(value))]
    found = {
        key: positive(read)(word, name=name)
        for word in words
        for key, read in wanted.items()
        if read.factor(word.lstrip("+-0123456789., "))
    }
    if len(found) < len(words) or not {"share", "speed"} <= found.keys():
        raise OptionError(
            f'{name}: write a speed and its share, like "12kn 60%" or "13kn 7.5m 40%"; not {value!r}.'
        )
    return found["share"], found["speed"], found.get("draught")


def _legs(value: Any, *, name: str) -> list[tuple[float, float, float | None]]:
    legs = [_leg(one, name=name) for one in (value if isinstance(value, tuple | list) else [value])]
    if abs((total := sum(leg[0] for leg in legs)) - 1) > 0.011:
        raise OptionError(
            f"{name}: the shares of the time at sea add up to {total * 100:g} %. Bring them to 100 %."
        )
    return [(share / round(total, 9), speed, draught) for share, speed, draught in legs]


class Water(TypedDict, total=False):
    nu: Annotated[Amount, _water("Kinematic viscosity in m²/s: 1.19e-6. Air has 1.5e-5.", units.viscosity)]
    temperature: Annotated[
        Amount, _water("Water temperature in °C, in place of ν. Default for a ship: 15.", units.temperature)
    ]
    salinity: Annotated[
        Amount, _water("Salinity in g/kg. Default: 35.2 at sea, 0 in a laboratory.", units.salinity)
    ]


class Wetted(TypedDict, total=False):
    """What turns a coefficient into a force."""

    wetted_area: Annotated[
        Amount, _fuel("Wetted area of the hull, or of both sides of a plate: 9500m2.", units.area)
    ]
    density: Annotated[
        Amount, _water("Density in kg/m³. Default: by temperature and salinity.", units.density)
    ]


class NamedShip(TypedDict, total=False):
    ship: Annotated[File | Mapping[str, Any], _ship("ffg7, kcs, vlcc, or a ship file: FILE.toml.")]


class ShipLength(TypedDict, total=False):
    length: Annotated[
        Amount, _ship("The ship's length, at the waterline or between perpendiculars: 180m.", units.length)
    ]


class Sailing(ShipLength, Water, total=False):
    speed: Annotated[Amount, _ship("Speed through the water: 15kn or 7.7m/s.", units.speed)]


class Powering(Wetted, total=False):
    form_factor: Annotated[Amount, _fuel("Form factor 1 + k, for the 3D method: 1.2.", units.number)]
    resistance: Annotated[Amount, _fuel("Resistance of the smooth ship at this speed: 900kN.", units.force)]
    shaft_power: Annotated[Amount, _fuel("Her shaft power, in place of the resistance: 12MW.", units.power)]
    efficiency: Annotated[Amount, _fuel("Effective power divided by shaft power: 0.7.", units.fraction)]
    sfoc: Annotated[Amount, _fuel("Specific fuel consumption: 175g/kWh.", _sfoc)]
    days_at_sea: Annotated[Amount, _fuel("Days a year at this speed: 250.", _days)]
    fuel: Annotated[
        Text, named("fuel", predict.CO2_PER_FUEL, "Kind of fuel, for the CO₂.", group="Power and fuel")
    ]
    fuel_price: Annotated[Amount, _fuel("Price of a tonne of fuel, in any currency: 600.", _price)]
    currency: Annotated[Text, _fuel("Printed beside each sum of money: USD.", text)]
    sailing: Annotated[
        Sequence[Any] | None,
        _fuel(
            'A speed, any other draught, and their share of the time at sea; once for each: "13kn 7.5m 40%".',
            _legs,
            repeats=True,
        ),
    ]


class Particulars(TypedDict, total=False):
    """What a surveyor knows of a ship. Her wetted area and resistance are estimated from it."""

    type: Annotated[
        Text,
        _hull(
            "Type of ship, for the CII and for usual values of what is not stated.",
            lambda value, *, name: ship_type(str(value)),
            choices=predict.SHIP_TYPES,
        ),
    ]
    beam: Annotated[
        Amount, _hull("The beam, which with the draught gives the wetted area and resistance: 32.2m.", size)
    ]
    draught: Annotated[Amount, _hull("The mean draught: 12.5m.", size, aliases=("--draft",))]
    displacement: Annotated[
        Amount, _hull("Displacement at that draught: 53000t or 52000m3.", positive(units.displacement))
    ]
    block_coefficient: Annotated[
        Amount, _hull("Block coefficient, in place of the displacement: 0.82.", _block)
    ]
    deadweight: Annotated[Amount, _hull("Deadweight at the summer draught: 56000t.", _tonnes)]
    gross_tonnage: Annotated[
        Amount, _hull("Gross tonnage, for the CII of ro-ro and passenger ships: 25000.", _tonnage)
    ]


class Upkeep(TypedDict, total=False):
    """What the CII and the decision to clean need."""

    annual_fuel: Annotated[
        Amount, _year("All the fuel that she burns in a year, with the hull as it is: 5200t.", _tonnes)
    ]
    annual_distance: Annotated[Amount, _year("Distance sailed in that year: 61000nmi.", _miles)]
    year: Annotated[
        int | str | None, _year("Year of the CII's limits. Default: the survey's, or this one.", _cii_year)
    ]
    carbon_price: Annotated[Amount, _year("Price of a tonne of CO₂, in the fuel's currency: 70.", _price)]
    carbon_scope: Annotated[
        Amount, _year("The share of the CO₂ that is paid for: 50%. Default: all.", _scope)
    ]
    cleaning_cost: Annotated[
        Amount, _year("Cost of cleaning the whole hull, with off-hire: 80000.", positive(units.money))
    ]
    days_to_docking: Annotated[
        Amount, _year("A cleaning must pay back within these days. Default: a year.", positive(units.days))
    ]
    restore_to: Annotated[
        Amount,
        _year(
            "The condition or ks that savings assume: light-slime, 30um. Default: the baseline, or "
            "new-coating for a ship with particulars or a cleaning cost."
        ),
    ]


class DragModel(TypedDict, total=False):
    correlation: Annotated[
        Text,
        named(
            "correlation",
            predict.CORRELATIONS,
            "The formula that turns a surface's parameters into ks.",
            group="Drag model",
            default=predict.DEFAULT_CORRELATION,
        ),
    ]
    roughness_function: Annotated[
        File | predict.MeasuredFunction,
        _model(
            "How ΔU+ grows with ks+: a name, or a table of k+ and ΔU+. Default: that of the model or wall, "
            "or else fully-rough.",
            choices=predict.ROUGHNESS_FUNCTIONS,
        ),
    ]


class LogLaw(TypedDict, total=False):
    kappa: Annotated[Amount, _model("The log law's κ.", units.number, default=predict.DEFAULT_LAW.kappa)]
    log_intercept: Annotated[
        Amount, _model("The log law's intercept A.", units.number, default=predict.DEFAULT_LAW.intercept)
    ]
    wake: Annotated[Amount, _model("The wake strength Π.", units.number, default=predict.DEFAULT_LAW.wake)]


class ShipKeys(Sailing, Particulars, Powering, Upkeep, DragModel, LogLaw, total=False):
    """What a ship file may state."""

    baseline: Annotated[
        Amount | File | predict.Roughness,
        _model(
            "Compare with a condition or a ks: new-coating, 30um. A survey also takes an earlier survey "
            "file.",
            default="smooth",
        ),
    ]


class ShipOptions(NamedShip, ShipKeys): ...


class KnownKs(TypedDict, total=False):
    ks: Annotated[Amount, _rough("Equivalent sand-grain roughness, if it is known: 300um.", height)]


class Wall(KnownKs, total=False):
    condition: Annotated[Text, named("condition", predict.CONDITIONS, "The hull's state.", group="Roughness")]
    wall: Annotated[File, _rough("A wall file from topo lab or topo simulate.")]


class Gauged(TypedDict, total=False):
    rt50: Annotated[Amount, _rough("Average hull roughness, by a gauge: 150um.", height, aliases=("--ahr",))]


class ZoneRoughness(Wall, total=False):
    barnacles: Annotated[Amount, _rough("Height of the largest barnacles: 5mm. Needs their cover.", height)]
    biofilm: Annotated[Amount, _rough("Mean thickness of the slime: 1mm. Needs its cover.", height)]
    cover: Annotated[Amount, _rough("Percent of the surface covered: 10.", units.percentage)]
    ks_per_rt50: Annotated[Amount, _rough("Take ks as this multiple of Rt50: 0.2.", units.number)]


def _rating(prefix: str, known: Collection[int]) -> Parser:
    def parser(value: Any, *, name: str) -> int:
        found = re.fullmatch(rf"(?:{prefix})?[\s-]*(\d+)(?:\.0)?", str(value).strip(), re.IGNORECASE)
        if found is None or int(found[1]) not in known or str(value).startswith("-"):
            raise OptionError(
                f"{name}: {value} is not on this scale. Give one of {', '.join(map(str, known))}."
            )
        return int(found[1])

    return parser


class Ratings(TypedDict, total=False):
    """What divers report of a survey's zone."""

    fouling_rating: Annotated[
        Amount, _rough("The US Navy's fouling rating: 30 or FR30.", _rating("FR", NAVY_RATINGS))
    ]
    imo_rating: Annotated[
        Amount, _rough("The IMO's fouling rating, from 0 to 4.", _rating("IMO", (0, 1, *IMO_COVER)))
    ]
    height: Annotated[Amount, _rough("Height of the largest shells, with an IMO rating: 5mm.", size)]


class Statistics(TypedDict, total=False):
    ka: Annotated[Amount, _rough("Mean absolute height (Sa): 94um. Needs the effective slope.", height)]
    es: Annotated[Amount, _rough("Effective slope along the flow: 0.13.", units.number)]
    krms: Annotated[Amount, _rough("Root-mean-square height, given with ka.", height)]
    skewness: Annotated[Amount, _rough("Skewness of the heights, given with ka.", units.number)]
    kurtosis: Annotated[
        Amount, _rough("Kurtosis of the heights, given with ka: 3 for a Gaussian surface.", units.number)
    ]
    es_y: Annotated[Amount, _rough("Effective slope across the flow, given with ka.", units.number)]
    narrowness: Annotated[
        Amount, _rough("Of the spectrum, given with ka: a scan's band narrowness, up to 1.", units.number)
    ]


class RoughnessOptions(ZoneRoughness, Statistics, Gauged, total=False):
    rz: Annotated[Amount, _rough("Peak-to-trough height Rz, for Chugoku's formula. Needs RSm.", height)]
    rsm: Annotated[Amount, _rough("Mean width RSm of a hill and a dale, for Chugoku's formula.", height)]
