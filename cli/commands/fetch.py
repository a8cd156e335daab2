"""`wecjax fetch`: public waves and depths."""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from wec_jax.fetch.coast import Fetched, fetch_coast
from wec_jax.fetch.settings import FetchSettings
from wec_jax_cli.command import Json, command
from wec_jax_cli.console import print_json, progress_bar
from wec_jax_cli.flags import Flags

_NETWORK = ("base_url", "timeout", "retries")


@command()
def fetch(
    *,
    data: Annotated[dict[str, Any], Flags(FetchSettings, without=_NETWORK, group="Data")],
    network: Annotated[dict[str, Any], Flags(FetchSettings, only=_NETWORK, group="Network")],
    out: Annotated[Path, typer.Option(help="The folder for the files.", metavar="DIR")] = Path(),
    json: Json = False,
) -> None:
    """Download a buoy's years from NDBC, and depths from GMRT.

    Either may be left out. Downloads are cached, and no file of yours is replaced.

    \b
    Example:
      wecjax fetch --station 46225 --years 2015-2019 --bbox -117.40 32.76 -117.23 32.95 --out la-jolla
    """
    with progress_bar("Downloading", "bytes") as advance:
        fetched = fetch_coast(out, progress=advance, **data, **network)
    if json:
        print_json({"format": 1, **asdict(fetched), "next": _next_command(fetched)})
        return
    for path in filter(None, [*fetched.waves, fetched.bathymetry]):
        print(f"Saved {path}")
    print(*fetched.credits)
    print(f"Next, with your own values for the words in capitals:\n  {_next_command(fetched)}")


def _next_command(fetched: Fetched) -> str:
    words: list[object] = ["wecjax", "site", "build", "--bathymetry", fetched.bathymetry or "DEPTHS"]
    if fetched.bbox:
        words += ["--depth-sign", "up", "--bbox", *(f"{edge:.10g}" for edge in fetched.bbox)]
    words += ["--waves", *(list(map(str, fetched.waves)) or ["WAVES"]), "--substation", "LON", "LAT"]
    return shlex.join(map(str, words))
