from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from pyproj import Proj
from sample_sites import bay

from wec_jax import Site
from wec_jax.problem.areas import Areas
from wec_jax.report.frame import maps
from wec_jax.report.frame.map_marks import NO_DATA
from wec_jax.report.frame.style import (
    COST_COLOURS,
    DEPTH_COLOURS,
    LAND,
    POWER_COLOURS,
    new_figure,
    render,
    styled,
)
from wec_jax.report.site.resource import site_figure
from wec_jax.site.seas import grid_of


@styled()
def drawn(site, areas=None, **options):
    figure, axes = new_figure(height=2.5, width=3)
    image = maps.draw_map(axes, site, maps.power_field(site), areas, contours=False, **options)
    return axes, image, np.asarray(render(figure)) / 255


def colour_at(axes, pixels, x, y):
    across, up = axes.transData.transform((x, y))
    return pixels[-round(up), round(across)]


def test_a_map_is_true_to_the_ground():
    site = bay()  # cells of 40 by 50 m
    axes, image, pixels = drawn(site)
    east, north = np.diff(axes.transData.transform([(0, 0), (1000, 1000)]), axis=0)[0]
    assert east == pytest.approx(north)
    assert colour_at(axes, pixels, site.x[-3], site.y[-3]) == pytest.approx(to_rgb(LAND), abs=0.01)
    for column, row in [(13, 15), (25, 6), (5, 10)]:
        expected = POWER_COLOURS(image.norm(site.wave_power[row, column] / 1e3))[:3]
        assert colour_at(axes, pixels, site.x[column], site.y[row]) == pytest.approx(expected, abs=0.02)
    parts = {part.get_gid(): part for part in axes.get_children()}
    assert parts["scale-text"].get_text() == f"{np.ptp(parts['scale'].get_xdata()):.0f} m"
    assert "north" in parts


def test_north_follows_the_meridian():
    x, y = 2e6 + 40.0 * np.arange(33), -1e6 + 50.0 * np.arange(29)
    site = bay(crs="EPSG:3413", x=x, y=y, substations=[[x[-1], y[-1]]])
    factors = Proj(site.crs).get_factors(*site.to_lonlat(site.x.mean(), site.y.mean()))
    assert grid_of(site).lean == pytest.approx(-factors.meridian_convergence, abs=0.01)
    assert abs(grid_of(site).lean) > 45
    assert grid_of(bay(crs=None)).lean == 0


def test_a_hole_in_an_exclusion_is_not_hatched():
    site = bay()
    x, y = site.x[12], site.y[12]
    outer, hole = (shapely.box(x - half, y - half, x + half, y + half).exterior for half in (300, 150))
    ring = shapely.Polygon(outer, [hole])
    (axes, _, plain), (_, _, hatched) = drawn(site), drawn(site, Areas(None, ring))

    def changed(east):
        return any(
            np.any(colour_at(axes, plain - hatched, x + east, y + north)) for north in range(-90, 90, 3)
        )

    assert changed(220)
    assert not changed(0)


def test_a_lone_value_shows_among_gaps():
    site = bay()
    power = np.full_like(site.depth, np.nan)
    power[10, 10] = 5e3
    axes, _, pixels = drawn(replace(site, wave_power=power))
    assert colour_at(axes, pixels, site.x[10], site.y[10]) == pytest.approx(POWER_COLOURS(0.5)[:3], abs=0.02)
    assert colour_at(axes, pixels, site.x[12], site.y[10]) == pytest.approx(to_rgb(NO_DATA), abs=0.01)


@pytest.mark.parametrize(("columns", "rows"), [(33, 29), (90, 12), (12, 90)])
def test_no_label_leaves_its_panel(columns, rows):
    figure = site_figure(bay(columns, rows))
    render(figure, "Made up.")
    for panel in figure.subfigs:
        inner, outer = panel.axes[0].get_tightbbox(), panel.bbox
        assert outer.x0 <= inner.x0 < inner.x1 <= outer.x1
        assert outer.y0 <= inner.y0 < inner.y1 <= outer.y1


def test_a_large_grid_is_thinned_but_not_in_a_close_up():
    axis = 10.0 * np.arange(2049)
    depth = np.broadcast_to(5 + axis / 1e3, (2049, 2049))
    site = Site(x=axis, y=axis, depth=depth, wave_power=1e3 * depth, substations=[[0, 0]])
    assert max(drawn(site, key=None)[1].get_array().shape) <= maps.MOST_SAMPLES
    assert [part.step for part in maps.samples(site, maps.close_up(site, [900, 1500], [700, 800]))] == [1, 1]


@pytest.mark.parametrize("columns", [[0], [0, 32], [31, 32], [10, 12]])
def test_a_close_up_holds_its_points(columns):
    site = bay()
    x, y = site.x[columns], site.y[[0] * len(columns)]
    window = maps.close_up(site, x, y, shape=1.5)
    assert window.west < x.min() <= x.max() < window.east
    assert window.south < y.min() < window.north
    assert window.width == pytest.approx(1.5 * window.height)


@pytest.mark.parametrize("colours", [DEPTH_COLOURS, POWER_COLOURS, COST_COLOURS])
def test_colour_maps_can_be_read_by_lightness_alone(colours):
    steps = np.diff(colours(np.linspace(0, 1, 20))[:, :3] ** 2.2 @ [0.2126, 0.7152, 0.0722])
    assert np.all(steps > 0) or np.all(steps < 0)
