"""A folder of SWAN runs, one for each sea state, and the list that turns their output back into a site."""

import os
import shutil
from pathlib import Path
from typing import Unpack

from numpy.typing import ArrayLike

from wec_jax.errors import InputError
from wec_jax.files import PathLike, atomic_path, write_json, write_text
from wec_jax.folder import Folder, output_folder
from wec_jax.site.coast import LOCAL_WAVES, Coast, coast_of_site
from wec_jax.site.file import SiteLike, load_site
from wec_jax.site.seabed.exposure import wet_sides
from wec_jax.site.swan.deck_text import BOTTOM_FILE, bottom_text, deck_text
from wec_jax.site.variables import MONTH_COLUMNS, STATE_COLUMNS
from wec_jax.waves.solver.physics import PhysicsKeywords

RUN_LIST = "runs.json"
RUN_LIST_FORMAT = 1
_FACTS = ("crs", "substations", "title", "source", "reconstruction", "hours_per_year")
SITE_FIELDS = (*_FACTS, *STATE_COLUMNS, *MONTH_COLUMNS)  # what the list keeps of the site
_WRITTEN = ("INPUT", BOTTOM_FILE)


class DeckKeywords(PhysicsKeywords, total=False):
    """What may differ from the site's own physics. SWAN's edges are constant."""

    gamma: float
    obstacle: ArrayLike


def write_swan_decks(
    site: SiteLike | Coast,
    folder: PathLike,
    *,
    spectra: bool = False,
    force: bool = False,
    **options: Unpack[DeckKeywords],
) -> list[Path]:
    """Write a runnable SWAN case for each of a site's sea states, and return their folders.

    `options` change the physics, as for `build_site`. With `spectra`, SWAN also writes the spectrum at every
    node, from which `site_from_swan` integrates the wave power exactly. `force` replaces earlier decks that
    were neither run nor edited.
    """
    coast = site if isinstance(site, Coast) else coast_of_site(load_site(site), options)
    base = coast.base
    sides = wet_sides(base.wet, coast.physics.open_sides)
    if not sides:
        raise InputError(
            "No waves can enter: the open edges are all land. Widen --bbox, or check --open-sides."
        )
    count = len(coast.seas())
    runs = [Path(folder) / f"state_{number:0{max(3, len(str(count)))}}" for number in range(1, count + 1)]
    with output_folder(folder, "decks") as held:
        _make_room(held, runs, force)
        _write_runs(coast, runs, sides, spectra)
        site_fields = {name: getattr(base, name) for name in SITE_FIELDS}
        site_fields["source"] = base.source.partition(LOCAL_WAVES)[0].strip()
        listed = {
            "format": RUN_LIST_FORMAT,
            "runs": [run.name for run in runs],
            "attributes": coast.attributes(),
        }
        write_json(Path(folder) / RUN_LIST, listed | {"site": site_fields})
    return runs


def _make_room(folder: Folder, runs: list[Path], force: bool) -> None:
    """SWAN's results are never removed, nor left to pass for those of new decks."""
    old = [run for run in sorted(folder.path.glob("state_*")) if run.name[6:].isdigit() and run.is_dir()]
    others = [
        path for run in old for path in run.iterdir() if path.name not in _WRITTEN and path.name[0] != "."
    ]
    if others:
        raise InputError(
            f"{folder.path} already holds SWAN's results or your own files, such as {others[0]}. "
            "Choose another --out."
        )
    folder.claim(f"{run.name}/{name}" for run in sorted({*old, *runs}) for name in _WRITTEN)
    if (old or (folder.path / RUN_LIST).exists()) and not force:
        raise InputError(
            f"{folder.path} already holds decks. Choose another --out, or give --force to replace them."
        )


def _write_runs(coast: Coast, runs: list[Path], sides: list[str], spectra: bool) -> None:
    base, seas = coast.base, coast.seas()
    write_text(runs[0] / BOTTOM_FILE, bottom_text(base.depth))
    for index, run in enumerate(runs):
        text = deck_text(
            base.x,
            base.y,
            (seas.hs[index], seas.tp[index], seas.direction[index]),
            number=index + 1,
            physics=coast.physics.replace(open_sides=sides),
            obstacles=coast.obstacles,
            spectra=spectra,
            notice=base.notice,
        )
        write_text(run / "INPUT", text)
        if index:
            _share(runs[0] / BOTTOM_FILE, run / BOTTOM_FILE)


def _share(original: Path, copy: Path) -> None:
    """Each run is complete in itself, yet the bottom takes its room once where the disk can link files."""
    with atomic_path(copy) as scratch:
        try:
            os.link(original, scratch)
        except OSError:
            shutil.copyfile(original, scratch)
