"""A site against a buoy inside it, hour by hour."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from wec_jax.errors import InputError, warn
from wec_jax.readers.power_matrix import PowerMatrix
from wec_jax.readers.records.options import RecordKeywords
from wec_jax.readers.records.points import Point, kilometres
from wec_jax.site.buoys.hours import Hours, errors, lasting_error, pair_hours, read_buoy
from wec_jax.site.file import SiteLike, load_site
from wec_jax.site.model import Site
from wec_jax.site.seas import offshore_seas
from wec_jax.site.settings import BuoyKeywords, ValidationSettings, checked_place
from wec_jax.site.trust import site_trust, stored, with_trust
from wec_jax.waves.climate.load import Waves, read_record
from wec_jax.waves.spectra import te_over_tp

VALIDATION_FORMAT = 1
COLUMNS = {"hs": "hs (m)", "te": "te (s)", "power": "power (W/m)", "yield": "yield (W)"}
_KEPT = ("buoy", "position", "hours", "bias", "scatter", "error")
_SAME_BUOY = 1.0  # km
_TOUCHING = 0.01  # of the hours: the files of two years share the hour of midnight


class ValidationKeywords(RecordKeywords, BuoyKeywords, total=False):
    """How to read the two records. Here `at` is the buoy's place."""

    waves_at: Point | None


@dataclass(frozen=True, eq=False)
class Validation:
    """A site's errors at a buoy, and the hours that they come from."""

    summary: dict[str, Any]
    hours: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """What `wecjax site validate --json` prints. Bias and scatter are fractions of the measured mean."""
        return dict(self.summary)

    def to_frame(self) -> pd.DataFrame:
        """The site's and the buoy's value of each quantity, by hour."""
        return self.hours.copy()

    def attach_to(self, site: Site) -> Site:
        """The site with these errors, for the P90 of a design. Earlier ones at this buoy go."""
        if self.summary["hours_calibrated_on"]:
            raise InputError(
                "The site was calibrated on some of these hours, so their errors are too small to keep. "
                "Validate it on other years."
            )
        others = [
            check for check in site_trust(site)["validation"] if not _is_at(check, self.summary["position"])
        ]
        return with_trust(site, validation=[*others, {name: self.summary[name] for name in _KEPT}])


def validate_site(
    site: SiteLike,
    waves: Waves,
    measured: Waves,
    *,
    power_matrix: PowerMatrix | None = None,
    **settings: Unpack[ValidationKeywords],
) -> Validation:
    """Carry each hour of the offshore `waves` to a buoy by the site's fields, and compare with `measured`.

    `at` is the buoy's longitude and latitude. A gridded offshore record is read at `waves_at`, or else where
    the site's was. With a `power_matrix`, one WEC's yield is compared too.
    """
    site = load_site(site)
    given = ValidationSettings(**{"gamma": offshore_seas(site).gamma, **settings})
    offshore = given.replace(at=checked_place(given.waves_at, "--waves-at"))
    middle = tuple(map(float, site.to_lonlat(site.x.mean(), site.y.mean())))
    buoy = read_buoy(measured, given.at, given, offshore, "--at")
    lon, lat = stored(site, "waves_position") or middle
    record = read_record(waves, offshore, (lon, lat), doubting=False)
    hours = pair_hours(site, record, buoy)
    sides = {"site": hours.modelled(), "measured": np.array([hours.measured.hs, hours.measured.te])}
    values = {side: _quantities(hours, hs, te, power_matrix) for side, (hs, te) in sides.items()}
    summary = {
        "format": VALIDATION_FORMAT,
        "hours": hours.time.size,
        **errors(values["site"], values["measured"]),
        "error": lasting_error(values["site"], values["measured"]),
        "means": {side: {name: float(v.mean()) for name, v in own.items()} for side, own in values.items()},
        "hours_calibrated_on": _hours_seen(site, hours, buoy.position),
        "position": buoy.position,
        "depth_m": hours.depth,
        "title": site.title,
        "offshore": record.source,
        "buoy": buoy.record.source,
        "notice": site.notice,
    }
    table = {f"{side} {COLUMNS[name]}": values[side][name] for name in values["site"] for side in sides}
    return Validation(summary, pd.DataFrame(table, pd.Index(hours.time.astype("datetime64[s]"), name="time")))


def _quantities(
    hours: Hours, hs: np.ndarray, te: np.ndarray, matrix: PowerMatrix | None
) -> dict[str, np.ndarray]:
    if matrix is None:
        return hours.quantities(hs, te)
    period = te if matrix.period == "te" else te / te_over_tp(hours.offshore.gamma)
    return hours.quantities(hs, te) | {"yield": matrix(hs, period)}


def _is_at(check: dict[str, Any], position: Point) -> bool:
    lon, lat = check["position"]
    return bool(kilometres(lon, lat, position) <= _SAME_BUOY)


def _hours_seen(site: Site, hours: Hours, position: Point) -> int:
    """The hours within the span on which the site was calibrated, if that was by this buoy."""
    fit = stored(site, "calibration")
    if fit is None or not _is_at(fit, position):
        return 0
    seen = int(
        np.sum((hours.time >= np.datetime64(fit["start"])) & (hours.time <= np.datetime64(fit["end"])))
    )
    if seen <= _TOUCHING * hours.time.size:
        return 0
    warn(
        f"The site was calibrated by this buoy over {seen:,} of these hours, so they flatter it. "
        "For a fair test, give other years."
    )
    return seen
