"""How the GA's cost grows: with cores, runs, population, WECs, nodes and interaction."""

import time
from dataclasses import replace
from typing import Any

import harness
import numpy as np
from scipy.ndimage import zoom

from wec_jax import Site, load_site
from wec_jax.problem.build import make_problem
from wec_jax.search.genetic.job import Job
from wec_jax.search.genetic.local import LocalRunner
from wec_jax.study.settings import StudySettings
from wec_jax.threads import usable_cores


def finer(site: Site, factor: float) -> Site:
    """The same place with `factor` times the nodes along each axis."""
    depth, power = (zoom(values, factor, order=1) for values in (site.depth, site.wave_power))
    x, y = (
        np.linspace(axis[0], axis[-1], size)
        for axis, size in zip((site.x, site.y), depth.shape[::-1], strict=True)
    )
    return replace(site, x=x, y=y, depth=depth, wave_power=power, hs=None, te=None)


class Case:
    """One job, timed again and again."""

    def __init__(self, site: Site, cores: int = 1, **keywords: Any) -> None:
        settings = StudySettings.from_keywords(scenario="full", mutation=0.01, selection=0.6, **keywords)
        self.runner = LocalRunner(Job.of(make_problem(site, settings.problem), settings), "cpu", cores=cores)
        self.runs = settings.runs
        self.wall: list[float] = []
        self.cpu: list[float] = []

    def time(self) -> None:
        wall, cpu = time.perf_counter(), time.process_time()
        for _ in self.runner.chunks(np.arange(self.runs), lambda evaluations: None):
            pass
        self.wall.append(time.perf_counter() - wall)
        self.cpu.append(time.process_time() - cpu)


def measure(quick: bool = False) -> dict[str, Any]:
    """Ten times the job in each direction, on one core unless stated. Cases take turns."""
    site, base = load_site(), {"repetitions": 64, "generations": 50 if quick else 200}
    many = base | {"repetitions": 640}
    cases = {
        "64 runs, population 100, 10 WECs, 257 × 257 nodes": Case(site, **base),
        "10 × the runs": Case(site, **many),
        "10 × the population": Case(site, **base, population=1000),
        "10 × the WECs": Case(site, **base, wecs=100),
        "10 × the nodes": Case(finer(site, 10**0.5), **base),
        "with --interaction": Case(site, **base, interaction=True),
    }
    if usable_cores() > 1:
        cases["10 × the runs, on two cores"] = Case(site, cores=2, **many)
    for _ in range(2 if quick else 5):
        for case in cases.values():
            case.time()
    first, two = min(next(iter(cases.values())).cpu), cases.get("10 × the runs, on two cores")
    rows = [
        {"job": name, "CPU seconds": min(case.cpu), "time ratio": min(case.cpu) / first}
        for name, case in cases.items()
    ]
    return {"rows": rows, "two cores over one": two and min(cases["10 × the runs"].wall) / min(two.wall)}


if __name__ == "__main__":
    harness.main(measure)
