"""The frame of every report: one HTML file that needs no network. All text is escaped."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from wec_jax import __version__
from wec_jax.files import PathLike, atomic_path, write_text
from wec_jax.folder import held_folder
from wec_jax.report.frame.pictures import Picture, paint
from wec_jax.report.frame.style import WIDTH, figure_formats, file_stem
from wec_jax.report.frame.tables import Table
from wec_jax.report.frame.text import MISSING, without_notice

_NUMERIC = re.compile(r"(?!.*×)[-+−–±<>≤≥$€]?\s?[\d.,]*\d|[-–]?$")


@dataclass
class _Section:
    title: str
    anchor: str
    blocks: list[dict[str, Any]] = field(default_factory=list)


class Page:
    """A report, built from top to bottom.

    `kind` stands above the title ("Park study"). `notice` is the site's: it heads the page.
    With a `figures` folder, each figure is also saved there, with that notice, in `formats` and in
    those that the output folder had before.
    """

    def __init__(
        self,
        title: str,
        *,
        kind: str = "",
        subtitle: str = "",
        notice: str | None = None,
        figures: PathLike | None = None,
        formats: Iterable[str] = ("png",),
    ) -> None:
        self.title, self.kind, self.subtitle, self.site_notice = title, kind, subtitle, notice
        if notice:
            self.title = without_notice(title)
        self.folder = None if figures is None else Path(figures)
        held = self.folder and held_folder(self.folder.parent)
        self.formats = figure_formats([*figure_formats(formats), *(held.figure_formats if held else ())])
        self.headlines: list[dict[str, str]] = []
        self.sections = [_Section("", "top")]
        self._painting: list[tuple[Callable[[], Picture], list[Path], list[dict[str, Any]]]] = []
        self._counts = {"figure": 0, "table": 0}

    def headline(self, label: str, value: str, unit: str = "", note: str = "") -> None:
        """One of the three to six large figures under the title."""
        self.headlines.append({"label": label, "value": value, "unit": unit, "note": note})

    def section(self, title: str, introduction: str = "") -> None:
        """Start a section, which the page's contents list."""
        anchor = file_stem(title)
        if any(section.anchor == anchor for section in self.sections):
            anchor += f"-{len(self.sections)}"
        self.sections.append(_Section(title, anchor))
        if introduction:
            self._add("text", text=introduction, lead=True)

    def heading(self, text: str) -> None:
        """A heading inside a section."""
        self._add("heading", text=text)

    def text(self, text: str) -> None:
        """A paragraph."""
        self._add("text", text=text, lead=False)

    def notice(self, text: str, *, warning: bool = False) -> None:
        """A boxed sentence that the reader must not miss."""
        self._add("notice", text=text, warning=warning)

    def notices(self, notes: Iterable[str], doubts: Iterable[str] = ()) -> None:
        """A box for each doubt and then each note, once. The site's notice heads the page already."""
        for doubt in dict.fromkeys(doubts):
            self.notice(doubt, warning=True)
        for note in dict.fromkeys(notes):
            if note != self.site_notice:
                self.notice(note)

    def warnings(self, items: Iterable[str]) -> None:
        """One box of what could change the reader's decision; none if there is nothing."""
        if entries := list(dict.fromkeys(items)):
            self._add("warnings", entries=entries)

    def bullets(self, items: Iterable[str]) -> None:
        """A list of sentences."""
        self._add("bullets", entries=list(items))

    def facts(self, facts: Mapping[str, object]) -> None:
        """Names beside their values: assumptions, settings, versions. None is left out."""
        self._add("facts", entries=[(name, value) for name, value in facts.items() if value is not None])

    def code(self, text: str) -> None:
        """A command or a file, to be copied."""
        self._add("code", text=text)

    def table(
        self, table: Table, highlight: Collection[int] = (), *, folded: bool = False, printed: bool = True
    ) -> None:
        """A numbered table, with some rows shaded. A `folded` one opens on a click, and in print."""
        cells = [[MISSING if cell is None else str(cell) for cell in row] for row in table.rows]
        numeric = [all(_NUMERIC.match(row[at]) for row in cells) for at in range(len(table.header))]
        self._add(
            "table",
            header=table.header,
            rows=cells,
            numeric=numeric,
            highlight=highlight,
            folded=folded,
            printed=printed,
            **self._caption("table", table.caption.removesuffix(".") + "."),
        )

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """A numbered figure, saved as `name`. The caption's first sentence is its title and alt text."""
        formats = self.formats if self.folder else ()
        paths = [Path(self.folder or "", f"{file_stem(name)}.{kind}") for kind in formats]
        panels: list[dict[str, Any]] = []
        self._painting.append((paint(figure, self.site_notice, formats), paths, panels))
        self._add(
            "figure",
            name=file_stem(name),
            panels=panels,
            share=min(1.0, figure.get_figwidth() / WIDTH),
            **self._caption("figure", caption),
        )

    def include(self, template: str, **values: Any) -> None:
        """A block of its own, from a file in templates/."""
        self._add("include", template=template, **values)

    def html(self) -> str:
        """The whole page, once its figures are saved."""
        while self._painting:
            wait, paths, panels = self._painting.pop(0)
            picture = wait()
            panels += picture.panels
            for path, content in zip(paths, picture.files, strict=True):
                with atomic_path(path) as scratch:
                    scratch.write_bytes(content)
        environment = Environment(
            loader=PackageLoader("wec_jax.report.frame"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        text = environment.get_template("page.html").render(page=self, version=__version__)
        return text.encode("utf-8", "replace").decode("utf-8")  # a file name may hold stray bytes

    def write(self, path: PathLike) -> Path:
        """Write the page atomically."""
        write_text(path, self.html())
        return Path(path)

    def _add(self, kind: str, **values: Any) -> None:
        self.sections[-1].blocks.append({"kind": kind, **values})

    def _caption(self, kind: str, caption: str) -> dict[str, Any]:
        self._counts[kind] += 1
        title, stop, rest = caption.partition(". ")
        return {"count": self._counts[kind], "title": title + stop.strip(), "caption": rest}
