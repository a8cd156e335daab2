"""The park study's costs and its LCOE (Eq. 1 of Santiago-Ojeda et al. 2026)."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from wec_jax.economics.project import currency_code
from wec_jax.errors import InputError
from wec_jax.settings import Settings


def annuity_factor(rate: float, years: int) -> float:
    """The present value of 1 a year, paid at the end of each of `years` years.

    >>> round(annuity_factor(0.07, 20), 3)
    10.594
    """
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def levelised_cost(present_cost: Any, annual_energy: Any, rate: float, years: int) -> Any:
    """Eq. 1: the present value of all costs over the present value of the energy."""
    return present_cost / (annual_energy * annuity_factor(rate, years))


class Costs(Settings):
    """A park's prices, and the rate and life that discount them. The defaults are in EUR."""

    capex: float = Field(125_000.0, ge=0, description="the price of each WEC")
    fixed_capex: float = Field(0.0, ge=0, description="capital cost of the whole park, whatever its size")
    opex: float = Field(3_700.0, ge=0, description="a year, for each WEC")
    opex_per_wec: float | None = Field(None, ge=0, description="a year, for each WEC")
    opex_per_farm: float = Field(0.0, ge=0, description="a year, for the whole park")
    discount_rate: float = Field(0.07, ge=0, lt=1, description="a fraction a year: 0.07 is 7 %")
    lifetime: int = Field(20, ge=1, le=200, description="years")
    export_cable: float = Field(72.5, ge=0, description="per metre, from the hub to the shore")
    onshore_cable: float | None = Field(None, ge=0, description="per metre, from the landfall on")
    park_cable: float = Field(46.0, ge=0, description="per metre, between the WECs and the hub")
    mooring: float = Field(400.0, ge=0, description="for each line and metre of depth")
    mooring_lines: int = Field(4, ge=0, description="lines for each WEC")
    currency: Annotated[str | None, BeforeValidator(lambda code: code and currency_code(code))] = Field(
        None, description="the three-letter code of these prices"
    )

    @model_validator(mode="before")
    @classmethod
    def _none_is_not_given(cls, values: Any) -> Any:
        return {key: v for key, v in values.items() if v is not None} if isinstance(values, dict) else values

    @model_validator(mode="after")
    def _one_opex(self) -> Self:
        if {"opex", "opex_per_wec"} <= self.changed:
            raise InputError("'opex' and 'opex_per_wec' are the same cost here. Keep 'opex_per_wec'.")
        return self

    @property
    def changed(self) -> set[str]:
        """The names of the values that are not the defaults."""
        return {name for name, value in self if value != type(self).model_fields[name].default}

    @property
    def annuity(self) -> float:
        """The present value of 1 a year over the park's life."""
        return annuity_factor(self.discount_rate, self.lifetime)
