"""Sea states: the few seas that stand for a climate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from wec_jax.errors import InputError
from wec_jax.waves.arrays import as_numbers
from wec_jax.waves.spectra import DEFAULT_GAMMA, te_over_tp

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, init=False)
class SeaStates:
    """Seas and their shares of the time. A single value stands for every state.

    Left out, the direction is unknown, the shares are equal, and Te is that of a JONSWAP spectrum.
    """

    hs: Float[np.ndarray, " state"]  # m
    tp: Float[np.ndarray, " state"]  # s
    direction: Float[np.ndarray, " state"]  # nautical degrees, NaN if unknown
    weight: Float[np.ndarray, " state"]  # as given: it need not sum to 1
    te: Float[np.ndarray, " state"]  # s
    gamma: float  # JONSWAP's peak enhancement, for whoever needs a spectrum

    def __init__(
        self,
        hs: ArrayLike,
        tp: ArrayLike,
        direction: ArrayLike = np.nan,
        weight: ArrayLike | None = None,
        te: ArrayLike | None = None,
        gamma: float = DEFAULT_GAMMA,
    ) -> None:
        optional = {name: values for name, values in (("weight", weight), ("te", te)) if values is not None}
        columns = _columns({"hs": hs, "tp": tp, "direction": direction, **optional})
        columns.setdefault("weight", np.full(columns["hs"].size, 1 / columns["hs"].size))
        columns.setdefault("te", columns["tp"] * te_over_tp(gamma))
        vars(self).update(columns, gamma=gamma)

    def __len__(self) -> int:
        return self.hs.size

    @property
    def jonswap_tp(self) -> np.ndarray:
        """The peak period of the JONSWAP sea that has each Te. It is `tp` unless a sea has another shape."""
        return self.te / te_over_tp(self.gamma)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each state."""
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in ("hs", "tp", "te", "direction", "weight")})


def _columns(given: dict[str, ArrayLike]) -> dict[str, np.ndarray]:
    arrays = [np.atleast_1d(as_numbers(name, values)) for name, values in given.items()]
    shapes = [array.shape for array in arrays]
    if any(array.ndim > 1 or not array.size for array in arrays) or len({*shapes} - {(1,)}) > 1:
        raise InputError(
            f"Sea states need {', '.join(given)} as lists of one length, with one value for each state, "
            f"but their shapes are {shapes}."
        )
    return {name: values.copy() for name, values in zip(given, np.broadcast_arrays(*arrays), strict=True)}
