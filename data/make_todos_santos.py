"""Make the built-in site: python data/make_todos_santos.py

It is our own reconstruction of the domain of Santiago-Ojeda et al. (2026), from facts that the paper prints.
It holds no survey data. docs/methods/built-in-site.md lists each fact, and what we chose beside them.
"""

from pathlib import Path

import numpy as np
from pyproj import Transformer
from scipy import optimize, stats

from wec_jax.files import write_netcdf
from wec_jax.site.file import site_to_dataset
from wec_jax.site.model import Site
from wec_jax.waves.solver.physics import WavePhysics
from wec_jax.waves.solver.solve import WaveFields, solve_waves
from wec_jax.waves.spectra import DEFAULT_GAMMA, deep_water_power, te_over_tp

CRS = "EPSG:32611"
NODES = 257
CELL = (36.7, 43.4)  # m, east and north
SOUTH_WEST_CORNER = (-116.85, 31.80)
SUBSTATION = (-116.69, 31.895)  # El Sauzal
HOURS_PER_YEAR = 8514.4
PHYSICS = WavePhysics(edges="constant")  # as in the paper's SWAN runs

REEF = (4.4, 5.75)  # km from the south-west corner
REEF_CREST = 10.0  # m

HS_MEAN, HS_DEVIATION, HS_EDGES = 1.28, 0.39, np.linspace(0.5, 3.0, 6)  # m
TP_MEAN, TP_DEVIATION, TP_EDGES = 12.04, 2.50, np.linspace(5.0, 18.0, 8)  # s
DIRECTION = 276.0  # the paper's 354°, read as SWAN's Cartesian direction
MEAN_POWER, WINTER_POWER, SUMMER_POWER = 7500.0, 9900.0, 4900.0  # W/m over the domain
WINTER, SUMMER = [10, 11, 0, 1, 2], [5, 6, 7, 8]  # months from 0


def seabed(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """Depth in m at positions in km from the south-west corner; NaN on land."""

    def mound(x: float, y: float, long: float, short: float, bearing: float) -> np.ndarray:
        sine, cosine = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
        along, across = (east - x) * sine + (north - y) * cosine, (east - x) * cosine - (north - y) * sine
        return np.exp(-0.5 * ((along / long) ** 2 + (across / short) ** 2))

    depth = 36 + 30 * np.exp(-east / 1.6) - 0.9 * east - 9 * mound(10.5, 12.0, 3.5, 2.2, 125)
    depth -= (depth - 24) * mound(4.6, 4.6, 3.2, 1.3, 0) * 0.6  # the ridge from the island to the reef
    depth -= (depth - REEF_CREST) * mound(*REEF, 0.5, 0.42, 30)
    depth -= (depth - 13) * mound(3.25, 1.55, 0.6, 0.22, 105)  # the bank that runs west from the island
    depth -= (depth + 14) * mound(4.35, 1.15, 0.55, 0.36, 115)  # the island
    return np.where(depth > 0, depth, np.nan)


def binned(family: stats.rv_continuous, edges: np.ndarray, mean: float, deviation: float) -> tuple:
    """The middles and shares of bins under a two-parameter law, fitted to a mean and a deviation."""
    middles = (edges[1:] + edges[:-1]) / 2

    def shares(logs: np.ndarray) -> np.ndarray:
        mass = np.diff(family.cdf(edges, np.exp(logs[0]), scale=np.exp(logs[1])))
        return mass / mass.sum()

    def misfit(logs: np.ndarray) -> list[float]:
        return [shares(logs) @ middles - mean, np.sqrt(shares(logs) @ (middles - mean) ** 2) - deviation]

    return middles, shares(optimize.least_squares(misfit, [0.0, np.log(mean)]).x)


def sea_states() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Offshore Hs, Tp and weight: log-normal heights and independent Weibull periods."""
    hs, hs_share = binned(stats.lognorm, HS_EDGES, HS_MEAN, HS_DEVIATION)
    tp, tp_share = binned(stats.weibull_min, TP_EDGES, TP_MEAN, TP_DEVIATION)
    return np.repeat(hs, tp.size), np.tile(tp, hs.size), np.outer(hs_share, tp_share).ravel()


def seasons() -> np.ndarray:
    """Each month's power over the year's: the smoothest cycle with the paper's winter and summer means."""
    months = np.eye(12)
    bend = np.roll(months, 1, 0) - 2 * months + np.roll(months, -1, 0)
    means = np.stack([months.mean(0), months[WINTER].mean(0), months[SUMMER].mean(0)])
    system = np.block([[bend.T @ bend, means.T], [means, np.zeros((3, 3))]])
    return np.linalg.solve(system, [*np.zeros(12), MEAN_POWER, WINTER_POWER, SUMMER_POWER])[:12] / MEAN_POWER


def fitted_waves(
    east: np.ndarray, north: np.ndarray, depth: np.ndarray, hs: np.ndarray, tp: np.ndarray, weight: np.ndarray
) -> tuple[float, WaveFields]:
    """The share of the offshore height at the edges that gives the paper's mean power, and its waves.

    The paper's sea states are those far offshore, on the edge of a wave model several times this size.
    """
    ratio = 1.0
    for _ in range(2):  # power goes as height squared, but for breaking
        power = solve_waves(east, north, depth, ratio * hs, tp, DIRECTION, physics=PHYSICS).mean_power(weight)
        ratio *= float(np.sqrt(MEAN_POWER / np.nanmean(power)))
    ratio = round(ratio, 3)
    return ratio, solve_waves(east, north, depth, ratio * hs, tp, DIRECTION, physics=PHYSICS)


def make_site() -> Site:
    """The reconstruction."""
    to_metres = Transformer.from_crs("EPSG:4326", CRS, always_xy=True).transform
    corner = np.round(to_metres(*SOUTH_WEST_CORNER))
    east, north = (np.arange(NODES) * cell for cell in CELL)
    depth = np.round(seabed(*np.meshgrid(east / 1000, north / 1000)), 2)
    depth[depth <= 0] = np.nan
    hs, tp, weight = sea_states()
    ratio, waves = fitted_waves(east, north, depth, hs, tp, weight)
    return Site(
        x=corner[0] + east,
        y=corner[1] + north,
        depth=depth,
        wave_power=np.round(waves.mean_power(weight), 1),
        substations=np.round(to_metres(*SUBSTATION)),
        crs=CRS,
        hours_per_year=HOURS_PER_YEAR,
        title="Todos Santos Bay (a reconstruction, not survey data)",
        source="A reconstruction from facts printed by Santiago-Ojeda et al. (2026); not survey data.",
        reconstruction=True,
        state_weight=weight,
        state_hs=hs,
        state_tp=tp,
        state_direction=np.full(hs.size, DIRECTION),
        hs=waves.hs,
        te=waves.te,
        monthly_wave_power=seasons() * (weight @ deep_water_power(hs, tp * te_over_tp())),
        monthly_direction=np.where(np.isin(np.arange(12), [6, 7, 8]), DIRECTION - 3, DIRECTION + 1),
        attrs={"gamma": DEFAULT_GAMMA, "edge_height_ratio": ratio},
    )


def main() -> None:
    """Write the site beside this script, with heights packed to 1 mm and periods to 5 ms."""
    dataset = site_to_dataset(make_site())
    for name, step in (("hs", 0.001), ("te", 0.005)):
        dataset[name].encoding = {
            "dtype": "int16",
            "scale_factor": np.float32(step),
            "_FillValue": -1,
            "complevel": 9,
        }
    for name in ("depth", "wave_power"):
        dataset[name].encoding = {"dtype": "float32", "complevel": 9}
    write_netcdf(Path(__file__).with_name("todos_santos_reconstruction.nc"), dataset)


if __name__ == "__main__":
    main()
