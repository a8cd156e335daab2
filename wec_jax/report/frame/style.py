"""How every figure looks, and how it reaches the disk. Nothing here touches pyplot."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.rcsetup
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.container import BarContainer
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogFormatterSciNotation, MaxNLocator, NullFormatter
from PIL import Image

from wec_jax.files import PathLike, atomic_path
from wec_jax.report.frame.fonts import HOUSE_FONT, add_fallback_fonts
from wec_jax.report.frame.formats import figure_formats

WIDTH = 7.4  # inches: the text width of an A4 page
DPI = 300
_FIELD_DPI = 150  # of the smooth backgrounds inside a PDF or SVG, whose lines and text are vectors

INK, MUTED, RULE, LAND = "#14232e", "#5b6b77", "#d9e0e5", "#ddd2ba"
# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#f0e442",
)
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, YELLOW, "#999999", "#882255")
OUTLINED: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.6}  # of markers


def _part(name: str, start: float, stop: float) -> Colormap:
    return ListedColormap(mpl.colormaps[name](np.linspace(start, stop, 256)))


# Lightness runs one way along each map, so they also survive a grey printer.
DEPTH_COLOURS = _part("Blues", 0.06, 0.95)
POWER_COLOURS = mpl.colormaps["viridis"]
COST_COLOURS = _part("magma", 0.98, 0.2)
QUIET_COLOURS = _part("Greys", 0.04, 0.62)  # under coloured marks

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.limits": (-5, 8),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.labelsize": 7.5,
    "axes.linewidth": 0.5,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "figure.constrained_layout.w_pad": 0.07,
    "figure.labelsize": 7.5,
    "figure.titlesize": 9,
    "figure.titleweight": "bold",
    "font.family": HOUSE_FONT,
    "font.size": 7.5,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "patch.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "wecjax",
    "text.color": INK,
    "text.parse_math": False,  # a user's "$" stays text
    **{f"{axis}tick.color": MUTED for axis in "xy"},
    **{f"{axis}tick.labelsize": 6.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 2 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
}
_STAMP_HEIGHT = 0.16  # inches


@contextmanager
def styled() -> Iterator[None]:
    """The house style, as a `with` block or as the decorator `@styled()` of a drawing function."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, width: float = WIDTH, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as `plt.subplots` gives them. Sizes are in inches."""
    figure = Figure(figsize=(width, height), dpi=DPI, layout="constrained")
    return figure, figure.subplots(rows, columns, **subplots)


def new_panels(
    widths: Sequence[float], *, height: float = 3.2, width: float = WIDTH
) -> tuple[Figure, list[SubFigure]]:
    """A figure of panels side by side, which a page stacks on a phone. Each needs its own key."""
    figure = Figure(figsize=(width, height), dpi=DPI, layout="constrained")
    panels = figure.subfigures(1, len(widths), squeeze=False, width_ratios=widths, wspace=0)
    return figure, list(panels[0])


def new_plots(
    count: int, *, height: float, width: float = WIDTH, **subplots: Any
) -> tuple[Figure, list[Any]]:
    """The axes of so many equal panels."""
    figure, panels = new_panels([1] * count, height=height, width=width)
    return figure, [panel.subplots(**subplots) for panel in panels]


def new_rows(heights: Sequence[float]) -> tuple[Figure, list[Any]]:
    """The axes of full-width panels, one under another."""
    figure = Figure(figsize=(WIDTH, sum(heights)), dpi=DPI, layout="constrained")
    panels: Any = figure.subfigures(len(heights), height_ratios=heights, hspace=0)
    return figure, [panel.subplots() for panel in panels]


def round_ticks(most: int, **options: Any) -> MaxNLocator:
    """Ticks that are 1, 2 or 5 times a power of ten apart."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], **options)


def write_beside(axes: Axes, text: str, place: Any, points: tuple[float, float], **style: Any) -> None:
    """A label, so many points right of and above a place."""
    axes.annotate(text, place, points, textcoords="offset points", **style)


def draw_bars(axes: Axes, at: Any, values: Any, colour: Any = BLUE, **labels: Any) -> BarContainer:
    """Upright bars at whole numbers, such as years."""
    bars = axes.bar(at, values, 0.7, color=colour)
    axes.set(**labels)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.grid(False, axis="x")
    return bars


def legend_below(figure: Figure | SubFigure, columns: int = 4) -> None:
    """A legend under each panel, or else under the figure, with each label of its axes once."""
    if figure.subfigs:
        for panel in figure.subfigs:
            legend_below(panel, columns)
        return
    entries: dict[str, Any] = {}
    every: Any = figure.axes
    for axes in every:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    inches = [0.4 + 0.058 * len(label) for label in entries]  # handle, gaps and 7-point letters
    while columns > 1 and sum(sorted(inches)[-columns:]) - 0.2 > figure.bbox.width / figure.dpi:
        columns -= 1
    if entries:
        spacing = {"columnspacing": 1.2, "handletextpad": 0.5, "handlelength": 1.6, "borderaxespad": 0.1}
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, **spacing)


@styled()
def render(figure: Figure, notice: str | None = None) -> Image.Image:
    """Finish a figure, stamp the notice under it, and draw it at print resolution."""
    _plain_log_ticks(figure)
    canvas = FigureCanvasAgg(figure)
    strip = _stamp(figure, notice) if notice and not stamp_pixels(figure) else 0.0
    add_fallback_fonts(figure)
    _lay_out(figure)
    for legend in figure.legends if strip else ():  # the layout makes no room for an anchored legend
        legend.set_bbox_to_anchor((0, strip, 1, 1 - strip))
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


@styled()
def figure_bytes(figure: Figure, image: Image.Image, kind: str) -> bytes:
    """A rendered figure as a file of that format."""
    stream = io.BytesIO()
    if kind == "png":
        image.save(stream, kind, dpi=(figure.dpi, figure.dpi), compress_level=3)
    else:
        undated = {"CreationDate" if kind == "pdf" else "Date": None}
        figure.savefig(stream, format=kind, dpi=_FIELD_DPI, metadata=undated)
    return stream.getvalue()


def save_figure(figure: Figure, path: PathLike, notice: str | None = None) -> None:
    """Save one figure as PNG, PDF or SVG, with the site's notice if it has one."""
    (kind,) = figure_formats([Path(path).suffix])
    with atomic_path(path) as scratch:
        scratch.write_bytes(figure_bytes(figure, render(figure, notice), kind))


def file_stem(text: str) -> str:
    """Any text as a name that is safe in a path and in a link."""
    return re.sub(r"[^\w]+", "-", text.lower()).strip("-")[:80] or "untitled"


def _lay_out(figure: Figure) -> None:
    """Place everything once, for every format."""
    engine = figure.get_layout_engine()
    # Around axes of a fixed aspect the layout does not settle, and labels fall off the edge. So maps
    # are laid out as free boxes, and then shrink inside them.
    maps = [axes for axes in figure.axes if axes.get_gid() == "map"]
    for axes in maps:
        axes.set_aspect("auto")
    if engine is not None:
        engine.execute(figure)
    for axes in maps:
        axes.set_aspect("equal")
    figure.set_layout_engine("none")


def stamp_pixels(figure: Figure) -> int:
    """The height of the strip that holds the notice, if the figure has one."""
    return round(_STAMP_HEIGHT * figure.dpi) * any(text.get_gid() == "notice" for text in figure.texts)


def _stamp(figure: Figure, notice: str) -> float:
    """Grow the figure by a strip at its foot for the notice; returns the strip's share of the height."""
    width, height = figure.get_size_inches()
    strip = _STAMP_HEIGHT / (height + _STAMP_HEIGHT)
    figure.set_size_inches(width, height + _STAMP_HEIGHT)
    engine: Any = figure.get_layout_engine()
    if engine is not None:
        engine.set(rect=(0, strip, 1, 1 - strip))
    figure.text(0.995, strip / 2, notice, ha="right", va="center", size=6, color=MUTED, gid="notice")
    return strip


def _plain_log_ticks(figure: Figure) -> None:
    """Matplotlib writes the ticks of log axes in mathtext, which the style turns off."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
                low, high = sorted(axis.get_view_interval())
                plain = FuncFormatter(lambda value, _: f"{value:g}")
                axis.set_minor_formatter(plain if high < 10 * low else NullFormatter())
