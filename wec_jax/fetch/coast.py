"""The files that `build_site` needs for a real coast."""

import filecmp
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from wec_jax.errors import InputError
from wec_jax.fetch import gmrt, ndbc
from wec_jax.fetch.download import Downloader
from wec_jax.fetch.settings import FetchKeywords, FetchSettings
from wec_jax.files import PathLike, atomic_path
from wec_jax.progress import Progress


@dataclass(frozen=True)
class Fetched:
    """What `fetch_coast` saved."""

    waves: list[Path]  # a file for each year
    missing_years: list[int]  # asked for, but with no file or no waves
    bathymetry: Path | None  # elevations in metres, positive up
    bbox: gmrt.Box | None  # in the bathymetry's coordinates
    credits: list[str]


def fetch_coast(
    out: PathLike = ".", *, progress: Progress | None = None, **settings: Unpack[FetchKeywords]
) -> Fetched:
    """Save an NDBC buoy's years, GMRT's depths for a box, or both, in the folder `out`.

    A file is downloaded once, and then comes from the cache. No file in `out` is ever replaced.
    `progress(bytes, total)` follows each download whose size is known::

        got = fetch_coast("data", station=46225, years="2015-2019", bbox=(-117.4, 32.76, -117.23, 32.95))
        site = build_site(got.bathymetry, got.waves, (-117.25, 32.87), bbox=got.bbox, depth_sign="up")
    """
    asked, folder = FetchSettings(**settings), Path(out).expanduser()
    box = gmrt.checked_box(asked.bbox, asked.resolution) if asked.bbox else None
    if folder.is_file():
        raise InputError(f"--out {folder} is a file. Give a folder.")
    downloader = Downloader(asked.timeout, asked.retries, progress)
    copies, years, bathymetry = {}, {}, None
    if asked.station:
        years = ndbc.download_years(asked.station, asked.years, asked.base_url, downloader)
        copies = {folder / ndbc.file_name(asked.station, year): path for year, path in years.items()}
    waves = list(copies)
    if box:
        bathymetry = folder / gmrt.file_name(box, asked.resolution)
        copies[bathymetry] = gmrt.download_depths(box, asked.resolution, asked.base_url, downloader)
    _copy_without_replacing(copies)
    credits = [credit for credit, used in ((ndbc.CREDIT, waves), (gmrt.CREDIT, box)) if used]
    return Fetched(waves, [year for year in asked.years if year not in years], bathymetry, box, credits)


def _copy_without_replacing(copies: dict[Path, Path]) -> None:
    new = {
        target: cached for target, cached in copies.items() if not (target.is_symlink() or target.exists())
    }
    for target, cached in copies.items():
        if target not in new and not (target.is_file() and filecmp.cmp(target, cached, shallow=False)):
            raise InputError(
                f"{target} exists and differs from the download, so nothing was saved. "
                "Move it away, or choose another --out."
            )
    for target, cached in new.items():
        with atomic_path(target) as scratch:
            shutil.copyfile(cached, scratch)
