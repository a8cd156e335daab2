"""Reading a seabed: its numbers become depths in metres at known places, and each step is logged."""

import logging
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from wec_jax.errors import InputError
from wec_jax.readers.bathymetry import meaning, shape
from wec_jax.readers.bathymetry.masks import masked_land
from wec_jax.readers.bathymetry.opening import open_survey
from wec_jax.readers.bathymetry.spikes import warn_of_spikes
from wec_jax.readers.bathymetry.survey import (
    Bathymetry,
    BathymetryOptions,
    BathymetrySource,
    Box,
    Certainty,
    Sign,
    Survey,
    horizontal,
    scaled_box,
)

_log = logging.getLogger(__name__)

_MASKED = -1.0  # m: the one depth of all land that only a mask shows


def read_bathymetry(
    source: BathymetrySource,
    options: BathymetryOptions | None = None,
    *,
    box: Box | None = None,
    box_of: Bathymetry | None = None,
    fallback_crs: CRS | None = None,
) -> Bathymetry:
    """Depths from a file, packed or not, or from an xarray object or a DataFrame.

    Of a large grid only the part around `box` is read; the box is on the `x` and `y` of `box_of`, or else in
    the file's coordinates. `fallback_crs` serves a file that states no CRS.
    """
    options = options or BathymetryOptions()
    with ExitStack() as files:
        survey, dropped = _placed(open_survey(source, options, files))
        whole, placed_why = meaning.settle_crs(survey, options.bathymetry_crs, fallback_crs)
        crs = whole and horizontal(whole)
        if (scale := meaning.coordinate_scale(survey, crs)) != 1:
            survey = replace(survey, x=survey.x * scale, y=survey.y * scale)
        box = box and (_box_in(crs, box, box_of.crs) if box_of else _box_in(crs, scaled_box(box, scale), crs))
        x, y, values, flags = _window(survey, crs, box)
    vertical = meaning.vertical_axis(whole, survey.crs)
    factor, unit = meaning.settle_unit(survey, options.depth_unit, crs, vertical)
    meaning.blank_markers(survey.label, values, factor, options.nodata)
    depth, sign, sign_is, understood = _depths(survey, values * factor, flags, options.depth_sign, vertical)
    x, y, depth = (shape.as_points if survey.is_grid else shape.as_lattice)(x, y, depth) or (x, y, depth)
    bathymetry = Bathymetry(
        label=survey.label,
        x=x,
        y=y,
        depth=depth,
        crs=crs,
        gaps_are_land=survey.gaps_are_land,
        sign=sign,
        sign_is=sign_is,
        scale=scale,
        counts_back=survey.counts_back,
    )
    understood += [f"unit: {unit}", *([f"dropped: {dropped:,} rows without coordinates"] if dropped else [])]
    _tell(survey, bathymetry, placed_why, understood)
    warn_of_spikes(bathymetry, box)
    return bathymetry


def _box_in(crs: CRS | None, box: Box, own: CRS | None) -> Box:
    if own and crs and crs != own:
        box = Transformer.from_crs(own, crs, always_xy=True).transform_bounds(*box)
    over_the_date_line = crs is not None and crs.is_geographic and box[2] < box[0]
    return (box[0], box[1], box[2] + 360, box[3]) if over_the_date_line else box


def _window(
    survey: Survey, crs: CRS | None, box: Box | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Any]:
    """x, y, the values, and those of the mask if there is one."""
    x, mask = survey.x, survey.mask
    if crs is not None and crs.is_geographic:
        meaning.warn_of_order(survey)
        x = shape.unbroken(x, box)
    if not survey.is_grid:
        return x, survey.y, np.asarray(survey.z, np.float64), mask and mask.values.astype(float)
    window = shape.read_window(survey, x, box)
    return *window, mask and shape.read_window(replace(survey, z=mask.values), x, box)[2]


def _tell(survey: Survey, bathymetry: Bathymetry, placed_why: str, understood: list[str]) -> None:
    x, y, crs = bathymetry.x, bathymetry.y, bathymetry.crs
    west, south, east, north = scaled_box(bathymetry.bounds, 1 / bathymetry.scale)
    size = f"{x.size:,} × {y.size:,} nodes" if bathymetry.is_grid else f"{x.size:,} scattered points"
    lines = [
        f"Bathymetry {survey.label}: {survey.description}; {size}",
        f"coordinates: {crs.name if crs else 'local metres'} ({placed_why})",
        f"extent: {west:.8g} to {east:.8g} east, {south:.8g} to {north:.8g} north"
        + (f", in units of {survey.axis_unit:g} m" if bathymetry.scale != 1 else ""),
    ]
    _log.info("\n  ".join(lines + understood))


def _placed(survey: Survey) -> tuple[Survey, int]:
    """The survey without the points that have no coordinates, and their number."""
    if survey.is_grid:
        if not (np.abs(np.concatenate([survey.x, survey.y])) < 1e9).all():
            raise InputError(f"{survey.label}: its axes hold missing or absurd values. Export it again.")
        return survey, 0
    known = (np.abs(survey.x) < 1e9) & (np.abs(survey.y) < 1e9)
    if known.sum() < 3:
        raise InputError(
            f"{survey.label} holds {known.sum()} point(s), too few for a seabed. Check the file."
        )
    mask = survey.mask and replace(survey.mask, values=survey.mask.values[known])
    placed = replace(survey, x=survey.x[known], y=survey.y[known], z=survey.z[known], mask=mask)
    return placed, known.size - placed.x.size


def _depths(
    survey: Survey, metres: np.ndarray, flags: Any, given: Sign | None, vertical: Any
) -> tuple[np.ndarray, Sign, Certainty, list[str]]:
    """Depths, the sign that gave them and how sure it is, and lines for the log."""
    sign, why, sign_is = meaning.settle_sign(survey, metres, given, vertical)
    depth = metres if sign == "down" else -metres
    lines = [f"sign: {'depth, positive down' if sign == 'down' else 'elevation, positive up'} ({why})"]
    if survey.mask:
        land = masked_land(survey.mask, flags, depth, survey.label)
        depth[land & ~(depth <= 0)] = _MASKED
        lines.append(f"land: {land.mean():.0%} by the mask '{survey.mask.name}' (else give --land-mask none)")
    known = depth[np.isfinite(depth)]
    if not (known > 0).any():
        raise InputError(
            f"{survey.label} holds no sea: "
            + (f"read as positive {sign} ({why}), all is land. " if known.size else "it has no values. ")
            + f"Check the area{' and --land-mask' if survey.mask else ''}, or give the other --depth-sign."
        )
    lines.append(
        f"values: {(known > 0).mean():.0%} sea, down to {known.max():.5g} m; "
        f"{depth.size - known.size:,} missing"
    )
    return depth, sign, sign_is, lines
