from html.parser import HTMLParser

import matplotlib as mpl
import pytest
from PIL import Image

from wec_jax import InputError
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.style import (
    figure_formats,
    legend_below,
    new_figure,
    new_panels,
    render,
    save_figure,
    styled,
)
from wec_jax.report.frame.tables import Table
from wec_jax.report.frame.text import number, percent

MARKUP = "</title><b id='x'>$\\frac{$ & \"{{ 7*7 }}\""


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


@styled()
def small_figure(title="A title"):
    figure, axes = new_figure(height=1, width=2)
    axes.semilogy([1, 2], [1, 1000])
    axes.set_title(title)
    return figure


def test_markup_stays_text_in_every_block():
    page = Page(MARKUP, kind=MARKUP, subtitle=MARKUP, notice=MARKUP)
    page.headline(MARKUP, MARKUP, MARKUP, MARKUP)
    page.section(MARKUP, MARKUP)
    for add in (page.heading, page.text, page.notice, page.code):
        add(MARKUP)
    page.bullets([MARKUP])
    page.facts({MARKUP: MARKUP})
    page.table(Table(MARKUP, [MARKUP], [[MARKUP]]))
    page.figure(MARKUP, small_figure(MARKUP), MARKUP)
    parsed = Parsed(page.html())
    assert not any(attributes.get("id") == "x" for _, attributes in parsed.tags)
    assert "".join(parsed.texts).count(MARKUP) == 23
    assert next(attributes["alt"] for tag, attributes in parsed.tags if tag == "img") == MARKUP


def test_figures_are_saved_inside_their_folder_in_every_format(tmp_path):
    page = Page("Title", notice="Made up.", figures=tmp_path / "figures", formats=["PNG", ".pdf", "svg"])
    page.figure("../My plot", small_figure("From $1 to $2"), "Caption.")
    page.html()
    saved = {path.name: path for path in tmp_path.rglob("*.*")}
    assert sorted(saved) == ["my-plot.pdf", "my-plot.png", "my-plot.svg"]
    assert {path.parent.name for path in saved.values()} == {"figures"}
    assert Image.open(saved["my-plot.png"]).info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert saved["my-plot.pdf"].read_bytes().startswith(b"%PDF")
    svg = saved["my-plot.svg"].read_text()
    assert "Made up." in svg
    assert "mathdefault" not in svg
    assert svg.count('href="#DejaVuSans-Bold-7"') + svg.count('href="#DejaVuSans-Bold-24"') == 2  # each $


def test_the_notice_and_a_legend_keep_clear_of_the_axes():
    with styled():
        figure, axes = new_figure(height=1.5, width=3, subplot_kw={"xlabel": "Distance"})
        axes.plot([1, 2], label="Line")
        legend_below(figure)
    render(figure, "Made up.")
    label, legend, notice = (
        part.get_window_extent() for part in (axes.xaxis.label, *figure.legends, *figure.texts)
    )
    assert label.y0 > legend.y1 > legend.y0 > notice.y1 > notice.y0 >= 0


def test_panels_become_pictures_of_their_own():
    with styled():
        figure, panels = new_panels([1, 3], height=1, width=4)
        for panel in panels:
            panel.subplots()
    page = Page("Title")
    page.figure("pair", figure, "Two panels.")
    widths = [int(attributes["width"]) for tag, attributes in Parsed(page.html()).tags if tag == "img"]
    assert len(widths) == 2
    assert widths[1] == pytest.approx(3 * widths[0], rel=0.03)


def test_only_columns_of_numbers_align_right():
    page = Page("Title")
    page.table(
        Table("Caption", ["Name", "Value", "Basis"], [["a", "−1.5", "10 × 5 EUR"], ["b", None, "none"]])
    )
    heads = [attributes.get("class") for tag, attributes in Parsed(page.html()).tags if tag == "th"]
    assert heads == [None, "number", None]


def test_the_users_matplotlib_settings_are_neither_used_nor_changed():
    plain = render(small_figure()).tobytes()
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        before = dict(mpl.rcParams)
        assert render(small_figure()).tobytes() == plain
        assert dict(mpl.rcParams) == before


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(path, _):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "a.png").write_bytes(b"old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_figure(small_figure(), tmp_path / "a.png")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match=r"'jpeg'.*png, pdf, svg"):
        figure_formats(["png", "jpeg"])


def test_numbers():
    assert [number(-1234.56, 1), number(-0.04, 1, signed=True), number(float("nan"))] == [
        "−1,234.6",
        "0.0",
        "–",
    ]
    assert [percent(0.1234, signed=True), percent(None)] == ["+12.3\u00a0%", "–"]
