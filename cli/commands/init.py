"""`wecjax init`: a project to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from wec_jax_cli.command import Json, command
from wec_jax_cli.console import print_json


@command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the project.")],
    as_json: Json = False,
) -> None:
    """Write a small project that runs as it is: depths, waves, a lease and a converter, all made up.

    \b
    Example:
      wecjax init bay && wecjax design bay/project.toml --out bay/design
    """
    from wec_jax.study.design.example import init_project

    project = init_project(folder)
    if as_json:
        print_json({"format": 1, "project": project})
        return
    print(f"Wrote {project}, with a made-up coast, wave record, lease and converter. Next:")
    print("  " + shlex.join(["wecjax", "design", str(project), "--out", str(folder / "design")]))
