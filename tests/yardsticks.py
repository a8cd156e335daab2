"""The independent checks of the hydrodynamics, which the benchmarks hold."""

import runpy
from pathlib import Path

_BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
DirectArray = runpy.run_path(str(_BENCHMARKS / "direct_array.py"))["DirectArray"]
_WAVES = runpy.run_path(str(_BENCHMARKS / "regular_waves.py"))
linear_response, regular_response = _WAVES["linear_response"], _WAVES["regular_response"]
