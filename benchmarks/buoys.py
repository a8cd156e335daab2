"""Sites against the measured sea. The buoys' own means are taken here, with pandas and NumPy alone."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import harness
import numpy as np
import pandas as pd

from wec_jax import Site, build_site, load_climate, validate_site
from wec_jax.readers.power_matrix import read_power_matrix
from wec_jax.site.buoys.calibrate import calibrated
from wec_jax.site.buoys.hours import Buoy
from wec_jax.site.file import site_to_dataset
from wec_jax.site.seas import wet_node
from wec_jax.site.trust import site_trust
from wec_jax.waves.spectra import wave_power

Row = dict[str, Any]

BOX, LONG_BOX = (-117.40, 32.76, -117.23, 32.95), (-117.40, 32.665, -117.23, 33.045)
SCRIPPS = (-117.267, 32.868)
ST_CROIX = {"fareham": (-64.6300, 17.6840), "christiansted": (-64.7193, 17.7674)}
AS_RELEASE_0_1: dict[str, Any] = {"wave_period": "tp", "drop_rare": True, "edges": "constant"}
DEEP_POWER = 1025 * 9.81**2 / (64 * np.pi)  # W/m for Hs² Te = 1


class Cases:
    """The data, and each comparison as rows of errors in per cent."""

    def __init__(self, data: Path, cell: float) -> None:
        self.data, self.cell = data, cell
        self.rm3 = read_power_matrix(data / "wecs/wave_power_matrix.csv")
        self.offshore = sorted(data.glob("climate/ndbc/46225h*.txt"))
        self.scripps = {int(path.stem[-4:]): path for path in sorted(data.glob("measured/scripps/46254h*"))}
        self.spectra = spectral_seas(data / "spectra/46042w1996.txt.gz")
        self.te_fit = np.linalg.lstsq(logs(self.spectra.tp, self.spectra.tz), np.log(self.spectra.te))[0]

    def rows(self) -> Iterator[Row]:
        site = self.san_diego()
        yield from self.at_scripps(site)
        yield from self.calibrations(site)
        yield from self.deep_nodes(site)
        yield from self.side_edges(site)
        yield from self.periods()
        yield from self.st_croix()

    def san_diego(self, **settings: Any) -> Site:
        (gebco,) = self.data.glob("bathymetry/gebco/gebco_2022_*.asc")
        settings = {"bbox": BOX, "cell": self.cell} | settings
        return build_site(gebco, self.offshore, (-117.25, 32.87), **settings)

    def site_means(self, site: Site, case: str, years: tuple[int, ...] = (2016, 2017)) -> Iterator[Row]:
        """The site file's means over some years, against the buoy's with two estimates of its Te."""
        assert site.hs is not None and site.te is not None and site.year_weight is not None
        row, column = wet_node(site, *map(float, site.from_lonlat(*SCRIPPS)))
        weight, depth = (
            site.year_weight[np.isin(np.asarray(site.years), years)].mean(axis=0),
            site.depth[row, column],
        )
        modelled = self.quantities(site.hs[:, row, column], site.te[:, row, column], depth) @ weight
        table = pd.concat(pd.read_csv(self.scripps[year], sep=r"\s+", skiprows=[1]) for year in years)
        hs, tp, tz = table.loc[
            (table[["WVHT", "DPD", "APD"]] < 99).all(axis=1), ["WVHT", "DPD", "APD"]
        ].T.to_numpy()
        estimates = {"fit": np.exp(logs(tp, tz) @ self.te_fit), "rule": np.sqrt(0.903 * tp * 1.162 * tz)}
        for name, te in estimates.items():
            ratio = modelled / self.quantities(hs, te, depth).mean(axis=1)
            yield errors(f"San Diego, means of 2016 and 2017, Te by the {name}: {case}", ratio - 1)

    def quantities(self, hs: np.ndarray, te: np.ndarray, depth: float) -> np.ndarray:
        return np.array([hs, te, wave_power(hs, te, depth), self.rm3(hs, te)])

    def hourly(self, case: str, site: Site, waves: Any, measured: Any, **settings: Any) -> Row:
        found = validate_site(site, waves, measured, power_matrix=self.rm3, **settings).summary
        scatter = " / ".join(f"{100 * value:.0f}" for value in found["scatter"].values())
        return errors(case, list(found["bias"].values())) | {"scatter": scatter, "hours": found["hours"]}

    def at_scripps(self, site: Site) -> Iterator[Row]:
        yield from self.site_means(site, "defaults")
        yield from self.site_means(self.san_diego(**AS_RELEASE_0_1), "as release 0.1")
        yield self.hourly("San Diego, validate", site, self.offshore, list(self.scripps.values()), at=SCRIPPS)

    def calibrations(self, site: Site) -> Iterator[Row]:
        """What `--calibrate` does after the solver, for each year of the buoy in turn."""
        assert site.hs is not None and site.te is not None
        climate = load_climate(self.offshore)
        for year, path in self.scripps.items():
            copy = replace(site, hs=site.hs.copy(), te=site.te.copy())
            fitted = calibrated(copy, climate, Buoy(load_climate(path).record, SCRIPPS))
            if year == 2015:
                yield from self.site_means(fitted, "calibrated on 2015")
            others = [other for other in self.scripps.values() if other != path]
            stated = round(100 * site_trust(fitted)["calibration"]["error"]["power"], 1)
            case = f"San Diego, validate on the other years: calibrated on {year}"
            yield self.hourly(case, fitted, climate, others, at=SCRIPPS) | {"stated power error": stated}

    def deep_nodes(self, site: Site) -> Iterator[Row]:
        assert site.hs is not None and site.te is not None
        whole = load_climate(self.offshore).summary(self.rm3)
        for name, row in {
            "south-west corner": 0,
            "west edge's deepest node": site.depth[:, 0].argmax(),
        }.items():
            energy = self.rm3(site.hs[:, row, 0], site.te[:, row, 0]) @ site.state_weight
            ratios = [
                site.wave_power[row, 0] / 8760 / whole["mean_power_kw_per_m"],
                energy / whole["annual_energy_kwh"],
            ]
            yield errors(f"The {name}, against climate", np.array(ratios) * site.hours_per_year / 1e3 - 1)

    def side_edges(self, site: Site) -> Iterator[Row]:
        """Mean power over 20 to 100 m of water, against the same nodes of a box twice as long."""
        longer = site_to_dataset(self.san_diego(bbox=LONG_BOX), local_fields=False).wave_power
        for edges, built in {"refracted": site, "constant": self.san_diego(edges="constant")}.items():
            own = site_to_dataset(built, local_fields=False)
            other = longer.interp_like(own.wave_power)
            shelf = (own.depth >= 20) & (own.depth <= 100) & other.notnull()
            ratio = float(own.wave_power.where(shelf).mean() / other.where(shelf).mean())
            yield errors(f"Edges {edges}, against a box twice as long", [ratio - 1, np.nan])

    def periods(self) -> Iterator[Row]:
        """`climate` on the spectra, and on what a table of parameters would keep of them."""
        seas = self.spectra
        truth = [seas.hs.mean(), seas.te.mean(), DEEP_POWER * (seas.hs**2 * seas.te).mean() / 1e3]
        truth.append(self.rm3(seas.hs.to_numpy(), seas.te.to_numpy()).mean() * 8.76)
        records = {
            "its spectra": self.data / "spectra/46042w1996.txt.gz",
            "Hs, Tp and Tz": seas[["hs", "tp", "tz"]],
            "Hs and Tp": seas[["hs", "tp"]],
        }
        for name, record in records.items():
            found = load_climate(record).summary(self.rm3)
            means = [found[key] for key in ("mean_hs", "mean_te", "mean_power_kw_per_m", "annual_energy_kwh")]
            yield errors(f"46042, climate from {name}", np.divide(means, truth) - 1)

    def st_croix(self) -> Iterator[Row]:
        folder = self.data / "measured/st_croix"
        depths, waves = [folder / "mediumv2_UTM.xyz", folder / "largev4_UTM.xyz"], folder / "era5.csv"
        box = (300_000, 1_948_000, 350_000, 1_982_000)
        site = build_site(depths, waves, (315_000, 1_961_000), crs="EPSG:32620", bbox=box, cell=2 * self.cell)
        for name, place in ST_CROIX.items():
            yield self.hourly(f"St Croix, validate at {name}", site, waves, folder / f"{name}.txt", at=place)


def spectral_seas(path: Path) -> pd.DataFrame:
    """Hs and the periods of each whole spectrum in one of NDBC's files of densities."""
    table = pd.read_csv(path, sep=r"\s+").iloc[:, 4:]
    frequency, density = table.columns.astype(float).to_numpy(), table[(table < 999).all(axis=1)].to_numpy()
    m = {order: density @ (frequency**order * np.gradient(frequency)) for order in (-1, 0, 2)}
    periods = {"te": m[-1] / m[0], "tp": 1 / frequency[density.argmax(axis=1)], "tz": np.sqrt(m[0] / m[2])}
    return pd.DataFrame({"hs": 4 * np.sqrt(m[0]), **periods})


def logs(tp: Any, tz: Any) -> np.ndarray:
    return np.column_stack([np.ones(len(tp)), np.log(tp), np.log(tz)])


def errors(case: str, shares: Any) -> Row:
    """The last of Hs, Te, power and yield, as many as there are shares."""
    names = ("Hs", "Te", "power", "RM3")
    found = dict(zip(names[-len(shares) :], shares, strict=True))
    return {"case": case} | {
        name: f"{100 * found[name]:+.1f}" if np.isfinite(found.get(name, np.nan)) else "" for name in names
    }


def measure(quick: bool = False) -> dict[str, Any]:
    """Errors in per cent: at San Diego, at St Croix, and on the spectra of buoy 46042."""
    if (shared := harness.shared_folder()) is None:
        return {"rows": [{"case": None}]}
    warnings.simplefilter("ignore")
    cases, rows = Cases(shared / "data", 250 if quick else 100), []
    for row in cases.rows():
        print(row, flush=True)
        rows.append(row)
    factor, of_tp, of_tz = np.exp(cases.te_fit[0]), *cases.te_fit[1:]
    return {"rows": rows, "Te fitted to 46042": f"{factor:.3f} Tp^{of_tp:.3f} Tz^{of_tz:.3f}"}


if __name__ == "__main__":
    harness.main(measure)
