"""What an engineer would question about a farm, beside the doubts about any layout."""

from collections.abc import Iterator

import numpy as np

from wec_jax.farm.farm import Farm
from wec_jax.farm.resource import state_directions
from wec_jax.farm.settings import FarmSettings
from wec_jax.farm.shading import RowShading, state_transmission
from wec_jax.problem.layouts.doubts import layout_doubts
from wec_jax.waves.spectra import DEFAULT_SPREAD

SLANTING_SHARE = 0.2  # of the wave power, beyond which head-on shading is in doubt
TAKES_TOO_MUCH = 2.0  # times the wave front that the WEC absorbs


def farm_doubts(farm: Farm, options: FarmSettings, turns: bool) -> list[str]:
    """Each in a plain sentence with a remedy. `turns` says whether several facings were tried."""
    shared = layout_doubts(farm.model, farm.positions, searched=True)
    if isinstance(farm.model.shading, RowShading):
        shading = [*_head_on(farm, turns), *_transmission(farm)]
    else:
        unused = f"--transmission has no effect on the shading '{farm.model.shading.name}'. Leave it out."
        shading = [] if options.transmission is None else [unused]
    return [*_preset(farm, options), *shading, *shared, *farm.finance.doubts]


def _preset(farm: Farm, options: FarmSettings) -> Iterator[str]:
    """Costs come from one place and power from another: say so where they may be different machines."""
    priced, rated = options.from_preset().get("rated_power_kw"), farm.model.wec.rated_kw
    if priced and not rated:
        yield (
            f"The preset '{options.preset}' holds no power matrix, so each WEC takes the power of "
            f"{options.capture_width:g} m of wave front: the energy and the LCOE are not this "
            "machine's. Give its matrix with --power-matrix."
        )
    if priced and rated and not options.prices_its_wec and not 1 / 1.3 <= rated / priced <= 1.3:
        yield (
            f"The preset prices a WEC of {priced:,.0f} kW; the matrix is rated {rated:,.0f} kW. Set this "
            "machine's 'wec_price' or 'wec_mass_t' under [costs] in --config, and its --width."
        )


def _head_on(farm: Farm, turns: bool) -> Iterator[str]:
    (rows, facing), directions = farm.arrangement, state_directions(farm.model.wec)
    if farm.model.shading.name != "rows":
        return
    if farm.model.settings.spread != DEFAULT_SPREAD:
        yield "--spread has no effect on the row formula. Add --shading directional."
    if directions is None or rows.wecs == 1:
        return
    slanting = farm.power_share @ (np.cos(np.radians(directions - facing)) < np.cos(np.pi / 4))
    if turns:
        yield "--shading rows takes all waves as head-on, so it cannot choose a facing."
    elif slanting > SLANTING_SHARE:
        yield (
            f"{slanting:.0%} of the wave power comes from more than 45° off the farm's facing of "
            f"{facing:g}°, and the row formula takes it as head-on. --shading directional follows it."
        )


def _transmission(farm: Farm) -> Iterator[str]:
    """The energy that K_TD takes out of the waves, beside what the WEC's own power accounts for."""
    wec, rows = farm.model.wec, farm.arrangement.rows
    taken = rows.width * (1 - farm.power_share @ state_transmission(wec, rows) ** 2)
    absorbed = farm.power_share @ wec.capture_width(farm.places).mean(1)
    if wec.matrix and rows.wecs > 1 and taken > TAKES_TOO_MUCH * absorbed:
        yield (
            f"The transmission takes the power of {taken:.3g} m of wave front at each WEC, and the power "
            f"matrix absorbs that of {absorbed:.2g} m. Unless the machine reflects or dissipates the rest, "
            f"the shade is too deep. Use --shading shadow, or --transmission "
            f"{np.sqrt(1 - absorbed / rows.width):.2f}."
        )
