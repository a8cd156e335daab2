"""A design's site: the one that the project names, the one kept from the last run, or a new one."""

import hashlib
import json
import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wec_jax import __version__
from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.folder import Folder
from wec_jax.problem.build import make_problem
from wec_jax.progress import Progress
from wec_jax.site.build import site_of_coast
from wec_jax.site.coast import Coast, read_coast
from wec_jax.site.file import load_site, save_site
from wec_jax.site.model import Site
from wec_jax.site.settings import SiteSettings
from wec_jax.site.variables import STATE_COLUMNS
from wec_jax.study.design.project import Brief

SITE_FILE, _INPUTS = "site.nc", "wecjax_inputs"
_SMALL = 1 << 16  # bytes: a file that small may be a deck, which names others
_REHEARSED_STATES = 8

_log = logging.getLogger(__name__)


def design_site(brief: Brief, folder: Folder | None, progress: Progress) -> Site:
    """A site that is built stays in the folder, for as long as its files and settings are the same."""
    site = (
        load_site(brief.options.site) if brief.coast is None else _built(brief, brief.coast, folder, progress)
    )
    return site if brief.title in (None, site.title) else replace(site, title=str(brief.title))


def _built(brief: Brief, given: SiteSettings, folder: Folder | None, progress: Any) -> Site:
    inputs = _fingerprint(given) if folder else None
    if folder and inputs and folder.is_ours(SITE_FILE):
        with suppress(InputError):
            if (kept := load_site(folder.path / SITE_FILE)).attrs.get(_INPUTS) == inputs:
                _log.info("The coast is unchanged, so %s is used again.", folder.path / SITE_FILE)
                return kept
    if folder:
        folder.claim([SITE_FILE])
    progress(0, 1)
    coast = read_coast(given)
    with _quiet():
        stand_in = _stand_in(coast)
        make_problem(stand_in, brief.settings(stand_in))
    site = site_of_coast(coast, given, brief.options.device, progress)
    if folder is None:
        return site
    save_site(replace(site, attrs=site.attrs | {_INPUTS: inputs or ""}), folder.path / SITE_FILE)
    return load_site(folder.path / SITE_FILE)  # as the next run will find it, so that both agree


def _stand_in(coast: Coast) -> Site:
    """The real depths under the offshore seas. What fails on it would fail after the waves are solved."""
    assert coast.climate is not None
    states, calm = coast.climate.states, np.zeros(coast.base.depth.shape, np.float32)
    chosen = np.argsort(-states.weight * states.hs**2)[:_REHEARSED_STATES]
    fields: dict[str, Any] = {name: getattr(coast.base, name)[chosen] for name in STATE_COLUMNS}
    fields["state_weight"] = np.full(chosen.size, 1 / chosen.size)
    fields |= {name: np.add.outer(getattr(states, name)[chosen], calm) for name in ("hs", "te")}
    if coast.climate.storm:
        fields |= {"storm_hs": calm, "storm_breaks": calm > 0}
    return coast.site(wave_power=calm + 1e4, **fields)


@contextmanager
def _quiet() -> Iterator[None]:
    """What a rehearsal has to say is said again by the real work."""
    logger = logging.getLogger("wec_jax")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=WecJaxWarning):
            yield
    finally:
        logger.setLevel(level)


def _fingerprint(given: SiteSettings) -> str | None:
    """Of the settings and of the content of every file. None for data in memory, or a file that fails."""
    values, digest = dict(given), hashlib.sha256(__version__.encode())
    try:
        for name in ("bathymetry", "waves", "calibrate"):
            value = values.pop(name)
            for source in [] if value is None else value if isinstance(value, list | tuple) else [value]:
                if not isinstance(source, str | os.PathLike):
                    return None
                for path in _with_companions(Path(source)):
                    with path.open("rb") as stream:
                        digest.update(f"{name} {path.name}".encode("utf-8", "replace"))
                        digest.update(hashlib.file_digest(stream, "sha256").digest())
    except OSError:
        return None
    del values["title"]
    digest.update(json.dumps(values, default=lambda value: str(np.asarray(value).tolist())).encode())
    return digest.hexdigest()


def _with_companions(path: Path) -> list[Path]:
    """A file, those of its stem (such as a .prj), and those beside it that it names."""
    if path.is_dir():
        return sorted(each for each in path.rglob("*") if each.is_file())
    text = path.read_bytes().lower() if path.stat().st_size < _SMALL else b""
    near = (each for each in sorted(path.parent.iterdir()) if each.is_file() and each != path)
    return [
        path,
        *(
            each
            for each in near
            if each.name.startswith(f"{path.stem}.") or os.fsencode(each.name.lower()) in text
        ),
    ]
