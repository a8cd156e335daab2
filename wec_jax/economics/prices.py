"""A park's prices: the keys of `[costs]`, and the cost items that they make."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wec_jax.economics.lcoe import annuity_factor
from wec_jax.economics.project import AssetClass, currency_code
from wec_jax.errors import InputError
from wec_jax.settings import Settings

Per = Literal["park", "wec", "depth", "park_cable", "export_cable", "onshore_cable"]


@dataclass(frozen=True)
class Price:
    """In a field's `Annotated`: the cost item that it prices, in the terms of `CostItem`."""

    name: str
    per: Per
    label: str
    yearly: bool = False
    asset_class: AssetClass = "machinery"


class Costs(Settings):
    """A park's prices, and the rate and life that discount them. The defaults are in EUR.

    A field with a `Price` is a key of `[costs]` and an item of every search, table, report and cash flow.
    The first five are those of Eq. 1 and 11.
    """

    capex: Annotated[float, Price("capex", "wec", "WECs")] = Field(
        125_000.0, ge=0, description="the price of each WEC"
    )
    opex: Annotated[float, Price("opex", "wec", "Operation", yearly=True)] = Field(
        3_700.0, ge=0, description="a year, for each WEC"
    )
    export_cable: Annotated[float, Price("export_cable", "export_cable", "Export cable")] = Field(
        72.5, ge=0, description="per metre, from the hub to the shore"
    )
    park_cable: Annotated[float, Price("park_cables", "park_cable", "Park cables")] = Field(
        46.0, ge=0, description="per metre, between the WECs and the hub"
    )
    mooring: Annotated[float, Price("mooring", "depth", "Moorings", asset_class="civil_works")] = Field(
        400.0, ge=0, description="for each line and metre of depth"
    )
    onshore_cable: Annotated[float | None, Price("onshore_cable", "onshore_cable", "Cable ashore")] = Field(
        None, ge=0, description="per metre, from the landfall on"
    )
    fixed_capex: Annotated[float, Price("fixed_capex", "park", "Fixed capital cost")] = Field(
        0.0, ge=0, description="capital cost of the whole park, whatever its size"
    )
    opex_per_farm: Annotated[float, Price("opex", "park", "Operation", yearly=True)] = Field(
        0.0, ge=0, description="a year, for the whole park"
    )
    opex_per_wec: float | None = Field(None, ge=0, description="a year, for each WEC")
    mooring_lines: int = Field(4, ge=0, description="lines for each WEC")
    discount_rate: float = Field(0.07, ge=0, lt=1, description="a fraction a year: 0.07 is 7 %")
    lifetime: int = Field(20, ge=1, le=200, description="years")
    currency: Annotated[str | None, BeforeValidator(lambda code: code and currency_code(code))] = Field(
        None, description="the three-letter code of these prices"
    )

    @model_validator(mode="before")
    @classmethod
    def _none_is_not_given(cls, values: Any) -> Any:
        """A price may be None, as one that is left to a cost model is stored."""
        if not isinstance(values, dict):
            return values
        optional = cls.model_fields.keys() - {"discount_rate", "lifetime"}
        return {key: value for key, value in values.items() if value is not None or key not in optional}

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
    def given(self) -> set[str]:
        """The names of the user's own values. In a copy of all settings, those are the ones that changed."""
        usual = {name for name, field in type(self).model_fields.items() if field.default is not None}
        return self.changed if usual <= self.model_fields_set else self.model_fields_set

    @property
    def annuity(self) -> float:
        """The present value of 1 a year over the park's life."""
        return annuity_factor(self.discount_rate, self.lifetime)

    @property
    def per_wec(self) -> float:
        """One WEC's capex and the present value of its opex."""
        return self.capex + (self.opex if self.opex_per_wec is None else self.opex_per_wec) * self.annuity


PRICES = {key: m for key, field in Costs.model_fields.items() for m in field.metadata if isinstance(m, Price)}
