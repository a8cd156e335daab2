"""A site at a glance: in `wecjax site show`, and in a notebook."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from wec_jax.report.climate.tables import storm_text
from wec_jax.report.frame.style import render, save_figure, styled
from wec_jax.report.frame.tables import Table, notebook_html
from wec_jax.report.frame.text import percent, without_notice
from wec_jax.report.site.resource import site_figure
from wec_jax.site.model import Site
from wec_jax.site.summary import site_summary


def site_table(site: Site) -> Table:
    """The site in a few labelled lines."""
    facts = site_summary(site)
    depth, power = facts["depth_m"], facts["wave_power_kw_per_m"]
    rows = {
        "Grid": f"{site.x.size} × {site.y.size} nodes of {site.dx:.4g} × {site.dy:.4g} m",
        "CRS": (site.crs or "local metres")[:40],
        "Sea": f"{facts['sea_share']:.1%} of the nodes, {depth['min']:,.1f} to {depth['max']:,.1f} m deep",
        "Mean wave power": f"{power['mean']:.2f} kW/m; at most {power['max']:.2f}",
        "Sea states": f"{facts['states']}, for {site.hours_per_year:,.0f} h a year",
        "Local Hs and Te": "yes" if facts["local_fields"] else "no, so no power matrix can be used",
    }
    if storm := facts["storm"]:
        rows["50-year Hs offshore"] = storm_text(storm)
    if fit := facts["calibration"]:
        rows["Calibration"] = (
            f"on {fit['hours']:,} hours; power ±{percent(fit['error']['power'])} on unseen ones"
        )
    if checks := facts["validation"]:
        rows["Validation"] = "; ".join(
            f"power {percent(check['bias']['power'], signed=True)} over {check['hours']:,} hours"
            for check in checks
        )
    rows["Substations"] = "; ".join(f"{x:,.0f} E, {y:,.0f} N" for x, y in site.substations)
    return Table("", ("Site", site.title), list(rows.items()))


def site_html(site: Site) -> str:
    """The same for a notebook, with the site's source and notice."""
    return notebook_html(site_table(site), filter(None, [site.source, site.notice]))


def site_picture(site: Site) -> Figure:
    """The finished figure, with the site's notice."""
    figure = _titled(site)
    render(figure, site.notice)
    return figure


def draw_site(site: Site, path: Path) -> None:
    """Save the maps of depth and mean wave power under the site's title."""
    save_figure(_titled(site), path, site.notice)


@styled()
def _titled(site: Site) -> Figure:
    figure = site_figure(site)
    if site.title.strip():
        figure.suptitle(textwrap.shorten(without_notice(site.title)[:90], 100), weight="bold")
    return figure
