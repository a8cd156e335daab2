"""The energy period of each row, from whichever periods it has."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from wec_jax.errors import warn
from wec_jax.readers.tables.sea_matrix import PERIOD_NAMES
from wec_jax.waves.spectra import te_over

_MIXED = 1.3  # Te by the peak over Te by the mean period; the broadest single peak (gamma 1) gives 1.09
_NOTABLE = 0.2  # of the rows
_REMEDY = "Spectra or swell partitions would settle it, as would a buoy inshore (--calibrate)."

log = logging.getLogger(__name__)


@dataclass
class PeriodRules:
    """Fills in Tp and Te as a JONSWAP spectrum has them, and counts the rows that each rule served."""

    gamma: float
    rows: Counter[tuple[str, ...]] = field(default_factory=Counter)  # by the periods that gave Te
    mixed: int = 0  # rows whose Tp and mean period fit no single peak

    def energy_period(self, periods: Mapping[str, np.ndarray]) -> np.ndarray:
        """Te as measured; else the geometric mean of what Tp and a mean period give; else what one gives.

        In a sea of two peaks, Tp errs on the long side and a mean period on the short one.
        """
        te = np.full(next(iter(periods.values())).shape, np.nan)
        for kinds in (("te",), ("tp", "tm"), ("tp", "tz"), ("tp",), ("tm",), ("tz",)):
            if not periods.keys() >= set(kinds):
                continue
            served = np.isnan(te) & np.all([np.isfinite(periods[kind]) for kind in kinds], axis=0)
            by = [periods[kind][served] * te_over(kind, self.gamma) for kind in kinds]
            te[served] = np.sqrt(by[0] * by[1]) if len(by) > 1 else by[0]
            self.rows[kinds] += by[0].size
            self.mixed += int(np.count_nonzero(by[0] > _MIXED * by[-1]))
        return te

    def peak_period(self, periods: Mapping[str, np.ndarray], te: np.ndarray) -> np.ndarray:
        """Tp as measured, or else from Te."""
        tp = periods.get("tp", np.nan)
        return np.where(np.isnan(tp), te / te_over("tp", self.gamma), tp)

    def tell(self) -> None:
        """Say which rules served."""
        total = self.rows.total()
        for kinds, count in (+self.rows).items():
            if kinds != ("te",):
                some = "" if count == total else f" for {count:,} rows"
                log.info(
                    f"Te = {self._formula(kinds)}{some}, as in a JONSWAP spectrum with gamma {self.gamma:g}."
                )

    def doubts(self) -> list[str]:
        """Say and return what the rules leave uncertain in an offshore record."""
        total, doubts = self.rows.total(), []
        if self.mixed > _NOTABLE * total:
            doubts.append(
                f"In {self.mixed / total:.0%} of the record, Tp and the mean period show a sea with "
                "more than one peak, such as a swell under a wind sea. Each is taken as one sea from one "
                "direction, so where the coast shelters the swell, Te may be 25 % too long. " + _REMEDY
            )
            warn(doubts[-1])
        for kind in ("tp", "tm", "tz"):
            if self.rows[(kind,)] > _NOTABLE * total:
                doubts.append(
                    f"Te rests on {PERIOD_NAMES[kind]} alone, which cannot show a second peak. Where swell "
                    "and wind sea mix, a WEC's yield may be 10 to 15 % off in open water, and 30 % on a "
                    "sheltered coast. A record with Te, or with both Tp and a mean period, does better."
                )
                log.info(doubts[-1])
        return doubts

    def _formula(self, kinds: tuple[str, ...]) -> str:
        terms = [f"{te_over(kind, self.gamma):.3f} {PERIOD_NAMES[kind]}" for kind in kinds]
        return terms[0] if len(terms) == 1 else f"√({' × '.join(terms)})"
