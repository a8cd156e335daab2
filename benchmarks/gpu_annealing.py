"""Compile the annealing for an A100, as gpu_compile.py does the GA. It says nothing about speed."""

import sys
from importlib.util import find_spec
from typing import Any

import gpu_compile
import harness
import jax
import numpy as np

from wec_jax.problem.batched.pairs import pair_table
from wec_jax.problem.build import make_problem
from wec_jax.problem.settings import ProblemSettings
from wec_jax.search.annealing.anneal import GPU_CHAINS, PLACES, model_of, sweeps_at_once
from wec_jax.search.annealing.chains import State, advance
from wec_jax.search.annealing.estimate import Estimate
from wec_jax.search.exact.siting import best_compact_parks


def compile_for_a100(wecs: int) -> dict[str, Any]:
    problem = make_problem(None, ProblemSettings(wecs=wecs, shading="shadow", cables="strings", route="sea"))
    layout, blank = best_compact_parks(problem.plain(), 1)[0], np.zeros(GPU_CHAINS, "f4")
    arguments = (
        State(np.tile(np.int32(layout), (GPU_CHAINS, 1, 1)), blank, blank, blank.astype("i4")),
        blank.astype("u4"),
        np.zeros(sweeps_at_once(wecs), "f4"),
        Estimate.of(problem, layout),
        np.tile(pair_table(problem, layout[0]), (PLACES, 1, 1)),
    )
    card = jax.sharding.SingleDeviceSharding(gpu_compile.a100())
    kinds = jax.tree.map(
        lambda array: jax.ShapeDtypeStruct(array.shape, array.dtype, sharding=card), arguments
    )
    program = advance.lower(*kinds, model_of(problem)).compile()
    return {"WECs": wecs, "chains at once": GPU_CHAINS, **gpu_compile.describe(program)}


def measure(quick: bool = False) -> dict[str, Any]:
    """Kernels, transfers and memory of the annealing as compiled for an A100."""
    if find_spec("jax_cuda12_plugin") is None:
        return {"rows": [{"WECs": 30, "fused kernels": None}], "passed": None}
    jax.config.update("jax_platforms", "cpu")
    rows = [compile_for_a100(wecs) for wecs in ((30,) if quick else (30, 100))]
    return {"rows": rows, "passed": not any(row["host transfers in loops"] for row in rows)}


if __name__ == "__main__":
    sys.exit(harness.main(measure)["passed"] is False)
