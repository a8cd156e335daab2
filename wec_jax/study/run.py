"""The park study from end to end: search, analysis, optimum, stored results."""

import json
import logging
import os
import platform
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, Unpack

import xarray as xr

from wec_jax import __version__
from wec_jax.devices import on_device
from wec_jax.errors import InputError
from wec_jax.files import PathLike, plain, write_json
from wec_jax.folder import Folder, optional_folder
from wec_jax.problem.build import make_problem
from wec_jax.problem.layouts.layout import provenance
from wec_jax.problem.model import Problem
from wec_jax.progress import Progress, silent
from wec_jax.search.genetic.cluster import ClusterRunner
from wec_jax.search.genetic.job import Job
from wec_jax.search.genetic.local import LocalRunner
from wec_jax.site.file import SiteLike, load_site
from wec_jax.site.model import Site
from wec_jax.study.analysis.scenario import ScenarioAnalysis, analyse_scenario
from wec_jax.study.collect import Collection
from wec_jax.study.conclusion import conclude, refusal
from wec_jax.study.folder import SUMMARY_FILE, StudyFolder
from wec_jax.study.identity import identify
from wec_jax.study.results import problem_to_dataset, summary_of
from wec_jax.study.settings import OPTIMUM_TIME_LIMIT, Execution, StudyKeywords, StudySettings
from wec_jax.study.summary import SUMMARY_FORMAT

_log = logging.getLogger(__name__)


def run_study(
    site: SiteLike | None = None,
    *,
    device: str = "auto",
    out: PathLike | None = None,
    resume: bool = False,
    force: bool = False,
    optimum: bool = False,
    time_limit: float = OPTIMUM_TIME_LIMIT,
    chunk: int | None = None,
    cores: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **settings: Unpack[StudyKeywords],
) -> xr.Dataset:
    """Run and analyse the park study, and return what results.nc holds.

    `settings` are named as the flags of `wecjax run` are: `scenario`, `mutation`, `repetitions`,
    `wecs`, `lease` and so on, and `costs` as a dict. With `out`, finished runs are saved there as
    they come, and results.nc and summary.json at the end. `optimum` adds the proven optimum,
    in at most `time_limit` seconds for each scenario. `client` is a dask.distributed client.
    `progress(done, total)` counts evaluations.
    """
    how = Execution(
        device=device,
        chunk=chunk,
        cores=cores,
        client=client,
        resume=resume,
        force=force,
        optimum=optimum,
        time_limit=time_limit,
        site_file=str(site) if isinstance(site, str | os.PathLike) else None,
    )
    if resume and out is None:
        raise InputError("resume=True needs out=, the folder of the interrupted study.")
    with on_device(device if client is None else "auto"):  # a cluster's device is its workers'
        study = Study.plan(load_site(site), StudySettings.from_keywords(**settings), how)
        with optional_folder(out, "study", report=False, force=force) as folder:
            return study.carry_out(folder, progress)


@dataclass(frozen=True, eq=False)
class Study:
    """A study whose input has been checked, with a device to run on."""

    problem: Problem
    settings: StudySettings
    how: Execution
    job: Job
    runner: LocalRunner | ClusterRunner
    began: float
    analyses: dict[str, ScenarioAnalysis] = field(default_factory=dict)  # once concluded, for the report

    @classmethod
    def plan(cls, site: Site, settings: StudySettings, how: Execution) -> "Study":
        settings.check_size()
        began, problem = time.perf_counter(), make_problem(site, settings.problem)
        job = Job.of(problem, settings)
        if how.client is None:
            return cls(problem, settings, how, job, LocalRunner(job, how.device, how.chunk, how.cores), began)
        return cls(problem, settings, how, job, ClusterRunner(job, how.device, how.client, how.chunk), began)

    def carry_out(self, out: Folder | None, progress: Progress | None = None) -> xr.Dataset:
        """Do whatever remains to be done."""
        folder = StudyFolder(out) if out else None
        identity, how = identify(self.problem, self.settings), self.how
        _log.info("Device: %s", self.runner.description)
        results = folder.admit(identity, resume=how.resume, force=how.force) if folder else None
        if results is None:
            results = self._search(folder, identity, progress or silent)
        else:
            _log.info("All %d runs were already done.", self.settings.runs)
        if reason := refusal(self.problem, results):
            if folder:  # resuming would only fail again, and these runs would bar a study with other settings
                folder.clear_checkpoint()
            raise InputError(reason)
        summary = summary_of(results)
        if "scenarios" not in summary or (how.optimum and "optimum_nodes" not in results):
            began = time.perf_counter()
            for name in self.settings.scenario:
                self.analyses[name] = analyse_scenario(self.problem.in_scenario(name), results)
            results, findings = conclude(
                self.problem, self.settings, results, self.analyses, how.time_limit if how.optimum else None
            )
            summary["seconds"]["total"] += time.perf_counter() - began
            results.attrs["summary"] = json.dumps(plain(summary | findings))
            if folder:
                folder.replace_results(results)
        elif out:
            out.keep()  # the stored results stand, and so does all that was made from them
        if out:
            write_json(out.path / SUMMARY_FILE, summary_of(results))
        return results

    def _search(self, folder: StudyFolder | None, identity: dict[str, Any], progress: Progress) -> xr.Dataset:
        collection, runner, settings = Collection(self.job), self.runner, self.settings
        engine = {"wecjax": __version__, "jax": version("jax"), "the device": runner.platform}
        for chunk in folder.begin(identity, self.how.command, engine) if folder else ():
            collection.add(chunk)
        missing = collection.missing
        if len(missing) < settings.runs:
            _log.info(
                "Going on: %d of %d runs were already done.", settings.runs - len(missing), settings.runs
            )
        began, compiled_before = time.perf_counter(), runner.compile_seconds
        report = _counter(progress, len(missing) * settings.evaluations_per_run)
        with closing(runner.chunks(missing, report)) as chunks:
            for chunk in chunks:
                if folder:
                    folder.save(chunk)
                collection.add(chunk)
        searching = time.perf_counter() - began - (runner.compile_seconds - compiled_before)
        stored = problem_to_dataset(self.problem)
        results = collection.to_dataset(self.problem).assign(stored.variables)
        return results.assign_attrs(stored.attrs | self._record(identity, searching, len(missing)))

    def _record(self, identity: dict[str, Any], searching: float, runs_now: int) -> dict[str, Any]:
        """The attributes that say what was run, with what, and how long it took."""
        settings, runner = self.settings, self.runner
        versions = {"wecjax": __version__, "python": platform.python_version()}
        versions |= {name: version(name) for name in ("jax", "jaxlib", "numpy", "scipy", "scikit-learn")}
        seconds = {
            "compile": runner.compile_seconds,
            "search": searching,
            "total": time.perf_counter() - self.began,
        }
        summary = {
            "format": SUMMARY_FORMAT,
            "device": runner.platform,
            "device_description": runner.description,
            "evaluations": settings.runs * settings.evaluations_per_run,
            "resumed_runs": settings.runs - runs_now,
            "seconds": seconds,
            "site": provenance(self.problem)["site"] | {"file": self.how.site_file},
            "settings": settings.model_dump(mode="json"),
            "versions": versions,
            "command": self.how.command,
        }
        as_json = {
            "settings": summary["settings"],
            "identity": identity,
            "versions": versions,
            "summary": summary,
        }
        text = {"command": self.how.command, "device": runner.platform, "seed": settings.seed}
        return text | {name: json.dumps(value) for name, value in as_json.items()}


def _counter(progress: Progress, total: int) -> Callable[[int], None]:
    """Add up what the threads report. Work done twice, after memory ran out, does not overfill it."""
    lock, done = threading.Lock(), 0

    def report(evaluations: int) -> None:
        nonlocal done
        with lock:
            done = min(done + evaluations, total)
            progress(done, total)

    return report
