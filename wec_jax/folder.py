"""The one rule for output folders: a manifest lists what we wrote, and only that is replaced or removed."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path, PurePosixPath
from typing import Any, Literal, NamedTuple

import filelock

from wec_jax.constants import FIGURE_FORMATS
from wec_jax.errors import InputError, check_format, warn
from wec_jax.files import KEEPERS, PathLike, scratch_files, write_json
from wec_jax.folder_kinds import KINDS

MANIFEST, MANIFEST_FORMAT = ".wecjax.json", 1
CHECKPOINT = "checkpoint"  # a subfolder of many small files, which keeps its own account

Part = Literal["results", "report"]


class _Entry(NamedTuple):
    kind: str
    sha256: list[str]  # two while a file is being replaced, so that a crash leaves it ours either way


@contextmanager
def output_folder(
    path: PathLike,
    kind: str,
    *,
    only: Part | None = None,
    report: bool = True,
    formats: Collection[str] = ("png",),
    force: bool = False,
) -> Iterator["Folder"]:
    """Hold a folder for one of `KINDS`, before the work starts.

    Whatever this thread writes there through `wec_jax.files` is recorded. At the end, older files of
    that kind which were not written again are removed. `only` confines the checks and the removal to one
    part; `report=False` says that none will be drawn; `force` lets another kind's files be replaced.
    Inside a block that holds the same folder, that block decides.
    """
    if held := held_folder(path):
        yield held
        return
    with _locked(Path(path)):
        folder = Folder(Path(path), kind, force)
        drawn = KINDS[kind].report_files({*formats, *folder.figure_formats})
        results = () if only == "report" else KINDS[kind].results
        folder.claim([*results, *(drawn if report and only != "results" else ())])
        token = KEEPERS.set((folder, *KEEPERS.get()))
        try:
            yield folder
            folder.remove_stale(only)
        except BaseException:
            if only is None and folder.has_new_results:  # the old page would pass for theirs
                with suppress(InputError):
                    folder.remove_stale("report")
            raise
        finally:
            KEEPERS.reset(token)


def optional_folder(path: PathLike | None, kind: str, **how: Any) -> AbstractContextManager["Folder | None"]:
    """`output_folder`, or nothing where no folder is asked for."""
    return nullcontext() if path is None else output_folder(path, kind, **how)


def report_file(path: PathLike, kind: str) -> AbstractContextManager[object]:
    """Hold the folder of a page that has its usual name. Any other name is the caller's own choice."""
    page = Path(path)
    return optional_folder(page.parent if page.name in KINDS[kind].report else None, kind, only="report")


def held_folder(path: PathLike) -> "Folder | None":
    """The folder, if this thread holds it."""
    held = (each for each in KEEPERS.get() if isinstance(each, Folder))
    return next((each for each in held if each.root == Path(path).resolve()), None)


def kinds_in(path: PathLike) -> list[str]:
    """The kinds of results that a folder holds."""
    folder = Path(path)
    found = {entry.kind for name, entry in _read_manifest(folder).items() if (folder / name).exists()}
    return [kind for kind in KINDS if kind in found]


class Folder:
    """An output folder that this thread holds."""

    def __init__(self, path: Path, kind: str, force: bool) -> None:
        self.path, self.root, self.kind, self._force = path, path.resolve(), kind, force
        self._entries = _read_manifest(path)
        self._fresh: set[str] = set()
        self.has_new_results = False
        drawn = {Path(name).suffix[1:] for name in self._own("report") if self.is_ours(name)}
        self.figure_formats = tuple(each for each in FIGURE_FORMATS if each in drawn)
        for name in {
            MANIFEST,
            *self._entries,
            *KINDS[kind].results,
            *KINDS[kind].report_files(FIGURE_FORMATS),
        }:
            for leftover in scratch_files(path / name):
                leftover.unlink(missing_ok=True)

    @property
    def written(self) -> list[Path]:
        """What was written since the folder was taken; a subfolder stands for its files."""
        return sorted({self.path / PurePosixPath(name).parts[0] for name in self._fresh})

    def is_ours(self, name: str) -> bool:
        """Whether a file is there as we wrote it."""
        return name in self._entries and _digest(self.path / name) in self._entries[name].sha256

    def claim(self, names: Iterable[str]) -> None:
        """Refuse if any of these files cannot be written without a loss."""
        taken = [name for name in names if not self._is_free(name)]
        if theirs := [name for name in taken if not self.is_ours(name)]:
            them = "them" if len(theirs) > 1 else "it"
            raise InputError(
                f"{self.path} holds {', '.join(theirs)}, which wecjax did not write, or which changed since. "
                f"Not even --force replaces {them}: move {them}, or choose another --out."
            )
        if taken:
            other = KINDS.get(self._entries[taken[0]].kind)
            remedy = ", or give --force" if KINDS[self.kind].takes_force else ""
            raise InputError(
                f"{self.path} holds the results of other work: {taken[0]} is from "
                f"`wecjax {other.command if other else '...'}`. Choose another --out{remedy}."
            )

    def keep(self, *names: str) -> None:
        """Say that these files of an earlier run still hold, or all of them, so that none is removed."""
        self._fresh.update(name for name in self._own() if name in names or not names)

    def remove_stale(self, only: Part | None = None) -> None:
        """Remove this kind's files that were not written since the folder was taken."""
        stale = [name for name in self._own(only) if name not in self._fresh]
        for name in stale:
            if self.is_ours(name):
                self._remove(name)
            del self._entries[name]
        if stale or self._fresh:
            self._save()

    def place(self, scratch: Path, target: Path) -> bool:
        """Move a finished file to its place and record it. False if that place is not in this folder."""
        resolved = target.parent.resolve() / target.name
        base, inside = (self.root, resolved) if resolved.is_relative_to(self.root) else (self.path, target)
        if not inside.is_relative_to(base) or ".." in inside.relative_to(base).parts:
            return False
        name, digest = inside.relative_to(base).as_posix(), _digest(scratch)
        if name == MANIFEST or name.startswith(f"{CHECKPOINT}/"):
            return False
        while not self._is_free(name) and _digest(self.path / name) != digest:
            name = PurePosixPath(name).with_suffix(f".new{target.suffix}").as_posix()
        if not name.endswith(target.name):
            warn(f"{target} is not wecjax's to replace, so the new one is {self.path / name}.")
        before = self._entries.get(name, _Entry(self.kind, []))
        if before.kind != self.kind:
            self._take_over_report(before.kind)
        self._entries[name] = _Entry(self.kind, [*before.sha256, digest])
        self._save()
        scratch.replace(self.path / name)
        self._entries[name] = _Entry(self.kind, [digest])
        self._fresh.add(name)
        self.has_new_results |= self._part(name) == "results"
        return True

    def _take_over_report(self, other: str) -> None:
        """A page of another kind with the name of ours would pass for ours, so it goes with the stale."""
        if other in KINDS and KINDS[other].report.keys() & KINDS[self.kind].report.keys():
            for name, entry in self._entries.items():
                if entry.kind == other and self._part(name) == "report":
                    self._entries[name] = entry._replace(kind=self.kind)

    def _is_free(self, name: str) -> bool:
        path = self.path / name
        if not path.exists() and not path.is_symlink():
            return not path.parent.is_file()
        return self.is_ours(name) and (self._force or self._entries[name].kind == self.kind)

    def _part(self, name: str) -> Part:
        drawn = name in KINDS[self.kind].report or name.endswith((".html", *FIGURE_FORMATS))
        return "report" if drawn else "results"

    def _own(self, only: Part | None = None) -> list[str]:
        own = (name for name, entry in self._entries.items() if entry.kind == self.kind)
        return [name for name in own if only in (None, self._part(name))]

    def _remove(self, name: str) -> None:
        path = self.path / name
        try:
            path.unlink()
        except OSError as error:
            raise InputError(f"Cannot remove the outdated {path}: {error.strerror}. Is it open?") from None
        if path.parent != self.path:
            with suppress(OSError):
                path.parent.rmdir()

    def _save(self) -> None:
        files = {name: entry._asdict() for name, entry in sorted(self._entries.items())}
        write_json(self.path / MANIFEST, {"format": MANIFEST_FORMAT, "files": files})


def _digest(path: Path) -> str:
    """Empty for all but a plain, readable file."""
    if path.is_symlink() or not path.is_file():
        return ""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def _read_manifest(folder: Path) -> dict[str, _Entry]:
    """What we wrote. Where no manifest says so, the files' content does."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        check_format(manifest["format"], path)
        return {
            name: _Entry(str(entry["kind"]), [digest for digest in entry["sha256"] if digest])
            for name, entry in manifest["files"].items()
            if not Path(name).anchor and ".." not in Path(name).parts
        }
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        if path.exists():
            warn(f"{path} is damaged, so wecjax's own files are told by their content.")
        found = {name: kind for kind in reversed(KINDS) for name in KINDS[kind].recognise(folder)}
        return {name: _Entry(kind, [_digest(folder / name)]) for name, kind in found.items()}


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep every other writer out. The system lifts the lock when a process dies."""
    file = folder / ".lock"
    try:
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        if file.exists() and file.stat().st_size:  # someone else's, which locking would empty
            file = folder / ".wecjax.lock"
        lock = filelock.FileLock(file, timeout=0)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another study is writing to {folder}. Wait for it, or choose another --out."
        ) from None
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {reason}. Choose another --out.") from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            if is_new and set(folder.iterdir()) <= {file}:
                file.unlink(missing_ok=True)
                folder.rmdir()
