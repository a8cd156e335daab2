"""Points of a site, as constraints, costs and shading models see them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from jaxtyping import Float, Int

from wec_jax.errors import InputError
from wec_jax.site.model import Site

Nodes = Int[np.ndarray, "*batch wec 2"]  # (column, row)
Positions = Float[np.ndarray, "*batch wec 2"]  # (x, y), m


def nearest_nodes(site: Site, positions: Positions) -> tuple[Nodes, np.ndarray]:
    """The node nearest to each position, and whether the position lies in that node's cell."""
    column = np.rint((positions[..., 0] - site.x[0]) / site.dx)
    row = np.rint((positions[..., 1] - site.y[0]) / site.dy)
    nodes = np.stack([column.clip(0, site.x.size - 1), row.clip(0, site.y.size - 1)], axis=-1)
    return np.nan_to_num(nodes).astype(int), (nodes[..., 0] == column) & (nodes[..., 1] == row)


def to_site_metres(site: Site, crs: Any, label: object) -> Callable[[np.ndarray], Positions]:
    """What places a user's points (point, 2) in another CRS, with the easting or the longitude first."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if site.crs is None:
        raise InputError(
            f"{label} is in the CRS {crs}, but the site has no CRS. "
            "Give x and y in the site's metres, without a CRS, or add a 'crs' attribute to the site."
        )
    try:
        transformer = Transformer.from_crs(crs, site.crs, always_xy=True)
    except ProjError:
        raise InputError(f"{label}: its CRS '{crs}' is unknown. Give longitude and latitude.") from None

    def place(points: np.ndarray) -> Positions:
        placed = np.column_stack(transformer.transform(*points.T))
        if not np.isfinite(placed).all():
            raise InputError(
                f"{label} reaches too far from the site. Check that the longitude comes first, and clip any "
                "area to the region."
            )
        return placed

    return place


@dataclass(frozen=True, eq=False)
class Places:
    """Arrays of one shape: `x` and `y` in the site's metres, and the values of the nearest nodes."""

    site: Site
    x: np.ndarray
    y: np.ndarray
    column: np.ndarray
    row: np.ndarray
    tolerance: float = 0.0  # m, by which a user's rounded coordinates may miss an outline

    @classmethod
    def everywhere(cls, site: Site) -> "Places":
        """All nodes, (y, x)."""
        columns, rows = np.arange(site.x.size)[None], np.arange(site.y.size)[:, None]
        x, y, column, row = np.broadcast_arrays(site.x[None], site.y[:, None], columns, rows)
        return cls(site, x, y, column, row)

    @classmethod
    def of(
        cls, site: Site, nodes: Nodes, positions: Positions | None = None, tolerance: float = 0
    ) -> "Places":
        """WECs on these nodes, or at `positions` near them."""
        points = site.positions(nodes) if positions is None else positions
        return cls(site, points[..., 0], points[..., 1], nodes[..., 0], nodes[..., 1], tolerance)

    def __getitem__(self, index: Any) -> "Places":
        parts = (part[index] for part in (self.x, self.y, self.column, self.row))
        return Places(self.site, *parts, tolerance=self.tolerance)  # type: ignore[misc]

    def value(self, field: np.ndarray) -> np.ndarray:
        """A field (..., y, x) of the site's grid, at these places."""
        return field[..., self.row, self.column]

    @property
    def positions(self) -> Positions:
        return np.stack([self.x, self.y], axis=-1)

    @property
    def nodes(self) -> Nodes:
        return np.stack([self.column, self.row], axis=-1)

    @property
    def depth(self) -> np.ndarray:
        """m; NaN or at most 0 on land."""
        return self.value(self.site.depth)

    @property
    def wave_power(self) -> np.ndarray:
        """The annual mean, W/m."""
        return self.value(self.site.wave_power)

    def ask(self, source: Any, what: str) -> np.ndarray:
        """A user's function of places, or array on the grid, at these places. Masked values become NaN."""
        if callable(source):
            values = _filled(source(self))
        else:
            values = _filled(on_grid(self.site, source, what))
            values = self.value(values) if values.ndim else values
        if values.shape not in (self.x.shape, ()):
            raise InputError(f"{what} gives the shape {values.shape} for places of the shape {self.x.shape}.")
        return np.broadcast_to(values, self.x.shape)


def on_grid(site: Site, field: Any, what: str) -> Any:
    """One number, or a field in the site's order (y, x). Names and coordinates of dimensions are honoured."""
    if getattr(field, "dims", ()):
        if set(field.dims) != {"x", "y"}:
            raise InputError(f"{what} has the dimensions {field.dims}. Name them 'y' and 'x'.")
        near = {"method": "nearest", "tolerance": max(site.dx, site.dy)}
        known = {axis: getattr(site, axis) for axis in "xy" if axis in field.coords}
        field = field.reindex(known, **near).transpose("y", "x").to_numpy()
    if np.shape(field) not in (site.depth.shape, ()):
        raise InputError(f"{what} has the shape {np.shape(field)}, and the site {site.depth.shape} (y, x).")
    return field


def _filled(values: Any) -> np.ndarray:
    if np.ma.is_masked(values):
        return np.ma.filled(values.astype(float), np.nan)
    return np.asarray(values)
