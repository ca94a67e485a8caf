"""The parts of a study file that kinds of study share."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_source(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


Name = Annotated[str, BeforeValidator(_number_as_text)]
"""Text, where a bare number will also do: an area 7, or a rating 2."""
OneOrMany = BeforeValidator(_as_list)


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class StudyOptions(Options):
    """A kind adds its own tables to these."""

    kind: str
    title: str | None = None
    seed: int = Field(default=1, ge=0)


class TableSource(Options):
    file: str
    columns: dict[str, str] = Field(default_factory=dict)
    """From our name for a column to its header in the file."""
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: Name | None = None
    date_format: str | None = None

    @field_validator("date_format")
    @classmethod
    def _is_a_format(cls, form: str | None) -> str | None:
        if form not in (None, "dmy", "mdy") and "%" not in str(form):
            raise ValueError('it must be "dmy", "mdy" or a pattern such as "%d/%m/%Y %H:%M"')
        return form

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            codecs.encode("", encoding or "utf-8").decode(encoding or "utf-8")
        except (LookupError, TypeError, AttributeError):
            raise ValueError("that is not a text encoding. Write one such as cp1250") from None
        return encoding


TableFile = Annotated[TableSource, BeforeValidator(_as_source)]
"""A file's name, or a table that also says how to read it."""


Amount = Annotated[float, Field(ge=0)]
Labels = Annotated[list[str], OneOrMany]


class NewBranch(Options):
    """Whatever is not given is copied from the branch that it is `like`."""

    like: str | None = None
    from_bus: int | None = None
    to_bus: int | None = None
    resistance_pu: float | None = None
    reactance_pu: float | None = None
    charging_pu: float | None = None
    tap: float | None = Field(default=None, gt=0)
    shift_deg: float | None = None
    rating_mva: Amount | None = None
    outages_per_year: float | None = Field(default=None, ge=0, le=8760)
    repair_h: float | None = Field(default=None, ge=0, le=8760)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.like is None and None in (self.from_bus, self.reactance_pu, self.rating_mva):
            raise ValueError("give like, or else from_bus, to_bus, reactance_pu and rating_mva")
        if (self.from_bus is None) != (self.to_bus is None) or self.from_bus == (self.to_bus or ""):
            raise ValueError("give two different buses as from_bus and to_bus, or neither")
        if (self.outages_per_year is None) != (self.repair_h is None):
            raise ValueError("give both outages_per_year and repair_h, or neither")
        return self


class NewUnit(Options):
    bus: int
    capacity_mw: float = Field(gt=0)
    forced_outage_rate: float | None = Field(default=None, ge=0, le=1)


class NetworkOptions(Options):
    file: str
    rating: Name = "A"
    rating_scale: float = Field(default=1.0, gt=0)
    areas: TableFile | None = None
    subsystems: str | None = None
    dc_taps: bool = True
    add_branches: Annotated[list[NewBranch], OneOrMany] = Field(default_factory=list)
    remove_branches: Labels = Field(default_factory=list)
    rerate_branches: dict[str, Amount] = Field(default_factory=dict)
    add_units: Annotated[list[NewUnit], OneOrMany] = Field(default_factory=list)
    remove_units: Labels = Field(default_factory=list)
    rerate_units: dict[str, Amount] = Field(default_factory=dict)


class ReliabilityOptions(Options):
    units: TableFile | None = None
    branches: TableFile | None = None
    common_mode: TableFile | None = None
    # The rate that Preston gives to units without data, and typical figures of the IEEE RTS-79.
    typical_unit_rate: float = Field(default=0.05, ge=0, le=1)
    typical_unit_repair_h: float = Field(default=50.0, gt=0, le=8760)
    typical_line_outages_per_year: float = Field(default=0.4, ge=0, le=8760)
    typical_line_repair_h: float = Field(default=10.0, ge=0, le=8760)
    typical_transformer_outages_per_year: float = Field(default=0.02, ge=0, le=8760)
    typical_transformer_repair_h: float = Field(default=768.0, ge=0, le=8760)


class BranchSelection(Options):
    """Every branch, unless a filter, `branches` or `file` says otherwise."""

    areas: Annotated[list[Name], OneOrMany] | None = None
    min_kv: float | None = Field(default=None, ge=0)
    max_kv: float | None = Field(default=None, ge=0)
    subsystems: Annotated[list[Name], OneOrMany] | None = None
    branches: Labels | None = None
    file: str | None = None
    exclude: Labels = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return _as_source(value)
