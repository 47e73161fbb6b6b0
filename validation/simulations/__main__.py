"""``python -m validation.simulations checks|surfaces [NAME ...]`` runs walls and writes their table.

A run that is stored is not repeated, and one that was stopped goes on from its checkpoint.
"""

import argparse
import os
from functools import partial
from operator import attrgetter
from pathlib import Path

from predict.channel import Shift, run_wall
from validation.simulations.table import TABLES, row_of, write_row

parser = argparse.ArgumentParser(prog="python -m validation.simulations", description=__doc__)
parser.add_argument("table", choices=TABLES)
parser.add_argument("names", nargs="*", help="the recipes to run, if not all")
parser.add_argument("--folder", type=Path, default=Path.home() / ".cache" / "hulltopo" / "validation")
parser.add_argument("--threads", type=int, default=os.cpu_count())
options = parser.parse_args()

recipes = {recipe.name: recipe for recipe in TABLES[options.table]}
if unknown := set(options.names) - set(recipes):
    parser.error(f"no recipe is called {', '.join(sorted(unknown))}; choose from {', '.join(recipes)}")
checks = [(check.case()[0], check.effort) for check in TABLES["checks"]]
run = partial(run_wall, folder=options.folder, threads=options.threads)
for name in options.names or recipes:
    recipe = recipes[name]
    box, wall = recipe.case()
    # All walls in a box share the error of its smooth run, so they take the longest that any check needs.
    efforts = [recipe.effort, *(effort for its_box, effort in checks if its_box == box)]
    shift = Shift(run(box, wall, recipe.effort), run(box, None, min(efforts, key=attrgetter("precision"))))
    write_row(options.table, row_of(recipe, shift))
    print(f"{name}: ΔU⁺ {shift.delta_u_plus:.2f} ± {shift.margin:.2f}", flush=True)
