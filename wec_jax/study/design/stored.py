"""A design's folder, format 1: design.json, and design.nc with what its maps need."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from wec_jax.config import config_text
from wec_jax.files import read_json, read_netcdf, write_json, write_netcdf, write_text
from wec_jax.problem.layouts.layout import Layout
from wec_jax.problem.model import Problem
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.stored import problem_of, problem_variables
from wec_jax.settings import stated
from wec_jax.site.variables import LOCAL_FIELDS

RESULT_FILE, MAPS_FILE, SETTINGS_FILE = "design.json", "design.nc", "settings.toml"
_FORMAT = "wecjax_design_format"


def save_design(folder: Path, design: Layout) -> None:
    """Write the result as it stands."""
    write_json(folder / RESULT_FILE, design.to_dict())


def save_maps(folder: Path, problem: Problem) -> None:
    """Write the site and the tables by node, without the bulky fields of each sea state."""
    stored = problem_variables(problem).drop_vars(LOCAL_FIELDS, errors="ignore")
    write_netcdf(folder / MAPS_FILE, stored.assign_attrs({_FORMAT: 1}))


def load_design(folder: Path) -> Layout:
    """A stored design, whose problem is fit for drawing but not for pricing."""
    values = read_json(folder / RESULT_FILE, "design")
    stored = read_netcdf(folder / MAPS_FILE, _FORMAT, "design")
    problem = problem_of(stored, values["scenario"])
    return Layout(values, problem)


def save_settings(folder: Path, settings: ProblemSettings, site: Any) -> None:
    """A --config file with which other commands price as the design did. Objects from Python allow none."""

    def relative(path: Any) -> str:
        if not isinstance(path, Path):
            raise TypeError
        if not path.exists():
            return path.name  # the built-in converter
        try:
            return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.resolve().as_posix()

    with suppress(TypeError):
        text = config_text(
            {"format": 1, **dict(settings), "costs": stated(settings.costs), "site": site}, relative
        )
        head = "# The design's settings, with its defaults, for the --config of other commands."
        write_text(folder / SETTINGS_FILE, f"{head}\n{text}\n")
