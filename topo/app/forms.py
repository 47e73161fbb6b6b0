"""The page's fields, from the options' declarations; and the command that filled fields stand for."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from topo.commands import COMMANDS
from topo.messages import flag, label
from topo.options import ARGUMENTS, Option, declared
from topo.options.parsers import length_unit
from topo.options.report import Letterhead
from topo.options.scan import ScanOptions
from topo.options.ship import Ratings, ShipOptions, ZoneRoughness

JOBS = ("analyse", "survey", "screen", "tile")
_UNITS = ("nm", "um", "mm", "m", "in")


def job_options(job: str) -> dict[str, Option]:
    """What the user may set for a job, or for its report."""
    options = {**declared(COMMANDS[job].function), **declared(Letterhead)}
    return {name: one for name, one in options.items() if one.group != ARGUMENTS and name != "force"}


def _fields(options: Mapping[str, Option]) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "name": name,
            "label": label(name),
            "help": one.help,
            "group": one.group,
            "default": one.default,
            "choices": list(_UNITS if one.parse is length_unit else one.choices),
            "switch": one.is_switch,
            "repeats": one.repeats,
            "upload": one.takes_file and one.group != "Files",
        }
        for name, one in options.items()
    }


@cache
def catalogue() -> dict[str, Any]:
    """The fields of each job and of each part of a survey file, the built-in ships, and the maps' colours."""
    from matplotlib import colormaps

    from topo.pictures.shading import HEIGHT_COLOURS
    from topo.studies.ship.resistance import PRESETS, preset
    from topo.tables.survey import ZoneTable

    zone = {**declared(ZoneRoughness), **declared(Ratings), **declared(ScanOptions)}
    others = {name: Option("", group="Other keys") for name in ZoneTable.model_fields if name not in zone}
    return {
        **{job: _fields(job_options(job)) for job in JOBS},
        "ship": _fields(declared(ShipOptions)),
        "letterhead": _fields(declared(Letterhead)),
        "zone": _fields(zone | others),
        "colours": colormaps[HEIGHT_COLOURS](range(256), bytes=True)[:, :3].tolist(),
        "presets": {name: preset(name)["name"] for name in PRESETS},
    }


def _for_powershell(word: str) -> str:
    plain = re.fullmatch(r"[A-Za-z_][\w./-]*|--[\w-]+|\d[\d.]*(mm|um|m|kn)?", word)
    return word if plain else "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


def command_line(
    job: str, arguments: Sequence[str], options: Mapping[str, Any], *, system: str = os.name
) -> str:
    """The command that repeats a run: for PowerShell on Windows, and for a POSIX shell elsewhere."""
    words = ["topo", job, *(f"./{name}" if name.startswith("-") else name for name in arguments)]
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                words.append(flag(name))
            else:
                words += [f"{flag(name)}={value}"] if str(value).startswith("-") else [flag(name), str(value)]
    return " ".join(map(_for_powershell if system == "nt" else shlex.quote, words))
