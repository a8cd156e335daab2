"""The LCOE: Eq. 1 of Santiago-Ojeda et al. (2026)."""

import math
from typing import Any


def annuity_factor(rate: float, years: int) -> float:
    """The present value of 1 a year, paid at the end of each of `years` years.

    >>> round(annuity_factor(0.07, 20), 3)
    10.594
    """
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def levelised_cost(present_cost: Any, annual_energy: Any, rate: float, years: int) -> Any:
    """Eq. 1: the present value of all costs over the present value of the energy."""
    return present_cost / (annual_energy * annuity_factor(rate, years))
