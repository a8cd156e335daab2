"""The command as a user meets it: start-up, the full study, and memory as runs grow."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import harness
from limit import yardstick

from wec_jax.threads import usable_cores

WECJAX = [sys.executable, "-c", "from wec_jax_cli.main import app; app()"]
BARE = "--no-report --no-optimum --scenario full --mutation 0.01 --selection 0.6"


def run(folder: Path, flags: str) -> dict[str, float]:
    """One study in a process of its own. All share a compilation cache, which starts empty."""
    out = Path(tempfile.mkdtemp(dir=folder))
    settings = {key: value for key, value in os.environ.items() if key != "JAX_COMPILATION_CACHE_DIR"}
    began, first_chunk = time.perf_counter(), None
    with subprocess.Popen(
        [*WECJAX, "run", "--device", "cpu", "--out", str(out), *flags.split()],
        env=settings | {"WECJAX_CACHE": str(folder / "cache")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as child:
        while first_chunk is None and not os.waitid(
            os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT
        ):
            first_chunk = time.perf_counter() - began if any(out.glob("checkpoint/runs-*")) else None
            time.sleep(0.005)
        usage = os.wait4(child.pid, 0)[2]
    summary, took = json.loads((out / "summary.json").read_text()), time.perf_counter() - began
    seconds = summary["seconds"]
    return {
        "first runs saved, s": round(first_chunk or 0, 2),
        "compile, s": round(seconds["compile"], 1),
        "search, s": round(seconds["search"], 1),
        "command, s": round(took, 1),
        "million evaluations a second": round(summary["evaluations"] / took / 1e6, 1),
        "peak memory, MB": round(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)),
    }


def measure(quick: bool = False) -> dict[str, Any]:
    """Wall time and peak memory of `wecjax run` on the built-in site."""
    jobs = {
        "the whole study with its report, first start": "--repetitions 10 --generations 100" if quick else "",
        "second start, one generation": f"{BARE} --repetitions 128 --generations 1",
    }
    for runs in (1_000, 10_000) if quick else (10_000, 100_000, 1_000_000):
        jobs[f"{runs:,} runs of population 4"] = (
            f"{BARE} --population 4 --repetitions {runs} --generations 1000"
        )
    with tempfile.TemporaryDirectory() as folder:
        rows = [{"job": name, **run(Path(folder), flags)} for name, flags in jobs.items()]
    help_seconds = harness.best_seconds(lambda: subprocess.run([*WECJAX, "--help"], capture_output=True), 5)
    share = None
    if in_c := yardstick():
        limit = usable_cores() * max(in_c.rate() for _ in range(20)) / 1e6
        share = round(rows[0]["million evaluations a second"] / limit, 2)
    return {
        "rows": rows,
        "first start, share of C on all cores": share,
        "wecjax --help, s": round(help_seconds, 2),
    }


if __name__ == "__main__":
    harness.main(measure)
