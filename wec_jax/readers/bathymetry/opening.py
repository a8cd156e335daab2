"""Opening a seabed: the content of a file decides its format, and objects are read as their files are."""

import os
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

import xarray as xr

from wec_jax.errors import InputError, warn
from wec_jax.readers.bathymetry import swan
from wec_jax.readers.bathymetry.netcdf import netcdf_survey, survey_of
from wec_jax.readers.bathymetry.raster import looks_like_esri, open_raster, raster_driver, read_esri
from wec_jax.readers.bathymetry.survey import BathymetryOptions, BathymetrySource, Survey, parse_whole_crs
from wec_jax.readers.bathymetry.xyz import read_xyz
from wec_jax.readers.datasets import opened
from wec_jax.readers.formats import NETCDF, format_by_content, format_by_suffix
from wec_jax.readers.source import Source, read_text, sources
from wec_jax.readers.swan import output
from wec_jax.readers.swan.deck import looks_like_deck, read_deck
from wec_jax.readers.tables.frames import frame_source, is_instance

_COMPANIONS = (".prj", ".tfw", ".xml", ".pdf", ".png", ".jpg", ".jpeg", ".html", ".md", ".json", ".ovr")


def open_survey(given: BathymetrySource, options: BathymetryOptions, files: ExitStack) -> Survey:
    """The survey in a file or object, whose values can be read until the `files` are closed."""
    if isinstance(given, str | os.PathLike):
        return _open(Path(given), options, files)
    if isinstance(given, xr.DataArray | xr.Dataset):
        return survey_of(given, options)
    if is_instance(given, "pandas", "DataFrame"):
        return read_xyz(frame_source(given, "DataFrame"), options)
    raise InputError(
        f"The bathymetry cannot be a {type(given).__name__}. Give a file, a DataArray or Dataset with "
        "its coordinates, or a DataFrame of soundings."
    )


def _not_read(label: str, kind: str) -> InputError:
    return InputError(
        f"{label} is {kind}, which is not read as a seabed. Give NetCDF, GeoTIFF, BAG, a Surfer or "
        "ESRI ASCII grid, x, y and depth columns, or a SWAN deck."
    )


def _open(path: Path, options: BathymetryOptions, files: ExitStack) -> Survey:
    members = sources(path)
    if any(_name(member).suffix == ".shp" for member in members):
        raise _not_read(str(path), "a shapefile")
    source = _choose(members, path)
    label, head = source.label, source.head(600)
    if _name(source).match("gebco*_tid_*"):
        raise InputError(f"{label} is GEBCO's grid of source types. Give its grid of elevations instead.")
    if driver := raster_driver(source):
        survey = files.enter_context(open_raster(source, *driver, options.depth_variable))
    elif head.startswith(NETCDF):
        (dataset,) = files.enter_context(opened(source, "NetCDF"))
        survey = netcdf_survey(dataset, label, options)
    elif source.path and (output.has_header(head) or output.is_matlab(path, head)):
        return swan.read_output_bottom(path)
    elif source.path and (deck := swan.deck_that_reads(path)):
        survey = swan.read_deck_bottom(deck)
    else:
        try:
            survey = _read_text_format(source, options)
        except InputError:
            if kind := format_by_suffix(source):
                raise _not_read(label, f"probably {kind}") from None
            raise
    return _with_projection_file(survey, source, members)


def _read_text_format(source: Source, options: BathymetryOptions) -> Survey:
    if kind := format_by_content(source):
        raise _not_read(source.label, kind)
    with source.text() as stream:
        text = stream.read(200_000)
    if looks_like_esri(text):
        return read_esri(source)
    if looks_like_deck(text):
        if source.path is None:
            raise InputError(f"{source.label} is a SWAN deck in an archive. Unpack it, with its bottom file.")
        return swan.read_deck_bottom(read_deck(source.path))
    if source.label.lower().endswith(".bot") and options.xyz_columns is None:
        raise InputError(
            f"{source.label} is a SWAN bottom file, whose grid only its deck knows, and no readable deck "
            "near it names it. Give the deck (INPUT or *.swn) as the bathymetry."
        )
    return read_xyz(source, options)


def _name(source: Source) -> PurePosixPath:
    return PurePosixPath(source.label.rsplit(":", 1)[-1].lower())


def _choose(members: list[Source], path: Path) -> Source:
    """The grid in an archive. GEBCO's also holds papers, pictures and a grid of source types."""
    if len(members) == 1:
        return members[0]
    extras = ("_tid", "readme", "licen", "relief")
    data = [
        m
        for m in members
        if _name(m).suffix not in _COMPANIONS and not any(e in _name(m).name for e in extras)
    ]
    if data and len({_name(member).stem for member in data}) == 1:
        return min(data, key=lambda member: member.is_text())
    listed = ", ".join(member.label.rsplit(":", 1)[-1] for member in (data or members)[:8])
    raise InputError(
        f"{path} holds several files or sheets: {listed}. Unpack it, and give each that you want with "
        "its own --bathymetry."
    )


def _with_projection_file(survey: Survey, source: Source, members: list[Source]) -> Survey:
    """The survey with the CRS of the .prj file of the same name, if it has none of its own."""
    found: list[Source | Path] = [m for m in members if _name(m) == _name(source).with_suffix(".prj")]
    if source.path is not None:
        found += [file for suffix in (".prj", ".PRJ") if (file := source.path.with_suffix(suffix)).is_file()]
    if survey.crs is not None or not found:
        return survey
    with suppress(InputError):
        return replace(survey, crs=parse_whole_crs(read_text(found[0]), survey.label))
    warn(f"{survey.label}: its .prj file holds no readable CRS, and is passed over. Give --bathymetry-crs.")
    return survey
