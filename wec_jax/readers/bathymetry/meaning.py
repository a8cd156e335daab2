"""What a file's numbers mean: their CRS, unit and sign, and which of them mark gaps, each with its reason."""

from typing import Any

import numpy as np
from pyproj import CRS

from wec_jax.errors import InputError, warn
from wec_jax.readers import units
from wec_jax.readers.bathymetry.survey import Certainty, Sign, Survey, parse_whole_crs

_FALLBACK = "not stated; taken from --crs or from the first file"
_DEEPEST = 11_100.0  # m: no seabed is lower and no mountain higher
_MARKERS = (-32768.0, -32767.0, 32767.0, -9999.0, 9999.0, -999.0, 999.0, -999.9, -999.99, -99.0)
_LEAST_SEA = 0.1  # of the values: a CRS that leaves less has probably named the datum, not the sign
_DRYING_HEIGHT = 10.0  # m: how far a chart's soundings may reach above its datum


def settle_crs(survey: Survey, given: str | None, fallback: CRS | None) -> tuple[CRS | None, str]:
    """The CRS of the coordinates, and why. `fallback` serves a file that states none, if it can."""
    if given is not None and given.strip().lower() == "local":
        return None, "as given"
    fits_degrees = bool(np.abs(survey.y).max() <= 90.01 and np.abs(survey.x).max() <= 360.01)
    if given is not None:
        crs, reason = parse_whole_crs(given, "--bathymetry-crs"), "as given"
    elif survey.crs is not None:
        crs, reason = survey.crs, "stated in the file"
    elif fits_degrees and survey.in_degrees is not False:
        if fallback is not None and fallback.is_geographic:
            return fallback, _FALLBACK
        crs, reason = CRS.from_epsg(4326), "the file has longitude and latitude, and names no other datum"
        if not survey.in_degrees:
            reason = "not stated; the coordinates look like degrees, else give --bathymetry-crs"
    elif fallback is not None and fallback.is_projected:
        return fallback, _FALLBACK
    else:
        return None, "no CRS is stated; give --crs to place the site on the Earth"
    if crs.is_geographic and not fits_degrees:
        raise InputError(
            f"{survey.label}: its CRS, {crs.name} ({reason}), is in degrees, but its coordinates reach "
            f"x = {np.abs(survey.x).max():g}, y = {np.abs(survey.y).max():g}. Give the true --bathymetry-crs."
        )
    return crs, reason


def warn_of_order(survey: Survey) -> None:
    """Two unnamed columns of degrees that could both be latitudes may come in either order."""
    if survey.unordered and np.abs(survey.x).max() <= 90:
        x, y = survey.x.mean(), survey.y.mean()
        warn(
            f"{survey.label}: its columns have no names, and are read as longitude, then latitude: "
            f"{_place(x, y)}. If latitude comes first ({_place(y, x)}), give --xyz-columns 2 1 3; if not, "
            "confirm it with --xyz-columns 1 2 3."
        )


def _place(lon: float, lat: float) -> str:
    return f"{abs(lat):.1f}° {'NS'[int(lat < 0)]}, {abs(lon):.1f}° {'EW'[int(lon < 0)]}"


def coordinate_scale(survey: Survey, crs: CRS | None) -> float:
    """What turns the file's coordinates into the unit of their CRS, or into metres if there is none."""
    if survey.axis_unit is None or (crs is not None and crs.is_geographic):
        return 1.0
    scale = survey.axis_unit / (crs.axis_info[0].unit_conversion_factor if crs else 1.0)
    return 1.0 if abs(scale - 1) < 1e-5 else scale  # "ft" stands for the US survey foot too


def vertical_axis(*systems: CRS | None) -> Any:
    """The pyproj axis of heights or depths in the first of these that has one."""
    axes = (axis for crs in systems if crs is not None and crs.is_compound for axis in crs.axis_info)
    return next((axis for axis in axes if axis.direction in ("up", "down")), None)


def settle_unit(survey: Survey, given: str | None, crs: CRS | None, vertical: Any) -> tuple[float, str]:
    """Metres in one unit of the values, and that unit with its reason."""
    if unit := given or survey.unit:
        scale = units.factor(unit, "length", f"{survey.label}, the depths")
        if not given and vertical and not np.isclose(scale, vertical.unit_conversion_factor, rtol=1e-3):
            warn(
                f"{survey.label}: its values are read in {unit}, as stated, but its vertical CRS counts in "
                f"the {vertical.unit_name}. Settle it with --depth-unit."
            )
        return scale, f"{unit} ({'as given' if given else 'stated'})"
    if vertical:
        return vertical.unit_conversion_factor, f"{vertical.unit_name} (that of the vertical CRS)"
    across = crs.axis_info[0].unit_conversion_factor if crs else survey.axis_unit
    if across and np.isclose(across, 0.3048, rtol=1e-3):
        warn(
            f"{survey.label}: its coordinates are in feet, and it states no unit of depth. Depths are read "
            "as metres, but are often feet too: give --depth-unit ft, or confirm with --depth-unit m."
        )
    return 1.0, "m (assumed; else give --depth-unit)"


def blank_markers(label: str, values: np.ndarray, scale: float, nodata: float | None) -> None:
    """Set to NaN the values that mark gaps although the file does not say so."""
    with np.errstate(invalid="ignore"):
        impossible = np.abs(values) > _DEEPEST / scale
    if nodata is not None:
        impossible |= values == values.dtype.type(nodata)
    found = np.unique(values[impossible]).tolist()
    values[impossible] = np.nan
    for marker in _MARKERS:
        marked = values == values.dtype.type(marker)
        if marked.any():
            others = values[~marked & np.isfinite(values)]
            # A true depth of 999 m has neighbours of nearly that depth; a marker stands alone.
            if others.size and not (others / marker > 0.5).any():
                values[marked] = np.nan
                found.append(marker)
    if len(found) > 3:
        raise InputError(
            f"{label} holds many values, such as {found[0]:g}, that are deeper than any sea. "
            "Give their unit with --depth-unit, or choose the right --depth-variable or --xyz-columns."
        )
    if unexpected := [f"{marker:g}" for marker in found if not np.isclose(marker, nodata or 0)]:
        listed = " and ".join(unexpected)
        warn(f"{label}: {listed} is taken to mark cells without data. Confirm it with --nodata.")


def settle_sign(
    survey: Survey, values: np.ndarray, given: Sign | None, vertical: Any
) -> tuple[Sign, str, Certainty]:
    """Whether the values are depths (down) or elevations (up), why, and how sure that is."""
    if given is not None:
        return given, "as given", "known"
    if survey.stated_sign is not None:
        return survey.stated_sign, "stated in the file", "known"
    below, above = values[values < 0], values[values > 0]
    share = below.size / max(below.size + above.size, 1)
    sign, reason, sure = _sign_of_values(below, above, share, survey.named_sign)
    if vertical:
        sea = share if vertical.direction == "up" else 1 - share
        if sign == vertical.direction or (sea >= _LEAST_SEA and survey.named_sign != sign):
            return vertical.direction, "the axis of its vertical CRS", "likely"
        reason, sure = f"{reason}, although the axis of its vertical CRS points {vertical.direction}", False
    if not sure:
        other = "down" if sign == "up" else "up"
        warn(
            f"{survey.label}: its values are read as {'elevations' if sign == 'up' else 'depths'}, because "
            f"{reason}. If land and sea come out swapped, give --depth-sign {other}."
        )
    return sign, reason, "likely" if sure else "doubtful"


def _sign_of_values(
    below: np.ndarray, above: np.ndarray, share: float, named: Sign | None
) -> tuple[Sign, str, bool]:
    """The sign, the reason, and whether it is beyond doubt. The sea is what a user's file is about."""
    if not below.size:
        return "down", "none is negative", named != "up"
    if not above.size:
        return "up", "none is positive", named != "down"
    if named == "up":
        return "up", "named so", True
    if np.ptp(below) == 0 < np.ptp(above) and below.size > 3:
        return "down", f"the only negative value, {below[0]:g}, seems to mark land", named == "down"
    if np.ptp(above) == 0 < np.ptp(below) and above.size > 3:
        return "up", f"the only positive value, {above[0]:g}, seems to mark land", named is None
    if share >= 0.5:
        return "up", f"{share:.0%} are negative" + (", whatever their name" if named else ""), named is None
    if named == "down":
        return "down", f"they are named so and {1 - share:.0%} are positive", share < 0.25
    if share < 0.25 and below.min() >= -_DRYING_HEIGHT:
        return "down", f"{1 - share:.0%} are positive and the rest is within 10 m of zero", False
    return "up", f"grids of land and sea usually are, although only {share:.0%} are negative", False
