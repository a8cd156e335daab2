"""What SWAN's runs do not say about the site that they make. A field is a flag and a key."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from numpy.typing import ArrayLike
from pydantic import Field

from wec_jax.files import PathLike
from wec_jax.readers.bathymetry.survey import CRS_AS_TEXT, CrsLike
from wec_jax.settings import Flag, Settings
from wec_jax.waves.climate.options import WaveKeywords, WaveOptions

Paths = PathLike | Sequence[PathLike]


class _Runs(Settings):
    substation: Annotated[Any, Flag(kind=list[float], metavar="A B")] = Field(
        None, description="where the cable comes ashore, in SWAN's coordinates"
    )
    waves: Annotated[Any, Flag(kind=list[Path], metavar="FILE")] = Field(
        None, description="the runs' sea states: hs, tp, direction, weight"
    )
    weight: Annotated[Any, Flag(kind=list[float], metavar="W...")] = Field(
        None, description="or each run's share of the time, in order"
    )
    crs: Annotated[str | None, CRS_AS_TEXT] = Field(
        None, description="the CRS of SWAN's metres, such as EPSG:32611"
    )
    title: Annotated[str | None, Flag(default="the input's name")] = Field(
        None, description="the site's name in reports"
    )
    net_flux: bool = Field(False, description="take the size of TRANSP, not the omnidirectional power")
    skip_failed: bool = Field(False, description="leave out failed and missing runs, with their hours")
    accept_unconverged: bool = Field(False, description="take runs that stopped at their iteration limit")


class SwanSettings(WaveOptions, _Runs):
    """The flags of `wecjax site from-swan`."""


class SwanKeywords(WaveKeywords, total=False):
    """`SwanSettings` as keywords."""

    substation: ArrayLike | None
    waves: Paths | None
    weight: Sequence[float] | None
    crs: CrsLike | None
    title: str | None
    net_flux: bool
    skip_failed: bool
    accept_unconverged: bool
