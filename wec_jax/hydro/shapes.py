"""Hulls from their dimensions: an upright cylinder, and a three-column semi-submersible."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from wec_jax.errors import InputError
from wec_jax.hydro.hull import Hull, Panels, points, vector_areas
from wec_jax.settings import Settings


class Cylinder(Settings):
    """An upright cylinder with a rounded keel edge. The defaults are Meduri and Kang's converter."""

    radius: float = Field(6.0, ge=0.05, le=100, description="the converter's radius, m")
    draft: float = Field(7.5, ge=0.01, le=200, description="the converter's draft, m")
    edge: float = Field(1.0, ge=0, description="the radius of the converter's keel edge, m")

    @model_validator(mode="after")
    def _edge_fits(self) -> Self:
        if self.edge >= min(self.radius, self.draft):
            raise InputError(
                f"A keel edge of {self.edge:g} m does not fit a cylinder of radius {self.radius:g} m and "
                f"draft {self.draft:g} m. Make the edge smaller than both; 0 is a sharp edge."
            )
        return self

    def hull(self, fineness: float = 1.0) -> Hull:
        """The mesh; `fineness` multiplies the number of panels along every line."""
        sectors = 4 * _count(24, fineness)
        wall, flat = self.draft - self.edge, self.radius - self.edge
        quarter = np.linspace(0, np.pi / 2, _count(6, fineness) + 1)[1:-1] if self.edge else np.empty(0)
        keel = flat * _graded(_count(16, fineness))
        outline = np.concatenate(  # r + iz, from the waterline down and in to the axis
            [
                self.radius - 1j * wall * _graded(_count(24, fineness)),
                flat - 1j * wall + self.edge * np.exp(-1j * quarter),
                flat - keel[0 if self.edge else 1 :] - 1j * self.draft,
            ]
        )
        lid = self.radius * _graded(_count(16, fineness)) + 0j
        turns = np.exp([0, 2j * np.pi / sectors]) * _same_area(sectors)

        def revolved(line: np.ndarray) -> Panels:
            return _panels(points(line.real[:, None] * turns[None, :], line.imag[:, None]))

        name = f"cylinder of radius {self.radius:g} m and draft {self.draft:g} m"
        return Hull(name, revolved(outline), _facing_down(revolved(lid)), sectors)


class Semisubmersible(Settings):
    """Three columns on pontoons as wide as they are, and a central column. One column lies towards −x.

    The defaults are the VolturnUS-S (Allen et al. 2020, NREL/TP-5000-76773).
    """

    column_distance: float = Field(51.75, gt=0, le=500, description="from the axis to an outer column, m")
    column_diameter: float = Field(12.5, gt=0, description="of an outer column, m")
    centre_diameter: float = Field(10.0, gt=0, description="of the central column, m")
    draft: float = Field(20.0, gt=0, le=200, description="the platform's draft, m")
    pontoon_height: float = Field(7.0, gt=0, description="m")

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if not (
            self.centre_diameter < self.column_diameter < self.column_distance / 1.5
            and self.pontoon_height < self.draft
        ):
            raise InputError(
                f"This platform cannot be meshed from its dimensions ({self}). The central column must be "
                "thinner than an outer one, the outer ones at least 1.5 diameters from the axis, and the "
                "pontoons lower than the draft. For any other shape give a mesh file."
            )
        return self

    def hull(self, fineness: float = 1.0) -> Hull:
        """The mesh; `fineness` multiplies the number of panels along every line."""
        half_hull, half_lid = self._half_arm(fineness)

        def whole_arm(half: Panels) -> Panels:
            return np.concatenate([half, half[:, ::-1] * [[[1, -1, 1]]]]) * [[[-1, -1, 1]]]

        name = "VolturnUS-S" if self == Semisubmersible() else "semi-submersible"
        return Hull(name, whole_arm(half_hull), _facing_down(whole_arm(half_lid)), 3)

    def _half_arm(self, fineness: float) -> tuple[Panels, Panels]:
        """Hull and lid of the arm along +x, for y ≥ 0. Plan positions are x + iy."""
        across, along = _count(6, fineness), _graded(_count(17, fineness))
        half_width, top = self.column_diameter / 2, self.pontoon_height - self.draft
        upper = top * _graded(_count(11, fineness))
        lower = top - self.pontoon_height * _graded(_count(5, fineness))

        ring = half_width * np.exp(1j * np.linspace(0, np.pi, 2 * across + 1)) * _same_area(4 * across)
        ring[across] = 1j * half_width  # where the pontoon's side meets the column
        column = self.column_distance + ring
        outer, inner = column[: across + 1], column[across:][::-1]
        sides = across - 1
        centre = np.exp(1j * np.linspace(0, np.pi / 3, sides + 1)) * _same_area(6 * sides)
        centre *= self.centre_diameter / 2
        corner = half_width * (1 / math.sqrt(3) + 1j)  # where two pontoons meet
        root = np.append(centre, corner)

        hull = [
            _wall(column, upper),
            _wall(centre, upper),
            _wall(np.append(outer, outer[-1] + (corner - outer[-1]) * along[1:]), lower),
            _facing_down(_deck(root, inner, along, top))[:, ::-1],
            _facing_down(_deck(corner * np.linspace(0, 1, across + 1), outer, along, -self.draft)),
        ]
        rings = np.linspace(0, 1, _count(3, fineness) + 1)
        lid = [
            _deck(np.full_like(rim, axis), rim, rings, 0)
            for axis, rim in [(self.column_distance, column), (0, centre)]
        ]
        return np.concatenate(hull), np.concatenate(lid)


def _count(panels: int, fineness: float) -> int:
    return max(round(panels * fineness), 2)


def _graded(count: int) -> np.ndarray:
    """From 0 to 1 in steps that shrink towards both ends, where the flow turns a corner."""
    even = np.linspace(0, 1, count + 1)
    return 0.4 * even + 0.6 * np.sin(np.pi * even / 2) ** 2


def _same_area(sides: int) -> float:
    """The radius of the regular polygon that has the area of the unit circle."""
    angle = 2 * math.pi / sides
    return math.sqrt(angle / math.sin(angle))


def _panels(grid: np.ndarray) -> Panels:
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3)


def _wall(line: np.ndarray, levels: np.ndarray) -> Panels:
    """An upright wall under an anticlockwise line, between descending levels."""
    return _panels(points(line[None, :], levels[:, None]))


def _deck(start: np.ndarray, end: np.ndarray, steps: np.ndarray, z: float) -> Panels:
    """The level surface ruled between two lines."""
    return _panels(points(start[None, :] + steps[:, None] * (end - start)[None, :], z))


def _facing_down(panels: Panels) -> Panels:
    upward = vector_areas(panels)[:, 2] > 0
    return np.where(upward[:, None, None], panels[:, ::-1], panels)
