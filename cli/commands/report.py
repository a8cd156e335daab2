"""`wecjax report`: draw a folder's report again."""

from json import loads
from pathlib import Path
from typing import Annotated

import typer

from wec_jax_cli.command import Device, FigureFormats, Json, command, start_jax
from wec_jax_cli.console import print_json, progress_bar


@command()
def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The --out folder of any command, or a study's results.nc.")
    ],
    out: Annotated[Path | None, typer.Option(help="Folder to write into.", show_default="DIR")] = None,
    figures: FigureFormats = None,
    device: Device = "auto",
    json: Json = False,
) -> None:
    """Draw the pages and figures of a folder again, from its stored results alone.

    The results themselves are only read. A study also gets summary.json, layouts.csv and, where the
    site has a CRS, layouts.geojson again.

    \b
    Example:
      wecjax report study --figures pdf
    """
    from wec_jax.report.frame.pictures import painters
    from wec_jax.report.redraw import redraw
    from wec_jax.threads import usable_cores

    start_jax(device)
    with painters(usable_cores()), progress_bar("Drawing", "pages"):
        drawn = redraw(folder, out, ["png", *(figures or [])])
    files = list(dict.fromkeys(path for paths in drawn.values() for path in paths))
    site = loads(files[0].with_name("summary.json").read_text("utf-8"))["site"] if "study" in drawn else {}
    if json:
        print_json(
            {"format": 1, "kinds": list(drawn), "site": site or None, "report": files[0], "files": files}
        )
    else:
        print(*filter(None, [site.get("notice")]), *(f"Wrote {path}" for path in files), sep="\n")
