"""A study's output folder: which study it holds, and the checkpoint of its finished runs."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, check_format, warn
from wec_jax.files import PathLike, atomic_path, write_json, write_netcdf
from wec_jax.folder import CHECKPOINT, Folder
from wec_jax.search.genetic.job import Chunk
from wec_jax.study.identity import differences
from wec_jax.study.results import RESULTS_FILE, load_results, stored_json

CHECKPOINT_FORMAT = 1
SUMMARY_FILE = "summary.json"
_CHUNKS = f"runs-{'[0-9]' * 7}.npz"
_OTHERWISE = "Choose another --out, or replace it with --force."


def check_destination(folder: PathLike, results: xr.Dataset) -> None:
    """Refuse to draw one study's report over another's."""
    if Path(folder, RESULTS_FILE).exists():
        stored = stored_json(load_results(folder), "identity")
        if changed := differences(stored, stored_json(results, "identity")):
            raise InputError(f"{folder} holds a different study: {'; '.join(changed)}. Choose another --out.")


class StudyFolder:
    """An output folder that this process holds."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self.path = folder, folder.path
        self._checkpoint = self.path / CHECKPOINT
        self._manifest = self._checkpoint / "study.json"

    def admit(self, identity: dict[str, Any], *, resume: bool, force: bool) -> xr.Dataset | None:
        """Refuse to touch a different study. On resuming a finished one, return its results."""
        if force and resume:
            raise InputError("--resume keeps what is stored and --force replaces it. Give one of them.")
        if self._manifest.exists() and not self._has_own_manifest():
            raise InputError(
                f"{self._manifest} is not a readable checkpoint. Move it, or choose another --out."
            )
        if force:
            self.clear_checkpoint()  # finished results stay until new ones can take their place
        elif self._manifest.exists():
            self._compare(self._read_manifest(), identity, "an interrupted")
        elif (self.path / RESULTS_FILE).exists():
            try:
                results = load_results(self.path)
            except InputError as error:
                raise InputError(f"{error} {_OTHERWISE}") from None
            stored = {"identity": stored_json(results, "identity"), "command": results.attrs["command"]}
            self._compare(stored, identity, "a different")
            return results if resume else None
        elif self._folder.is_ours(SUMMARY_FILE):
            raise InputError(f"{self.path} holds a {SUMMARY_FILE} that is not from this study. {_OTHERWISE}")
        elif resume:
            warn(f"{self.path} holds no study to resume, so this one starts from the beginning.")
        return None

    def begin(self, identity: dict[str, Any], command: str, engine: dict[str, str]) -> Iterator[Chunk]:
        """Open the checkpoint, and yield the chunks that it already holds."""
        if not self._manifest.exists():
            self.clear_checkpoint()
            about = {"identity": identity, "command": command, "engine": engine}
            write_json(self._manifest, {"format": CHECKPOINT_FORMAT, **about})
        if changed := differences(self._read_manifest()["engine"], engine):
            warn(
                f"Since the interruption, {' and '.join(changed)}: the remaining runs may round differently."
            )
        for path in sorted(self._checkpoint.glob(_CHUNKS)):
            try:
                with np.load(path) as stored:
                    chunk = Chunk(*(stored[name] for name in Chunk._fields))
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                warn(f"{path} is damaged, so its runs are done again.")
            else:
                yield chunk

    def save(self, chunk: Chunk) -> None:
        """Add finished runs to the checkpoint."""
        with atomic_path(self._checkpoint / f"runs-{chunk.runs[0]:07d}.npz") as scratch:
            np.savez(scratch, **chunk._asdict())

    def replace_results(self, results: xr.Dataset) -> None:
        """Store the results; only then drop the checkpoint and what was made from earlier results."""
        write_netcdf(self.path / RESULTS_FILE, results)
        self._folder.remove_stale()
        self.clear_checkpoint()

    def _compare(self, stored: dict[str, Any], identity: dict[str, Any], kind: str) -> None:
        if changed := differences(stored["identity"], identity):
            started = f" It was started with: {stored['command']}" if stored["command"] else ""
            raise InputError(f"{self.path} holds {kind} study: {'; '.join(changed)}. {_OTHERWISE}{started}")

    def _has_own_manifest(self) -> bool:
        try:
            return json.loads(self._manifest.read_text(encoding="utf-8")).keys() >= {"format", "identity"}
        except (OSError, ValueError, AttributeError):
            return False

    def _read_manifest(self) -> dict[str, Any]:
        manifest = json.loads(self._manifest.read_text(encoding="utf-8"))
        check_format(manifest["format"], self._manifest)
        return manifest

    def clear_checkpoint(self) -> None:
        """Remove our own files only, the manifest first: chunks without one are never trusted."""
        self._manifest.unlink(missing_ok=True)
        for pattern in (_CHUNKS, ".runs-*.partial.npz", ".study.*.partial.json"):
            for path in self._checkpoint.glob(pattern):
                path.unlink()
        with suppress(OSError):
            self._checkpoint.rmdir()
